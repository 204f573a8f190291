import math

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
    apply,
    at,
    close,
    cloud_gap,
    edit,
    reference,
    seeds,
    select,
    shown_points,
    untidy,
    world,
    world_points,
)

pytestmark = pytest.mark.usefixtures("addon")
MODES = ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "QUATERNION", "AXIS_ANGLE"]
INHERIT_SCALE = ["FULL", "FIX_SHEAR", "ALIGNED", "AVERAGE", "NONE", "NONE_LEGACY"]
ABOUT_SLANT = {"angle": 1, "point": SLANT.point, "direction": SLANT.direction}


def add_rig(parents, connected=False, random=None, **properties):
    """Bones "0", "1" and so on, each with its parent's number."""
    random = random or np.random.default_rng(0)
    select(rig := add("Rig", bpy.data.armatures.new("Rig"), **properties))
    bpy.ops.object.mode_set(mode="EDIT")
    bones = rig.data.edit_bones
    for number, parent in enumerate(parents):
        bone = bones.new(str(number))
        bone.head, bone.tail, bone.roll = *random.normal(size=(2, 3)), random.normal()
        bone.parent, bone.use_connect = bones.get(str(parent)), connected
    bpy.ops.object.mode_set(mode="OBJECT")
    return rig


def worlds(rig):
    return {bone.name: world(rig) @ np.array(bone.matrix) for bone in rig.pose.bones}


def turns_exactly(rig, names, axis=SLANT, angle=1):
    before = worlds(rig)
    assert [bone.name for bone in rx.rotate_bones(rig, names, axis, angle).moved] == list(names)
    for name in names:
        close(worlds(rig)[name], reference(axis, angle) @ before[name], 1e-4)


def is_blocked(rig, name, words, axis=SLANT):
    before = worlds(rig)
    with pytest.raises(rx.RotaxisError, match=f'"{name}": .*{words}'):
        rx.rotate_bones(rig, [name], axis, 1)
    assert words in rx.rotate_bones(rig, [name], axis, 1, skip_blocked=True).blocked[name]
    close(list(worlds(rig).values()), list(before.values()), 1e-6)


@pytest.mark.parametrize("seed", seeds(12))
def test_random_rigs_turn_exactly_or_are_named(seed):
    random, is_uneven = np.random.default_rng(seed), seed % 3 == 0
    count = 90 if seed % 2 else 12
    parents = [random.integers(-1, number) if number else -1 for number in range(count)]
    rig = add_rig(parents, random=random, **untidy(scale=(-1.5, 1.5, 1.5)))
    for bone in rig.pose.bones:
        bone.rotation_mode = random.choice(MODES)
        for name in ("location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle"):
            setattr(bone, name, random.normal(size=len(getattr(bone, name))))
        bone.scale = random.uniform(0.8, 1.2, 3) if is_uneven else [random.uniform(0.8, 1.2)] * 3
        bone.bone.inherit_scale = random.choice(INHERIT_SCALE)
        bone.bone.use_inherit_rotation, bone.bone.use_local_location = (
            random.random(2) < 0.7
        ).tolist()
    names, before = [name for name in map(str, range(count)) if random.random() < 0.8], worlds(rig)
    result = rx.rotate_bones(rig, names, SLANT, 1, skip_blocked=True)
    after = worlds(rig)
    for bone in result.moved:
        close(after[bone.name], reference(SLANT, 1) @ before[bone.name], 2e-4)
    assert len(result.moved) + len(result.blocked) == len(names)
    assert all(is_uneven and "shear" in reason for reason in result.blocked.values())


@pytest.mark.parametrize("inherit", INHERIT_SCALE[2:])
def test_under_an_uneven_parent_whose_scale_it_does_not_take_as_it_is(inherit):
    rig = add_rig([-1, 0])
    rig.pose.bones[0].scale = (1, 2, 3)
    is_blocked(rig, "1", "shear")
    rig.data.bones[1].inherit_scale = inherit
    turns_exactly(rig, "1")


def test_a_long_connected_chain_turns_about_a_head_and_counts_on():
    rig = add_rig(range(-1, 299), connected=True)
    is_blocked(rig, "5", "connected")
    bone = rig.pose.bones["5"]
    bone.rotation_mode, bone.location = "YXZ", (1, 2, 3)
    axis = rx.Axis(bone.head, bone.vector)
    for _ in range(3):
        rx.rotate_bones(rig, map(str, range(5, 300)), axis, 3)
    close([bone.rotation_euler, bone.location], [(0, 9, 0), (1, 2, 3)], 1e-4)


