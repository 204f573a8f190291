"""Keying a hinge keeps to its limits, and to how the user has set its curve. Public names only."""

import math

import bpy
import pytest

import rotaxis_addon as rx
from helpers import Z, add_mesh, at, close, reference, select, world

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis


def hinged(name="Door", **more):
    part = add_mesh(name=name)
    return part, rx.add_hinge([part], Z, f"{name} Hinge", **more)


def angle_curve(hinge):
    data = hinge.object.animation_data
    if hasattr(data, "action_slot"):
        curves = data.action.layers[0].strips[0].channelbag(data.action_slot).fcurves
    else:
        curves = data.action.fcurves
    return curves.find("rotation_euler", index=2)


def duplicate(part, linked):
    select(part)
    ops.select_hinge()
    bpy.ops.object.duplicate(linked=linked)
    return bpy.data.objects[f"{part.name}.001"], rx.Hinge(bpy.context.view_layer.objects.active)


KEYINGS = {
    "key_hinge": lambda hinge: ops.key_hinge(),
    "key_rig": lambda hinge: ops.key_rig(),
    "animate_hinge": lambda hinge: ops.animate_hinge(
        angle=hinge.object.rotation_euler.z, start_angle=0, frame_start=1, frame_end=11
    ),
    "keyframe": lambda hinge: hinge.keyframe(11, hinge.object.rotation_euler.z),
}
each_keying = pytest.mark.parametrize("key", KEYINGS.values(), ids=KEYINGS)


@each_keying
@pytest.mark.filterwarnings("ignore:.*limit")
@pytest.mark.parametrize(("posed", "limit"), [(2, 1), (-2, -0.5)])
def test_an_empty_that_was_turned_past_a_limit_is_keyed_at_the_limit(key, posed, limit):
    door, hinge = hinged(limits=(-0.5, 1))
    select(door)
    at(11)
    hinge.object.rotation_euler.z = posed
    key(hinge)
    close(world(door), reference(Z, limit))
    hinge.limits = None
    at(12)
    close(world(door), reference(Z, limit))


@each_keying
@pytest.mark.parametrize("is_locked", [True, False])
def test_a_curve_gets_its_key_and_stays_locked_or_unlocked(key, is_locked):
    door, hinge = hinged()
    hinge.keyframe(1, 0)
    angle_curve(hinge).lock = is_locked
    select(door)
    at(11)
    hinge.angle = 0.5
    key(hinge)
    assert angle_curve(hinge).lock == is_locked
    at(12)
    close(world(door), reference(Z, 0.5))


@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicate_that_gets_keys_of_its_own_keeps_the_lock(linked):
    door, hinge = hinged()
    hinge.keyframe(1, 0)
    angle_curve(hinge).lock = True
    _, twin = duplicate(door, linked)
    twin.keyframe(11, 0.5)
    assert angle_curve(hinge).lock and angle_curve(twin).lock
    at(11)
    close([hinge.angle, twin.angle], (0, 0.5))


@pytest.mark.parametrize("linked", [False, True])
@pytest.mark.parametrize("then", ["nothing", "key it", "key another", "export"])
def test_a_duplicate_of_an_endless_spin_goes_on_spinning(tmp_path, linked, then):
    fan, _ = hinged("Fan")
    select(fan)
    ops.animate_hinge(kind="SPIN", endless=True, frame_start=1, frame_end=21)
    copy, twin = duplicate(fan, linked)
    if then == "key it":
        twin.keyframe(11, math.pi)  # Where it is at that frame anyway.
    elif then == "key another":
        hinged()[1].keyframe(1, 0)
    elif then == "export":
        bpy.context.scene.frame_end = 21
        bpy.ops.export_scene.gltf(filepath=str(tmp_path / "fans.glb"))
    for frame in (-4, 6, 26, 108):
        at(frame)
        for part in (fan, copy):
            close(world(part), reference(Z, math.tau * (frame - 1) / 20), 1e-4)
