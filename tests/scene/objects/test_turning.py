import math

import bpy
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import (
    SLANT,
    X,
    Y,
    Z,
    add,
    add_armature,
    add_mesh,
    channels,
    close,
    reference,
    untidy,
    world,
)

pytestmark = pytest.mark.usefixtures("scene")
MODES = ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "QUATERNION", "AXIS_ANGLE"]
QUARTER = math.pi / 2


def fixed_part(obj):
    return [obj.rotation_mode, *channels(obj)[4:9]]


def turns_exactly(objects, axis=SLANT, angle=0.9, tolerance=3e-5):
    before = [(world(obj), fixed_part(obj)) for obj in objects]
    result = rx.rotate_objects(objects, axis, angle)
    assert (result.moved, result.blocked) == (list(objects), {})
    for obj, (matrix, fixed) in zip(objects, before, strict=True):
        close(obj.matrix_world, reference(axis, angle) @ matrix, tolerance)
        assert fixed_part(obj) == fixed


def is_blocked(obj, reason, axis=SLANT):
    free = add("Free", location=(1, 2, 3))
    before = [(world(each).tolist(), channels(each)) for each in (obj, free)]
    with pytest.raises(rx.RotaxisError, match=f"{obj.name}.*{reason}"):
        rx.rotate_objects([free, obj], axis, 0.9)
    assert [(world(each).tolist(), channels(each)) for each in (obj, free)] == before
    result = rx.rotate_objects([free, obj], axis, 0.9, skip_blocked=True)
    assert result.moved == [free]
    assert reason in result.blocked[obj.name]
    assert (world(obj).tolist(), channels(obj)) == before[0]
    close(world(free), reference(axis, 0.9) @ before[1][0])


def scramble(obj, random, mode):
    obj.rotation_mode = mode
    for name in ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle"):
        setattr(obj, name, random.normal(size=len(getattr(obj, name))) * 2)
    for name in ("delta_location", "delta_rotation_euler", "delta_rotation_quaternion"):
        setattr(obj, name, random.normal(size=len(getattr(obj, name))))
    obj.scale, obj.delta_scale = random.choice([-1.2, 0.7, 1, 1], size=(2, 3))
    return obj


def add_follower(kind, scale):
    """A leader, and an object that follows it in the given way."""
    pose = {"location": (2, 1, 0), "rotation_euler": (0.5, 0.2, -0.4), "scale": scale}
    child = add("Child", **untidy())
    if kind == "BONE":
        leader = add_armature(**pose)
        leader.pose.bones[0].scale = scale
    elif kind == "PATH":
        bpy.ops.curve.primitive_bezier_circle_add(location=(1, 1, 0))
        leader = bpy.context.object
        leader.data.use_path = leader.data.use_path_follow = True
        leader.scale = scale
    else:
        leader = add_mesh(**pose)
    if kind == "CHILD_OF":
        child.constraints.new("CHILD_OF").target = leader
        world(child)
        leader.location.x += 1
    else:
        child.parent = leader
        child.parent_type = "OBJECT" if kind == "PATH" else kind
        child.parent_bone = "Bone" if kind == "BONE" else ""
        child.parent_vertices = (1, 2, 7)
    return leader, child


def test_stale_matrix_and_clean_numbers():
    obj = add(location=(5, 0, 0))
    rx.rotate_objects([obj], Z, QUARTER)
    assert obj.location[:] == (0, 5, 0)
    assert obj.matrix_world.translation[:] == (0, 5, 0)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("count", [5, 100])
def test_every_mode_with_deltas(mode, count):
    random = np.random.default_rng(count)
    objects = [scramble(add(), random, mode) for _ in range(count)]
    bystander = scramble(add(), random, mode)
    before = channels(bystander)
    for angle in (0.9, math.pi, -5, 1e-4):
        turns_exactly(objects, SLANT, angle)
    assert channels(bystander) == before


