"""What an object depends on: its copies refer to copies, and what is left behind is named."""

import math
import re

import bpy
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import (
    SLANT,
    Z,
    add,
    add_armature,
    add_mesh,
    add_object_reader,
    apply,
    at,
    close,
    cloud_gap,
    in_nla_editor,
    push_down,
    reference,
    seeds,
    select,
    shown_points,
    world,
)
from rotaxis_addon.scene.animation import curves_of

pytestmark = pytest.mark.usefixtures("scene")


def hook(part, helper):
    modifier = part.modifiers.new("Hook", "HOOK")
    modifier.object = helper
    modifier.vertex_indices_set([0, 1])
    world(helper)
    helper.location.z += 2


def array(part, helper):
    modifier = part.modifiers.new("Array", "ARRAY")
    modifier.use_object_offset, modifier.offset_object = True, helper


def by_property(kind, name):
    return lambda part, helper: setattr(part.modifiers.new(kind, kind), name, helper)


def cutters(part, helper):
    modifier = part.modifiers.new("Cut", "BOOLEAN")
    modifier.operand_type, modifier.collection = "COLLECTION", bpy.data.collections.new("Cutters")
    modifier.collection.objects.link(helper)


SHAPERS = {
    "hook": hook,
    "array": array,
    "mirror": by_property("MIRROR", "mirror_object"),
    "boolean": by_property("BOOLEAN", "object"),
    "shrinkwrap": by_property("SHRINKWRAP", "target"),
    "cast": by_property("CAST", "object"),
    "screw": by_property("SCREW", "object"),
    "nodes": add_object_reader,
}


def shaped(kind):
    part = add_mesh(name="Part", location=(5, 0, 0))
    helper = add_mesh(name="Helper", location=(5.5, 0.7, 0.9), rotation_euler=(0.1, 0.2, 0.3))
    world(part)
    (SHAPERS | {"cutters": cutters})[kind](part, helper)
    return part, helper


@pytest.mark.parametrize("kind", [*SHAPERS, "cutters"])
def test_a_helper_that_stays_behind_is_named(kind):
    part, helper = shaped(kind)
    expected = apply(reference(Z, 2), shown_points(part))
    assert rx.rotate_objects([part, helper], Z, 2).warnings == []
    assert cloud_gap(shown_points(part), expected) < 1e-4
    (warning,) = rx.rotate_objects([part], Z, 1).warnings
    assert '"Part": its shape depends on "Helper"; select it too' in warning
    for call in (lambda: rx.copy_around([part], Z, 1, 1), lambda: rx.add_hinge([part], Z)):
        with pytest.warns(UserWarning, match="Helper"):
            call()


def test_what_rides_along_or_has_no_say_is_not_named():
    part, helper = shaped("mirror")
    helper.parent = part
    add_object_reader(part, add_mesh(), "ORIGINAL")
    part.modifiers.new("Array", "ARRAY").offset_object = add()
    part.modifiers.new("Mask", "MASK").armature = add_armature()
    assert rx.rotate_objects([part], Z, 1).warnings == []
    helper.parent, part.parent = None, add("Carrier")
    assert "Helper" in rx.rotate_objects([part.parent], Z, 1).warnings[0]


@pytest.mark.parametrize("kind", ["CLOTH", "SOFT_BODY", "PARTICLE_SYSTEM"])
def test_a_simulation_that_has_run_is_named(kind):
    part = add_mesh()
    name = part.modifiers.new("Simulation", kind).name
    assert rx.rotate_objects([part], SLANT, 1).warnings == []
    at(2)
    assert f'"{name}" does not follow' in rx.rotate_objects([part], SLANT, 1).warnings[0]


def test_modifiers_that_work_in_global_space_are_named():
    displaced, reading = add_mesh(), add_mesh()
    modifier = displaced.modifiers.new("Displace", "DISPLACE")
    modifier.direction, modifier.space = "X", "GLOBAL"
    add_object_reader(reading, None, "ORIGINAL")
    tree = reading.modifiers[0].node_group
    info, own = tree.nodes["Object Info"], tree.nodes.new("GeometryNodeSelfObject")
    tree.links.new(own.outputs[0], info.inputs[0])
    tree.links.new(info.outputs["Location"], tree.nodes.new("GeometryNodeSetPosition").inputs[3])
    for part in (displaced, reading):
        assert "works in global space" in rx.rotate_objects([part], Z, 1).warnings[0]


@pytest.mark.parametrize("linked", [True, False])
@pytest.mark.parametrize("kind", SHAPERS)
def test_a_copy_is_the_turned_original(kind, linked):
    part, helper = shaped(kind)
    before = shown_points(part)
    copy, _ = rx.copy_around([part, helper], Z, math.pi / 2, 1, linked)
    assert cloud_gap(shown_points(copy), apply(reference(Z, math.pi / 2), before)) < 1e-4
    assert cloud_gap(shown_points(part), before) == 0


