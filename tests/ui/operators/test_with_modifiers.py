"""The modelling tools on meshes with modifiers and shape keys, and the advice that they give."""

import math

import bpy
import bmesh
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import (
    Z,
    add,
    add_box,
    add_mesh,
    apply,
    close,
    cloud_gap,
    edit,
    pick,
    reference,
    select,
    shown_points,
    untidy,
    world,
)
from parts import rod, solid

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis


def add_strip(*stations, **properties):
    points = [(x, y, 0) for x in stations for y in (0, 1)]
    return add_mesh(points, [(0, 2, 3, 1), (2, 4, 5, 3)], **properties)


def pick_crease(strip):
    edit(strip)
    ends = [{end.index for end in edge.verts} for edge in bmesh.from_edit_mesh(strip.data).edges]
    pick(strip, "edges", ends.index({2, 3}))


def fold(strip, by_bone=False, **more):
    pick_crease(strip)
    ops.add_hinge_bone(**more) if by_bone else ops.fold(**more)
    bpy.ops.object.mode_set(mode="OBJECT")
    if by_bone:
        strip.find_armature().pose.bones["Hinge"].rotation_euler.y = math.pi / 2


def test_a_thick_sheet_folds_on_a_bone_in_one_piece():
    strips = [add_strip(0, 2, 3) for _ in range(2)]
    for strip, by_bone in zip(strips, (False, True), strict=True):
        strip.modifiers.new("Solidify", "SOLIDIFY").thickness = 0.2
        fold(strip, by_bone)
    close(*map(shown_points, strips))


@pytest.mark.parametrize("by_bone", [False, True])
@pytest.mark.parametrize("seam", [0, 5])
def test_a_fold_leaves_a_mirrors_seam_shut(by_bone, seam, capfd):
    halves = [add_strip(seam, seam + 1, seam + 3) for _ in range(2)]
    for half in halves:
        mirror = half.modifiers.new("Mirror", "MIRROR")
        mirror.use_axis = True, True, False  # The fold keeps to the second plane.
        mirror.mirror_object = add(location=(seam, 0, 0)) if seam else None
    fold(halves[0], by_bone)
    expected = [
        (seam + x, y, z) for x, z in ((0, 0), (1, 0), (-1, 0), (1, 2), (-1, 2)) for y in (-1, 0, 1)
    ]
    assert cloud_gap(shown_points(halves[0]), expected) < 1e-5
    assert "seam" not in capfd.readouterr().out
    fold(halves[1], by_bone, other_side=True)
    assert "halves come apart" in capfd.readouterr().out


@pytest.mark.parametrize("is_relative", [True, False])
def test_other_shape_keys_fold_with_the_basis(is_relative):
    strip = add_strip(0, 2, 3, **untidy(scale=(1, 2, 3)))
    strip.shape_key_add()
    strip.shape_key_add(name="Bulge").data[4].co.z = 0.5
    strip.data.shape_keys.use_relative = is_relative
    strip.active_shape_key_index = 0

    def shapes():
        keys = strip.data.shape_keys.key_blocks
        return [apply(world(strip), [point.co for point in key.data]) for key in keys]

    expected = shapes()
    turn = reference(rx.Axis.from_points(*expected[0][[3, 2]]), 1.2)
    for shape in expected:
        shape[4:] = apply(turn, shape[4:])
    pick_crease(strip)
    for angle in (0.5, 0.7):
        ops.fold(angle=angle)
    bpy.ops.object.mode_set(mode="OBJECT")
    close(shapes(), expected)


def test_rotate_selection_names_a_shape_key_that_it_does_not_turn(capfd):
    strip = add_strip(0, 2, 3)
    strip.shape_key_add()
    strip.shape_key_add(name="Bulge").data[4].co.z = 0.5
    strip.active_shape_key_index = 0
    edit(strip)
    for vertex in (5, 4):
        pick(strip, "verts", vertex)
        ops.rotate_selection(angle=1, point=(0, 0, 0), direction=(0, 1, 0))
        assert ('shape key "Bulge"' in capfd.readouterr().out) == (vertex == 4)


def test_the_advice_for_copies_of_a_cutter_works(scene, recwarn):
    plate = add_box((-3, -3, -0.1), (3, 3, 0.1), "Plate")
    cutter = add_mesh(*solid(rod(0.3, 1, 8)), name="Drill", location=(2, 0, 0))
    (cut := plate.modifiers.new("Cut", "BOOLEAN")).object = cutter
    with pytest.warns(UserWarning, match='do not cut "Plate".*"Drill".*"Cut".*Collection'):
        copies = rx.copy_around([cutter], Z, math.tau / 6, 5)
    scene.collection.children.link(drills := bpy.data.collections.new("Drills"))
    for obj in (cutter, *copies):
        scene.collection.objects.unlink(obj)
        drills.objects.link(obj)
    cut.operand_type, cut.collection = "COLLECTION", drills
    assert len(shown_points(plate)) == 8 + 6 * 32
    rx.copy_around([cutter], Z, 0.5, 1)
    assert (len(shown_points(plate)), len(recwarn)) == (8 + 7 * 32, 0)


def test_the_advice_for_a_leg_in_a_radial_array_works(addon):
    leg, hip = add_box((1, -0.1, -1), (1.2, 0.1, 0), "Leg"), rx.Axis((1, 0, 0), (0, 1, 0))
    array = leg.modifiers.new("Array", "ARRAY")
    array.count, array.use_relative_offset, array.use_object_offset = 4, False, True
    array.offset_object = add(rotation_euler=(0, 0, math.pi / 2))
    swung = apply(reference(hip, 0.6), shown_points(leg)[:8])
    with pytest.warns(UserWarning, match="select all in Edit Mode, and press Hinge Bone"):
        rx.add_hinge([leg], hip).remove()
    addon.point, addon.direction = hip.point, hip.direction
    edit(leg)
    bpy.ops.mesh.select_all(action="SELECT")
    ops.add_hinge_bone(at_border=True)
    bpy.ops.object.mode_set(mode="OBJECT")
    leg.find_armature().pose.bones["Hinge"].rotation_euler.y = 0.6
    close(
        shown_points(leg),
        np.vstack([apply(reference(Z, n * math.pi / 2), swung) for n in range(4)]),
    )


def test_origin_to_axis_gives_a_screw_its_axis():
    profile = add_mesh([(3, 0, 0), (3.5, 0, 1)], [], edges=[(0, 1)])
    profile.modifiers.new("Screw", "SCREW")
    axis = rx.Axis((2, 0, 0), (0, 0, 1))
    array = profile.modifiers.new("Mirror", "MIRROR")
    with pytest.raises(rx.RotaxisError, match='modifier "Mirror" works'):
        rx.origin_to_axis([profile], axis)
    profile.modifiers.remove(array)
    with pytest.warns(UserWarning, match='new shape, as "Screw"'):
        rx.origin_to_axis([profile], axis)
    points = shown_points(profile)
    close(np.hypot(points[:, 0] - 2, points[:, 1]), 1 + points[:, 2] / 2)


def test_a_pick_at_no_angle_asks_for_no_key(capfd):
    select(part := add_mesh())
    part.keyframe_insert("location")
    for angle in (0, 1):
        ops.pick_and_rotate(angle=angle, point=(1, 0, 0), direction=(0, 0, 1))
        assert ("Not keyed" in capfd.readouterr().out) == bool(angle)