@pytest.mark.parametrize("mode", MODES)
def test_quarter_turns_stay_clean_through_the_gimbal_lock(mode):
    obj = add(location=(1, 2, 3), rotation_mode=mode)
    child = add(parent=add(rotation_euler=(QUARTER, 0, QUARTER)), location=(1, 2, 3))
    for index in np.random.default_rng(0).integers(3, size=40):
        turns_exactly([obj, child], (X, Y, Z)[index], QUARTER)
        for each in (obj, child):
            assert sorted(map(abs, each.location)) == [1, 2, 3]
            for angle in each.rotation_euler:
                assert angle == np.float32(round(angle / QUARTER) * QUARTER)
        assert set(np.abs(obj.rotation_quaternion)) <= {0, 0.5, np.float32(0.5**0.5), 1}


@pytest.mark.parametrize("mode", MODES[:6])
@pytest.mark.parametrize("channel", range(3))
def test_euler_angles_count_on(mode, channel):
    obj = add(rotation_mode=mode)
    obj.rotation_euler[channel] = math.radians(720)
    for step, total in ((30, 750), (270, 1020), (-1020, 0)):
        rx.rotate_objects([obj], (X, Y, Z)[channel], math.radians(step))
        close(np.degrees(obj.rotation_euler), np.eye(3)[channel] * total, 1e-3)


@pytest.mark.parametrize("mode", MODES)
def test_small_steps_never_jump_or_drift(mode):
    obj = add(**untidy(scale=(1, -2, 0), rotation_mode=mode))
    obj.rotation_euler = (12.9, 0.2, -7)
    obj.rotation_axis_angle = (8, 0, 0.6, 0.8)
    obj.rotation_quaternion = (-1, 0, 0, 0)
    start = world(obj)
    names = ("rotation_euler", "rotation_quaternion", "rotation_axis_angle")
    for _ in range(360):
        before = np.concatenate([getattr(obj, name) for name in names])
        rx.rotate_objects([obj], SLANT, math.radians(1))
        close(np.concatenate([getattr(obj, name) for name in names]), before, 0.2)
    close(world(obj), start, 1e-4)
    assert obj.scale[:] == (1, -2, 0)


@pytest.mark.parametrize("mode", ["XYZ", "AXIS_ANGLE"])
@pytest.mark.parametrize(("start", "angle"), [(0, 1e6 + 0.3), (0, 1e15), (3e5, 0.31)])
def test_the_pose_matters_more_than_a_count_of_turns_too_large_to_store(mode, start, angle):
    obj = add(location=(1, 0, 0), rotation_mode=mode)
    obj.rotation_euler, obj.rotation_axis_angle = (0, 0, start), (start, 0, 0, 1)
    turns_exactly([obj], Z, angle)


def test_every_object_type():
    data = bpy.data
    blocks = [
        None, data.meshes.new("a"), data.curves.new("a", "CURVE"), data.curves.new("a", "FONT"),
        data.curves.new("a", "SURFACE"), data.metaballs.new("a"), data.armatures.new("a"),
        data.lattices.new("a"), data.cameras.new("a"), data.lights.new("a", "SUN"),
        data.speakers.new("a"), data.volumes.new("a"), data.hair_curves.new("a"),
        data.lightprobes.new("a", "SPHERE"),
    ]  # fmt: skip
    turns_exactly([add("Thing", block, **untidy()) for block in blocks])


@pytest.mark.parametrize("both", [False, True])
def test_tilted_parent(both):
    parent = add(location=(2, 0, 0), rotation_euler=(math.pi / 4, 0, 0))
    child = add(parent=parent, location=(1, 0, 0))
    rx.rotate_objects([child, parent][: 1 + both], rx.Axis((1, 0, 0), (0, 0, 1)), QUARTER)
    close(child.matrix_world.translation, (1, 2, 0))


@pytest.mark.parametrize("kind", ["OBJECT", "BONE", "VERTEX", "VERTEX_3", "CHILD_OF", "PATH"])
@pytest.mark.parametrize("scale", [(1, 1, 1), (-2, 2, 2), (2, 0.5, -1)])
@pytest.mark.parametrize("own_scale", [(1, 2, -1), (0, 1, 1), (0, 0, 0)])
def test_every_kind_of_parent(kind, scale, own_scale):
    leader, child = add_follower(kind, scale)
    child.scale = own_scale
    grandchild = add(parent=add(parent=child, **untidy()), **untidy())
    for objects in ([child], [child, leader], [grandchild, leader, child]):
        turns_exactly(objects, tolerance=1e-4)