@pytest.mark.parametrize("linked", [True, False])
def test_copies_refer_to_copies_wherever_blenders_duplicates_do(scene, linked):
    target, rig = add_mesh(name="Target"), add_armature()
    rig.pose.bones[0].constraints.new("IK").target = rig.pose.bones[0].custom_shape = target
    rig["friends"] = {"best": [{"is": target}]}
    camera = add("Camera", bpy.data.cameras.new("Camera"))
    camera.data.dof.focus_object = target
    profile, tube = (add(name, bpy.data.curves.new(name, "CURVE")) for name in ("Profile", "Tube"))
    tube.data.bevel_object = profile
    face = add_mesh(name="Face", location=(4, 0, 0))
    face.shape_key_add()
    face.shape_key_add().driver_add("value").driver.variables.new().targets[0].id = target
    for body in (face, target):
        select(body)
        bpy.ops.rigidbody.object_add()
    select(joint := add("Joint"))
    bpy.ops.rigidbody.constraint_add()
    joint.rigid_body_constraint.object1, joint.rigid_body_constraint.object2 = face, target
    family = list(scene.objects)

    def what_they_use(objects):
        blocks = {block: obj for obj in objects for block in (obj, obj.data) if block}
        blocks |= {b.shape_keys: obj for b, obj in blocks.items() if getattr(b, "shape_keys", None)}
        return {
            (blocks[user].name.split(".")[0], used.name.split(".")[0], used in objects)
            for used, users in bpy.data.user_map(key_types={"OBJECT"}).items()
            for user in users & set(blocks)
        }

    ours = rx.copy_around(family, Z, 1, 1, linked)
    select(*family)
    bpy.ops.object.duplicate(linked=linked)
    assert what_they_use(ours) == what_they_use(bpy.context.selected_objects)
    assert {("Rig", "Target", True), ("Joint", "Face", True)} < what_they_use(ours)
    assert len(scene.rigidbody_world.constraints.objects) == 3


def test_copies_can_be_made_after_the_add_on_was_disabled():
    rx.register()
    rx.copy_around([add()], Z, 1, 1)
    rx.unregister()
    (copy,) = rx.copy_around([add(location=(1, 0, 0))], Z, math.pi, 1)
    close(copy.location, (-1, 0, 0))


def test_a_deleted_former_parent_stays_gone(scene):
    mount = add("Mount")
    part = add_mesh(parent=add("Former", parent=mount))
    rx.add_hinge([part], Z, mount=mount)
    select(bpy.data.objects["Former"])
    bpy.ops.object.delete()
    rx.copy_around([mount], Z, 1, 2)
    assert not [obj for obj in scene.objects if "Former" in obj.name]


def test_a_tracking_rod_rides_on_its_boom(addon, capfd):
    boom = add("Boom")
    rod = add("Rod", parent=boom, location=(2, 0, 0))
    rod.constraints.new("DAMPED_TRACK").target = add(location=(5, 1, 3))
    select(boom, rod)
    bpy.ops.rotaxis.rotate(angle=math.pi / 2, direction=(0, 0, 1))
    said = capfd.readouterr().out
    assert ('"Rod": it rode along with "Boom"' in said, "Left alone" in said) == (True, False)
    with pytest.warns(UserWarning, match="rides along"):
        rx.add_hinge([boom, rod], Z).angle = math.pi / 2
    close(world(rod)[:3, 3], (-2, 0, 0))


def test_what_the_viewport_hides_by_type_stays(addon):
    lamp = add("Lamp", bpy.data.lights.new("Lamp", "SUN"), location=(1, 0, 0))
    select(lamp, cube := add_mesh(location=(1, 0, 0)))
    window = bpy.context.window_manager.windows[0]
    area = next(each for each in window.screen.areas if each.type == "VIEW_3D")
    area.spaces[0].show_object_viewport_light = False
    with bpy.context.temp_override(window=window, area=area):
        bpy.ops.rotaxis.rotate(angle=math.pi, direction=(0, 0, 1))
    close([lamp.location, cube.location], [(1, 0, 0), (-1, 0, 0)])


def test_auto_keying_names_an_object_with_a_locked_curve(addon, scene, capfd):
    select(obj := add(location=(5, 0, 0)))
    obj.keyframe_insert("location")
    curves_of(obj.animation_data)[0].lock = scene.tool_settings.use_keyframe_insert_auto = True
    bpy.ops.rotaxis.rotate(angle=math.pi, direction=(1, 0, 0))
    assert "Not keyed" not in capfd.readouterr().out
    bpy.ops.rotaxis.rotate(angle=math.pi / 2, direction=(0, 0, 1))
    assert "Not keyed" in capfd.readouterr().out


def test_keys_in_meta_strips_and_muted_tracks_count():
    obj = add(location=(5, 0, 0))
    obj.keyframe_insert("location")
    push_down(obj)
    with in_nla_editor():
        bpy.ops.nla.select_all(action="SELECT")
        bpy.ops.nla.meta_add()
    assert obj.animation_data.nla_tracks[0].strips[0].type == "META"
    with pytest.raises(rx.RotaxisError, match="keyframes"):
        rx.copy_around([obj], Z, 1, 1)
    obj.animation_data.nla_tracks[0].mute = True
    with pytest.warns(UserWarning, match="keys may put the copies back"):
        rx.copy_around([obj], Z, 1, 1)


