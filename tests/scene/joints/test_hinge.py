import math
import subprocess
import sys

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
    add_mesh,
    apply,
    at,
    channels,
    close,
    reference,
    same_line,
    select,
    untidy,
    world,
    world_points,
)
from rotaxis_addon.scene.animation import curves_of
from rotaxis_addon.scene.joints.survey import near_gimbal_lock

pytestmark = pytest.mark.usefixtures("scene")
DIAGONAL = rx.Axis((0, 0, 0), (1, 1, 1))


def snapshot():
    objects = [
        (o.name, o.parent, o.parent_type, channels(o), list(o.keys())) for o in bpy.data.objects
    ]
    return objects, len(bpy.data.actions)


@pytest.mark.parametrize(
    ("degrees", "last", "frame", "place"),
    [(120, 20, 10, (2 / 3, 2 / 3, -1 / 3)), (720, 24, 4, (0, 1, 0)), (720, 24, 8, (0, 0, 1))],
)
def test_an_exact_circle_at_every_sub_frame(degrees, last, frame, place):
    obj = add(location=(1, 0, 0))
    hinge = rx.add_hinge([obj], DIAGONAL)
    hinge.keyframe(0, 0)
    hinge.keyframe(last, math.radians(degrees))
    assert len(curves_of(hinge.object.animation_data)) == 1
    at(frame)
    close(obj.matrix_world.translation, place)
    for time in np.linspace(0, last, 37):
        at(time)
        close(world(obj)[:3, 3], reference(DIAGONAL, math.radians(degrees) * time / last)[:3, 0])


@pytest.mark.parametrize("direction", [*np.eye(3), *-np.eye(3), (0, 1, 1), (1, 1e-7, 0)])
def test_any_direction(direction):
    door, axis = add_mesh(**untidy(scale=(1, 0, -2))), rx.Axis((1, 2, 3), direction)
    before, own = world(door), channels(door)[:-1]
    hinge = rx.add_hinge([door], axis, "Door")
    close(door.matrix_world, before)
    hinge.angle = math.pi / 2
    close(door.matrix_world, reference(axis, math.pi / 2) @ before)
    same_line(hinge.axis, axis.point, direction)
    assert (hinge.object.name, hinge.angle, channels(door)[:-1]) == ("Door", math.pi / 2, own)


def test_limits():
    aileron = add(location=(0, 1, 0))
    limits = math.radians(-15), math.radians(20)
    hinge = rx.add_hinge([aileron], rx.Axis((0, 0, 0), (1, 0.1, 0.07)), limits=limits)
    hinge.angle = math.radians(25)
    close(aileron.matrix_world.translation, (-0.0178, 0.9403, 0.3399), 1e-4)
    hinge.keyframe(1, -1)
    assert (hinge.limits, hinge.angle) == (limits, limits[0])
    hinge.limits = None
    hinge.angle = 9
    assert hinge.angle == 9


@pytest.mark.parametrize("scale", [(1, 1, 1), (-2, 2, 2), (4, 0.2, -1)])
@pytest.mark.parametrize("kind", ["OBJECT", "VERTEX_3"])
@pytest.mark.parametrize("keep_pose", [False, True])
def test_it_follows_its_mount_and_is_removed_without_trace(scale, kind, keep_pose):
    wall = add_mesh(name="Wall", **untidy(scale=scale))
    door = add_mesh(**untidy(parent=wall, parent_type=kind, parent_vertices=(0, 3, 5)))
    handle = add(parent=door, **untidy())
    before, state = world(handle), snapshot()
    hinge = rx.add_hinge([handle, door], SLANT)
    hinge.keyframe(1, 0.8)
    rx.rotate_objects([wall], Y, 1)
    close(world(handle), reference(Y, 1) @ reference(SLANT, 0.8) @ before, 1e-4)
    state[0][-1] = snapshot()[0][-1]  # The wall has moved.
    hinge.remove(keep_pose)
    close(handle.matrix_world, reference(Y, 1) @ reference(SLANT, 0.8 * keep_pose) @ before, 1e-4)
    assert (door.parent, door.parent_type, len(bpy.data.objects)) == (wall, kind, 3)
    assert keep_pose or snapshot() == state
    with pytest.raises(rx.RotaxisError, match="deleted"):
        hinge.angle = 1