def test_an_even_parent_leaves_the_parent_inverse_alone():
    child = add(parent=add(**untidy(scale=(-3, 3, 3))), **untidy())
    turns_exactly([child])
    assert np.array_equal(child.matrix_parent_inverse, np.eye(4))


@pytest.mark.parametrize("seed", range(8))
def test_random_forests(seed):
    random = np.random.default_rng(seed)
    objects = []
    for _ in range(150):
        obj = scramble(add(), random, random.choice(MODES))
        if objects and random.random() < 0.8:
            leader = objects[random.integers(len(objects))]
            if random.random() < 0.15:
                obj.constraints.new("CHILD_OF").target = leader
            else:
                obj.parent = leader
        objects.append(obj)
    turns_exactly([obj for obj in objects if random.random() < 0.7], tolerance=3e-4)


def test_a_very_deep_hierarchy():
    chain = [add()]
    for _ in range(1200):
        chain.append(add(parent=chain[-1], location=(0.001, 0, 0)))
    turns_exactly(chain[::-1], tolerance=1e-3)


@pytest.mark.parametrize("how", ["hidden", "disabled", "collection", "excluded", "unlinked"])
@pytest.mark.parametrize("kind", ["OBJECT", "BONE", "VERTEX_3", "CHILD_OF"])
def test_objects_that_blender_does_not_evaluate(scene, how, kind):
    leader, child = add_follower(kind, (2, 1, 1))
    leader.location.z = 4
    expected = reference(SLANT, 1) @ world(child)
    leader.location.z = 0
    world(child)
    shelf = bpy.data.collections.new("Shelf")
    if how != "unlinked":
        scene.collection.children.link(shelf)
    for obj in (leader, child):
        scene.collection.objects.unlink(obj)
        shelf.objects.link(obj)
        obj.hide_viewport = how == "disabled"
        if how == "hidden":
            world(obj)
            obj.hide_set(True)
    shelf.hide_viewport = how == "collection"
    if how == "excluded":
        bpy.context.view_layer.layer_collection.children["Shelf"].exclude = True
    world(child)
    leader.location.z = 4
    rx.rotate_objects([child], SLANT, 1)
    close(child.matrix_world, expected)
    assert (len(bpy.data.objects), len(bpy.data.collections), child.users) == (2, 1, 1)
    assert not child.visible_get()


@pytest.mark.parametrize("lock", ["lock_location", "lock_rotation"])
@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION", "AXIS_ANGLE"])
@pytest.mark.parametrize("four_d", [False, True])
def test_locks_block_only_what_would_break_them(lock, mode, four_d):
    obj = add(location=(1, 2, 3), rotation_mode=mode, lock_rotations_4d=four_d)
    obj.rotation_axis_angle = (0, 0, 0, 1)
    obj.lock_location, obj.lock_rotation = (False, False, True), (True, True, False)
    turns_exactly([obj], Z, 3)
    obj.lock_location = obj.lock_rotation = (False,) * 3
    setattr(obj, lock, (True, False, False))
    is_blocked(obj, "locked")


def test_a_locked_child_rides_on_its_parent_and_a_free_one_leaves_a_locked_parent():
    parent = add("Parent", **untidy())
    child = add("Child", parent=parent, lock_location=(True,) * 3, **untidy())
    turns_exactly([parent, child])
    parent.lock_location, child.lock_location = (True,) * 3, (False,) * 3
    before = world(child)
    assert list(rx.rotate_objects([parent, child], SLANT, 1, True).blocked) == ["Parent"]
    close(world(child), reference(SLANT, 1) @ before)


def test_a_lock_holds_under_an_uneven_parent():
    is_blocked(add(parent=add(scale=(1, 2, 3)), lock_rotation=(True, False, False)), "locked")


def test_a_locked_door_turns_about_its_own_origin():
    door = add_mesh([(0.1, 0.2, 0.7), (0.3, 0.6, 2.1)], [], lock_location=(True,) * 3)
    turns_exactly([door], rx.axis_from_vertices(door, 0, 1))