def test_locks_drivers_constraints_and_ik_are_named():
    rig = add_rig([-1, 0, 1, -1, -1, -1, -1])
    bones, target = rig.pose.bones, add(location=(1, 1, 1))
    bones["2"].constraints.new("IK").target = target
    bones["3"].lock_location[0] = True
    bones["4"].driver_add("location", 0).driver.expression = "1"
    bones["5"].constraints.new("COPY_ROTATION").target = target
    for name, words in (("1", '"IK"'), ("3", "locked"), ("4", "driver"), ("5", "Copy Rotation")):
        is_blocked(rig, name, words)
    bones["6"].constraints.new("CHILD_OF").target = target
    world(rig)
    target.rotation_euler.x = 1
    turns_exactly(rig, "6")
    follow = bones["5"].constraints.new("COPY_TRANSFORMS")
    follow.target, follow.subtarget = rig, "6"
    turns_exactly(rig, ["5", "6"])
    rig.data.pose_position = "REST"
    is_blocked(rig, "6", "Rest Position")
    with pytest.raises(rx.RotaxisError, match="no bone 'Jaw'"):
        rx.rotate_bones(rig, ["Jaw"], Z, 1)


def test_rotate_in_pose_mode_on_two_armatures_with_auto_keying(scene, capfd):
    one = add_rig([-1, 0])
    other = add_rig([-1], parent=one, parent_type="BONE", parent_bone="1")
    select(one, other)
    bpy.ops.object.mode_set(mode="POSE")
    bpy.ops.pose.select_all(action="SELECT")
    before = [worlds(rig) for rig in (one, other)]
    scene.tool_settings.use_keyframe_insert_auto = True
    bpy.context.preferences.edit.use_keyframe_insert_available = False
    bpy.ops.rotaxis.rotate(**ABOUT_SLANT)
    assert "Warning" not in capfd.readouterr().out
    scene.tool_settings.use_keyframe_insert_auto = False
    bpy.ops.rotaxis.rotate(**ABOUT_SLANT)
    assert 'Not keyed: "0"' in capfd.readouterr().out
    at(5)
    for rig, matrices in zip((one, other), before, strict=True):
        close(list(worlds(rig).values()), reference(SLANT, 1) @ list(matrices.values()), 1e-4)


@pytest.mark.parametrize("mode", ["OBJECT", "POSE", "EDIT"])
@pytest.mark.parametrize("scale", [(2, 2, 2), (-1, 1, 1)])
def test_a_hinge_bone_under_a_posed_bone(addon, mode, scale):
    rig, flap = add_armature(**untidy(scale=scale)), add_mesh(parent=add(**untidy()))
    before, addon.point, addon.direction = world(flap), SLANT.point, SLANT.direction
    rig.data.bones.active = rig.data.bones[0]
    select(flap, rig)
    bpy.ops.object.mode_set(mode=mode)
    bpy.ops.rotaxis.add_hinge_bone(name="Bone")
    assert (rig.mode, set(bpy.context.view_layer.objects.selected)) == (mode, {flap, rig})
    bpy.ops.object.mode_set(mode="OBJECT")
    bone = rig.pose.bones["Bone.001"]
    assert (bone.parent.name, bone.lock_rotation[:]) == ("Bone", (True, False, True))
    close(world(flap), before, 1e-4)
    bone.rotation_euler.y = 1
    close(world(flap), reference(SLANT, 1) @ before, 1e-4)
    rx.rotate_bones(rig, [bone.name], SLANT, 6)
    close(bone.rotation_euler, (0, 7, 0))


def test_a_hinge_bone_leaves_its_mirror_twin_alone():
    rig = add_armature()
    rig.data.use_mirror_x = True
    rx.add_hinge_bone(rig, SLANT, "Flap.L")
    rx.add_hinge_bone(rig, Z, "Flap.R")
    close(rig.data.bones["Flap.L"].head_local, SLANT.point)
    assert rig.data.use_mirror_x


def test_a_hinge_bone_is_refused_on_an_uneven_armature_and_made_on_a_hidden_one():
    rig = add_armature(scale=(1, 1, 3))
    edit(add_mesh())
    rig.hide_set(True)
    with pytest.raises(rx.RotaxisError, match="unevenly"):
        rx.add_hinge_bone(rig, SLANT)
    assert (rx.add_hinge_bone(rig, Z), bpy.context.mode, rig.hide_get()) == (
        "Hinge",
        "EDIT_MESH",
        True,
    )


@pytest.mark.parametrize("kind", ["gltf", "fbx"])
def test_a_hinge_bone_exports_with_default_settings(addon, tmp_path, kind):
    rig, flap = add_rig([-1], **untidy()), add_mesh(name="Flap", location=(3, 0, 0))
    rest, addon.point, addon.direction = world_points(flap), SLANT.point, SLANT.direction
    select(flap, rig)
    bpy.ops.rotaxis.add_hinge_bone()
    bone = rig.pose.bones["Hinge"]
    for frame in range(1, 14):
        bone.rotation_euler.y = math.radians(10 * (frame - 1))
        bone.keyframe_insert("rotation_euler", index=1, frame=frame)
    at(1)
    path = str(tmp_path / f"a.{kind.replace('gltf', 'glb')}")
    getattr(bpy.ops.export_scene, kind)(filepath=path)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    getattr(bpy.ops.import_scene, kind)(filepath=path)
    for frame in (1, 5, 13):
        at(frame)
        expected = apply(reference(SLANT, math.radians(10 * (frame - 1))), rest)
        assert cloud_gap(shown_points(bpy.data.objects["Flap"]), expected) < 2e-3