def test_parts_that_are_disabled_in_viewports():
    door = add_mesh(parent=add(**untidy(scale=(1, 2, 3))), **untidy())
    before = world(door)
    door.hide_viewport = door.parent.hide_viewport = True
    hinge = rx.add_hinge([door], SLANT)
    hinge.angle = 1
    hinge.remove(keep_pose=True)
    door.hide_viewport = False
    close(world(door), reference(SLANT, 1) @ before)


def test_a_bone_as_mount():
    bpy.ops.object.armature_add()
    rig = bpy.context.object
    part = add(**untidy(parent=rig, parent_type="BONE", parent_bone="Bone"))
    before = world(part)
    hinge = rx.add_hinge([part], SLANT)
    hinge.angle = 1
    rig.pose.bones[0].location.y = 2
    close(world(part)[:3, 3], (reference(SLANT, 1) @ before)[:3, 3] + (0, 0, 2))
    hinge.remove()
    assert (part.parent, part.parent_bone) == (rig, "Bone")


@pytest.mark.parametrize("way", ["parented", "outside in", "inside out"])
@pytest.mark.parametrize("removal", [(0, 1, 2), (2, 1, 0), (1, 0, 2)])
def test_an_arm_of_three_joints(way, removal):
    arm = [add(f"Part {n}", location=(n, 1, 0)) for n in range(3)]
    if way == "parented":
        arm[1].parent, arm[2].parent = arm[:2]
    else:
        arm[2].parent = add("Shelf", location=(0, 0, 1)) if way == "outside in" else None
    before, state, axes = world(arm[2]), snapshot(), [Z, SLANT, DIAGONAL]
    hinges = {}
    for joint in (2, 1, 0) if way == "inside out" else (0, 1, 2):
        hinges[joint] = rx.add_hinge(arm[joint:], axes[joint])
    expected = np.eye(4)
    for joint, angle in enumerate((0.4, -1, 2)):
        hinges[joint].angle = angle
        expected = expected @ reference(axes[joint], angle)
    close(world(arm[2]), expected @ before)
    for joint in removal:
        hinges[joint].remove()
    close(world(arm[2]), before)
    assert [each[:3] + each[4:] for each in snapshot()[0]] == [
        each[:3] + each[4:] for each in state[0]
    ]


def test_animated_parts_keep_their_animation():
    bolt = add()
    for frame, x in ((1, 0), (11, 2)):
        bolt.location.x = x
        bolt.keyframe_insert("location", frame=frame)
    hinge = rx.add_hinge([bolt], SLANT)
    hinge.angle = 1
    at(6)
    close(world(bolt)[:3, 3], apply(reference(SLANT, 1), [(1, 0, 0)])[0])
    state = snapshot()
    with pytest.raises(rx.RotaxisError, match="keyframes"):
        hinge.remove(keep_pose=True)
    assert snapshot() == state
    hinge.remove()
    at(11)
    assert bolt.matrix_world.translation[:] == (2, 0, 0)


def test_an_unparented_part_keeps_the_current_pose_in_its_channels():
    part = add(location=(1, 0, 0), lock_location=(True,) * 3)
    hinge = rx.add_hinge([part], Z)
    hinge.angle = 1
    hinge.remove(keep_pose=True)
    close([part.location, part.rotation_euler], [(math.cos(1), math.sin(1), 0), (0, 0, 1)])