def random_scene(random):
    objects = []
    for number in range(7):
        place, turn = random.normal(size=(2, 3))
        obj = add_mesh(name=f"Part {number}", location=2 * place, rotation_euler=turn)
        obj.scale = random.choice([1, 1, 1, 1, 0.7, -1.3], size=3)
        for _ in range(2 if objects else 0):
            other, way = objects[random.integers(len(objects))], random.integers(9)
            if way < 2:
                obj.parent = other
            elif way < 4 and not obj.modifiers:
                SHAPERS[random.choice(["hook", "array", "mirror", "cast", "nodes"])](obj, other)
            elif way == 4:
                kinds = ["COPY_LOCATION", "COPY_ROTATION", "DAMPED_TRACK", "CHILD_OF", "FLOOR"]
                obj.constraints.new(random.choice(kinds)).target = other
            elif way == 5:
                obj.keyframe_insert(random.choice(["location", "rotation_euler", "scale"]))
                if random.random() < 0.5:
                    push_down(obj)
            elif way == 6:
                obj.modifiers.new("Bump", "DISPLACE").direction = random.choice(["X", "NORMAL"])
                obj.modifiers[-1].space = random.choice(["LOCAL", "GLOBAL"])
        objects.append(obj)
    kit = bpy.data.collections.new("Kit")
    kit.objects.link(objects[0] if random.random() < 0.5 else add_mesh(name="Prototype"))
    return [*objects, add("Instancer", instance_type="COLLECTION", instance_collection=kit)]


def subjects_of(said, names):
    """The objects that the warnings are about: those before a colon, not those given as causes."""
    subjects = "".join(re.findall(r'((?:"[^"]+", )*"[^"]+"):', said))
    return {name for name in names if f'"{name}"' in subjects}


def direct_sources(obj):
    """What it follows, is shaped by or shows: only these can pass on an excuse."""
    users = bpy.data.user_map(key_types={"OBJECT"}, value_types={"OBJECT"})
    shown = obj.instance_collection.objects[:] if obj.instance_collection else []
    return {other.name for other, its_users in users.items() if obj in its_users or other in shown}


def judge_random_scene(seed, capfd):
    """Turn or copy some of a scene. Gives how many objects were checked, and how many excused."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    random = np.random.default_rng(seed)
    objects = random_scene(random)
    chosen = [obj for obj in objects if random.random() < 0.7] or objects
    sources = {obj.name: direct_sources(obj) for obj in objects}
    at(1)
    before = {obj.name: shown_points(obj) for obj in objects}
    turn = {"angle": 1, "point": SLANT.point, "direction": SLANT.direction}
    is_copying = seed % 2
    bpy.context.scene.tool_settings.use_keyframe_insert_auto = seed % 4 == 0
    while chosen:
        select(*chosen)
        try:
            if is_copying:
                bpy.ops.rotaxis.copy_around(count=1, spacing="STEP", linked=seed % 4 == 1, **turn)
            else:
                bpy.ops.rotaxis.rotate(**turn)
            break
        except RuntimeError as error:
            # Nothing may have changed. Then do as a user would, and go on without the culprits.
            assert all(cloud_gap(shown_points(obj), before[obj.name]) == 0 for obj in objects)
            assert len(bpy.context.scene.objects) <= len(objects) + 1
            culprits = subjects_of(str(error), sources)
            families = {obj: {each.name for each in obj.children_recursive} for obj in chosen}
            rest = [obj for obj in chosen if culprits.isdisjoint({obj.name, *families[obj]})]
            assert len(rest) < len(chosen), str(error)
            chosen = rest
            capfd.readouterr()
    said = capfd.readouterr().out
    excused = subjects_of(said, sources)
    at(2)  # Keys play afresh.

    def is_exact(name):
        points = apply(reference(SLANT, 1), before[name])
        shown = shown_points(bpy.data.objects[f"{name}.001" if is_copying else name])
        return cloud_gap(shown, points) < 1e-3 * (1 + np.abs(points).max())

    names = [obj.name for obj in chosen]
    missed = {name for name in names if not is_exact(name)}
    # An object that is named, and did miss, also spoils what directly depends on it.
    spoilt = {name for name in excused if name in missed or name not in names}
    for obj in objects:  # Each comes after its sources.
        if (obj.name in missed or obj.name not in names) and sources[obj.name] & spoilt:
            spoilt.add(obj.name)
    assert missed <= spoilt, (seed, said)
    return len(names) - len(missed | excused & set(names)), len(names)


@pytest.mark.parametrize("batch", seeds(3))
def test_in_random_scenes_what_is_shown_turns_or_is_named(addon, capfd, monkeypatch, batch):
    monkeypatch.setattr(bpy.context.preferences.edit, "use_keyframe_insert_available", False)
    counts = [judge_random_scene(12 * batch + number, capfd) for number in range(12)]
    checked, chosen = np.sum(counts, axis=0)
    assert checked > chosen / 2