def test_drivers():
    obj = add(**untidy())
    obj.driver_add("location", 2).driver.expression = "2"
    turns_exactly([obj], Z)
    is_blocked(obj, "driver")


@pytest.mark.parametrize("kind", ["COPY_LOCATION", "COPY_ROTATION", "TRACK_TO", "COPY_TRANSFORMS"])
def test_constraints(kind):
    obj, target = add(**untidy()), add("Target", location=(4, 4, 4))
    constraint = obj.constraints.new(kind)
    constraint.target = target
    is_blocked(obj, constraint.name)
    turns_exactly([obj, target], Z)
    constraint.influence = 0
    turns_exactly([obj])


def test_a_child_leaves_a_constrained_parent():
    parent = add("Parent")
    parent.constraints.new("COPY_LOCATION").target = add()
    child = add(parent=parent, **untidy())
    before = world(child)
    assert list(rx.rotate_objects([child, parent], SLANT, 1, True).blocked) == ["Parent"]
    close(world(child), reference(SLANT, 1) @ before)


def test_a_flat_parent():
    parent = add(scale=(1, 0, 1))
    child = add(parent=parent, **untidy())
    is_blocked(child, "zero scale")
    turns_exactly([child, parent])


def test_keyed_objects_move_unless_they_are_disabled():
    obj = add(**untidy())
    obj.keyframe_insert("location")
    turns_exactly([obj])
    obj.hide_viewport = True
    assert "keyframes" in rx.rotate_objects([obj], SLANT, 1, True).blocked[obj.name]


def test_library_data(scene, tmp_path):
    path = str(tmp_path / "library.blend")
    source = add("Linked", **untidy())
    bpy.data.libraries.write(path, {source})
    bpy.data.objects.remove(source)
    with bpy.data.libraries.load(path, link=True) as (_, wanted):
        wanted.objects = ["Linked"]
    scene.collection.objects.link(linked := wanted.objects[0])
    is_blocked(linked, "library")
    turns_exactly([add(**untidy()) for _ in range(70)])
    override = linked.override_create(remap_local_usages=True)
    override.override_library.is_system_override = False
    turns_exactly([override])


def test_bad_input_changes_nothing():
    obj, gone = add(**untidy()), add()
    bpy.data.objects.remove(gone)
    before, its_copy = channels(obj), obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    for arguments in (
        ([its_copy], Z, 1),
        ([obj, "Cube"], Z, 1), ([obj, gone], Z, 1), (None, Z, 1), ([obj], Z, math.nan),
        ([obj], (0, 0, 1), 1), ([obj], Z, [1, 2]), ([obj], rx.Axis((1e39, 0, 0), (0, 0, 1)), 1),
    ):  # fmt: skip
        with pytest.raises(rx.RotaxisError):
            rx.rotate_objects(*arguments)
    assert channels(obj) == before
    assert rx.rotate_objects([], Z, 1).moved == []
    assert rx.rotate_objects(iter([obj, obj]), Z, 0).moved == [obj]
    assert channels(obj) == before


def test_a_constraint_after_child_of_is_no_part_of_the_parent_space():
    obj = add(**untidy())
    obj.constraints.new("CHILD_OF").target = add(location=(1, 2, 3))
    obj.constraints.new("COPY_SCALE").target = add(scale=(2, 2, 2))
    before = world(obj)
    rx.rotate_objects([obj], SLANT, 1)
    close(world(obj), reference(SLANT, 1) @ before)


def test_many_children_of_an_uneven_parent_all_show_their_turn():
    parent = add(scale=(1, 2, 3))
    children = [add(parent=parent, location=(number / 50, 0, 0)) for number in range(100)]
    before = [world(child) for child in children]
    rx.rotate_objects(children, SLANT, 1)
    close([child.matrix_world for child in children], reference(SLANT, 1) @ before)


def test_a_parent_with_a_malformed_hinge_record_is_no_hinge():
    parent = add()
    parent["rotaxis_hinge"] = "from an export"
    assert rx.rotate_objects([add(parent=parent)], SLANT, 1).warnings == []