def test_refusals_change_nothing():
    door, other, mover, flat = add("Door"), add("Other"), add("Mover"), add(scale=(1, 0, 1))
    handle, rider = add(parent=door), add("Rider", parent=mover)
    mover.keyframe_insert("location")
    watcher, follower = add("Watcher", location=(1, 1, 1)), add("Follower")
    watcher.constraints.new("TRACK_TO").target = other
    follower.constraints.new("CHILD_OF").target = door
    world(door)
    state = snapshot()
    for objects, options, words in (
        ([door], {"mount": handle}, "cycle"),
        ([door], {"mount": door}, "cycle"),
        ([door], {"mount": follower}, "cycle"),
        ([door], {"mount": flat}, "zero scale"),
        ([door, rider], {}, 'Rider.*stop following "Mover"'),
        ([door, watcher], {}, "Watcher.*Track To"),
        ([follower], {}, "Follower.*constraint"),
        ([door], {"limits": (1, 2)}, "include 0"),
        ([door], {"limits": (1, -1)}, "lower first"),
        ([], {}, "at least one"),
    ):
        with pytest.raises(rx.RotaxisError, match=words):
            rx.add_hinge(objects, SLANT, **options)
        assert snapshot() == state
    with pytest.raises(rx.RotaxisError, match="not a hinge"):
        rx.Hinge(door)
    hinge = rx.add_hinge([door], Z, limits=(0, 1))
    for arguments in ((math.nan, 0), (1, math.inf), (1, 0, "WOBBLY"), (1, 0, "BACK")):
        with pytest.raises(rx.RotaxisError):
            hinge.keyframe(*arguments)
    assert hinge.object.animation_data is None


@pytest.mark.parametrize("way", ["armature", "custom space", "TRANSFORMS", "SINGLE_PROP"])
def test_a_mount_that_follows_the_part_indirectly_is_a_cycle(way):
    door, mount = add("Door", location=(2, 0, 0)), add("Mount")
    if way == "armature":
        rig = add("Rig", bpy.data.armatures.new("Rig"), parent=door)
        mount.constraints.new("ARMATURE").targets.new().target = rig
    elif way == "custom space":
        limit = mount.constraints.new("LIMIT_LOCATION")
        limit.owner_space, limit.space_object = "CUSTOM", door
    else:
        driver = mount.driver_add("location", 0).driver
        driver.type = "SUM"
        variable = driver.variables.new()
        variable.type = way
        variable.targets[0].id, variable.targets[0].data_path = door, "location.x"
    world(door)
    state = snapshot()
    with pytest.raises(rx.RotaxisError, match="cycle"):
        rx.add_hinge([door], SLANT, mount=mount)
    assert snapshot() == state


def test_a_mount_may_be_driven_by_a_setting_of_the_part():
    door, mount = add("Door", location=(2, 0, 0)), add("Mount")
    door["height"] = 3.0
    driver = mount.driver_add("location", 2).driver
    driver.type = "SUM"
    target = driver.variables.new().targets[0]
    target.id, target.data_path = door, '["height"]'
    rx.add_hinge([door], Z, mount=mount).angle = math.pi / 2
    close(world(door)[:3, 3], (0, 2, 0))


@pytest.mark.parametrize("way", ["duplicate", "linked", "copy_around"])
def test_a_duplicate_is_its_own_hinge(way):
    wall = add("Wall", scale=(1, 2, 3))
    door = add_mesh(parent=wall, location=(2, 0, 0))
    hinge = rx.add_hinge([door], SLANT, limits=(-1, 1))
    hinge.keyframe(1, 0.5)
    door.name, hinge.object.name, posed = "Renamed", "Also renamed", world(door)
    if way == "copy_around":
        copies = rx.copy_around([wall], Z, 0, 1)
    else:
        select(wall, *wall.children_recursive)
        bpy.ops.object.duplicate(linked=way == "linked")
        copies = bpy.context.selected_objects
    (its_door,) = (obj for obj in copies if obj.type == "MESH")
    twin = rx.Hinge(its_door.parent)
    twin.keyframe(1, -5)
    at(1)
    assert (hinge.angle, twin.angle) == (0.5, -1)
    twin.remove()
    assert its_door.parent.name == "Wall.001"
    at(2)
    close(world(door), posed)


def test_copies_of_a_keyed_hinge_swing_alike():
    petal = add(location=(2, 0, 0))
    hinge = rx.add_hinge([petal], SLANT)
    hinge.keyframe(1, 0.2)
    hinge.keyframe(9, 1)
    _, its_petal = rx.copy_around([hinge.object], Z, 2, 1)
    at(5)
    close(world(its_petal), reference(Z, 2) @ world(petal))


def test_rotating_a_whole_hinge_keeps_its_angle():
    door = add(location=(2, 0, 0))
    hinge = rx.add_hinge([door], SLANT)
    hinge.keyframe(1, 0.2)
    before = world(door)
    rx.rotate_objects([door, hinge.object], Y, 2)
    at(3)
    close(world(door), reference(Y, 2) @ before)
    assert hinge.angle == 0.2


def test_it_plays_without_the_add_on_and_after_appending(tmp_path):
    door = add_mesh(name="Door", parent=add("Wall", **untidy(scale=(1, 2, 3))))
    expected = reference(SLANT, 1) @ world(door)
    hinge = rx.add_hinge([door], SLANT, limits=(0, 3))
    hinge.keyframe(0, 0)
    hinge.keyframe(10, 2)
    bpy.ops.wm.save_as_mainfile(filepath=(path := str(tmp_path / "door.blend")))
    script = (
        f"import bpy, numpy; bpy.ops.wm.open_mainfile(filepath={path!r}, use_scripts=False);"
        "bpy.context.scene.frame_set(5); numpy.save('seen', bpy.data.objects['Door'].matrix_world)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
    close(np.load(tmp_path / "seen.npy"), expected)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    add("Hinge"), add("Wall")
    bpy.ops.wm.append(directory=f"{path}/Object", filename="Door")
    at(5)
    close(world(door := bpy.data.objects["Door"]), expected)
    assert rx.Hinge(door.parent).limits == (0, 3)
    rx.Hinge(door.parent).remove()
    assert door.parent.name == "Wall.001"


@pytest.mark.parametrize("suffix", ["glb", "fbx"])
@pytest.mark.parametrize("case", ["backward", "turns", "nested", "late"])
def test_export_and_import_with_default_settings(tmp_path, suffix, case):
    def track():
        for frame in range(1, 27):
            at(frame)
            corners = [world_points(bpy.data.objects[name]) for name in "AB"]
            yield [(each.min(axis=0), each.max(axis=0)) for each in corners]

    base = add_mesh(**untidy(scale=(1, 2, 3)))
    arm = add_mesh(name="A", location=(2, 0, 0), parent=base)
    hand = add_mesh(name="B", location=(2, 0, 0), parent=arm)
    keys = {1: 376, 25: 132} if case == "backward" else {1 + 4 * (case == "late"): 0, 25: 720}
    hinge = rx.add_hinge([arm], SLANT)
    for frame, degrees in keys.items():
        hinge.keyframe(frame, math.radians(degrees))
    if case in ("nested", "late"):
        wrist = rx.add_hinge([hand], X)
        wrist.keyframe(9, -1, "BEZIER")
        wrist.keyframe(20, 4)
    expected = list(track())
    at(13)
    assert case != "backward" or math.isclose(math.degrees(hinge.angle), 254, abs_tol=1e-4)
    kind, path = suffix.replace("glb", "gltf"), str(tmp_path / f"arm.{suffix}")
    getattr(bpy.ops.export_scene, kind)(filepath=path)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    getattr(bpy.ops.import_scene, kind)(filepath=path)
    close(list(track()), expected, 1e-3)


def test_gimbal_lock_is_noticed_but_not_in_a_flat_finger():
    for axes, locks in (((Z, Y, X), True), ((Z, Z, Z), False)):
        part = add_mesh()
        hinges = [rx.add_hinge([part], axis) for axis in axes]
        objects = [hinge.object for hinge in hinges]
        assert near_gimbal_lock(objects) == []
        hinges[1].angle = math.radians(85)
        assert near_gimbal_lock(objects) == [objects[::-1]] * locks


def test_the_hinge_of_a_part_with_no_size_can_still_be_seen():
    assert rx.add_hinge([add()], Z).object.empty_display_size > 0.1
