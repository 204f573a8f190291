"""Origin to Axis, Cursor to Axis and `align_objects`."""

import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import rotaxis_addon as rx
from helpers import (
    SLANT,
    Z,
    add,
    add_armature,
    add_mesh,
    apply,
    at,
    channels,
    close,
    reference,
    seeds,
    select,
    shown_points,
    untidy,
    world,
)

pytestmark = pytest.mark.usefixtures("addon")


def check_on_axis(matrix, before, axis=SLANT):
    nearest = axis.point + axis.direction * ((before[:3, 3] - axis.point) @ axis.direction)
    close(matrix[:3, 3], nearest)
    close(matrix[:3, 2] / np.linalg.norm(matrix[:3, 2]), axis.direction)


def world_normals(obj):
    normals = np.array([each.vector[:] for each in obj.data.corner_normals])
    normals = normals @ np.linalg.inv(world(obj)[:3, :3])
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


@pytest.mark.parametrize("scale", [(1, 1, 1), (1, 2, 3), (-2, 2, 2)])
@pytest.mark.parametrize("parent_scale", [(1, 1, 1), (1, 3, 2)])
def test_nothing_visible_moves(scale, parent_scale):
    obj = add_mesh(parent=add(**untidy(scale=parent_scale)), **untidy(scale=scale))
    obj.data.shade_smooth()
    obj.data.normals_split_custom_set_from_vertices([(0.6, 0, 0.8)] * 8)
    obj.shape_key_add()
    key = obj.shape_key_add()
    key.data[0].co, key.value = (4, 4, 4), 0.5
    obj.modifiers.new("Smooth", "SUBSURF")
    child = add_mesh(parent=obj, **untidy())
    on_vertex = add_mesh(parent=obj, parent_type="VERTEX")
    for frame in (1, 9):
        child.location.x = frame
        child.keyframe_insert("location", frame=frame)
    at(9)
    things = obj, child, on_vertex
    before, shapes, normals = world(obj), list(map(shown_points, things)), world_normals(obj)
    at(1)
    rx.origin_to_axis([obj], SLANT)
    at(9)
    check_on_axis(world(obj), before)
    for thing, shape in zip(things, shapes, strict=True):
        close(shown_points(thing), shape, 1e-4)
    close(world_normals(obj), normals, 2e-3)


def test_local_z_then_turns_it_about_the_axis_and_twins_stay():
    obj = add_mesh(**untidy())
    twin, child = add("Twin", obj.data), add_mesh(parent=obj, location=(1, 2, 3))
    things = obj, twin, child
    shapes, before = list(map(shown_points, things)), world(child)
    with pytest.warns(UserWarning, match="single-user"):
        rx.origin_to_axis([child, obj], SLANT)
    check_on_axis(world(child), before)
    for thing, shape in zip(things, shapes, strict=True):
        close(shown_points(thing), shape)
    obj.rotation_euler.rotate_axis("Z", 1)
    close(shown_points(obj), apply(reference(SLANT, 1), shapes[0]))


def test_a_curve_keeps_its_shape():
    bpy.ops.curve.primitive_bezier_curve_add(location=(1, 2, 3))
    curve = bpy.context.object
    before = apply(
        world(curve), [point.handle_left for point in curve.data.splines[0].bezier_points]
    )
    rx.origin_to_axis([curve], SLANT)
    after = [point.handle_left for point in curve.data.splines[0].bezier_points]
    close(apply(world(curve), after), before)


HINDRANCES = {
    "keys": lambda obj: obj.keyframe_insert("location"),
    "driver": lambda obj: obj.driver_add("scale", 0),
    "Mirror": lambda obj: obj.modifiers.new("Mirror", "MIRROR"),
    "Array": lambda obj: obj.modifiers.new("Array", "ARRAY"),
    "Screw": lambda obj: setattr(obj.modifiers.new("Screw", "SCREW"), "show_viewport", False),
    "locked": lambda obj: setattr(obj, "lock_location", (True, True, True)),
    "Watcher": lambda obj: setattr(add("Watcher").constraints.new("TRACK_TO"), "target", obj),
    "zero scale": lambda obj: setattr(obj, "scale", (1, 0, 1)),
}


@pytest.mark.parametrize("word", HINDRANCES)
def test_what_would_change_is_refused_by_name(addon, word, capfd):
    free, obj = add_mesh(name="Free"), add_mesh(name="Stuck", **untidy())
    HINDRANCES[word](obj)
    shape, start = shown_points(obj), world(free)
    before, count = (channels(free), channels(obj)), len(bpy.data.meshes)
    with pytest.raises(rx.RotaxisError, match=f'"Stuck": .*{word}'):
        rx.origin_to_axis([free, obj], SLANT)
    assert ((channels(free), channels(obj)), len(bpy.data.meshes)) == (before, count)
    addon.point, addon.direction = SLANT.point, SLANT.direction
    select(free, obj)
    bpy.ops.rotaxis.origin_to_axis()
    assert 'Left alone: "Stuck"' in capfd.readouterr().out
    check_on_axis(world(free), start)
    assert np.array_equal(shown_points(obj), shape)


def test_a_modifier_that_the_move_does_not_disturb_is_no_obstacle():
    obj = add_mesh()
    obj.modifiers.new("Mirror", "MIRROR")
    shape = shown_points(obj)
    rx.origin_to_axis([obj], rx.Axis((0, 3, 0), (0, 0, 1)))
    close(obj.location, (0, 3, 0))
    close(shown_points(obj), shape)


def test_cameras_armatures_and_hinges_are_refused():
    camera = add("Camera", bpy.data.cameras.new("Camera"))
    for obj in camera, add_armature(), rx.add_hinge([add_mesh()], Z).object:
        with pytest.raises(rx.RotaxisError, match=obj.name):
            rx.origin_to_axis([obj], SLANT)


@pytest.mark.parametrize("mode", ["XYZ", "QUATERNION"])
def test_the_cursor_is_aimed_along_the_axis(addon, scene, mode):
    addon.point, addon.direction = SLANT.point, SLANT.direction
    scene.cursor.rotation_mode = mode
    bpy.ops.rotaxis.cursor_to_axis(nearest=True)
    check_on_axis(np.array(scene.cursor.matrix), np.eye(4))
    bpy.ops.rotaxis.cursor_to_axis(nearest=False)
    close(scene.cursor.location, SLANT.point)


@pytest.mark.parametrize("seed", seeds(6))
def test_align_objects_takes_the_least_turn(seed):
    first, second, start, end = np.random.default_rng(seed).normal(size=(4, 3))
    end = (end, start, -start)[seed % 3]
    source, target = rx.Axis(first, start), rx.Axis(second, end)
    obj = add(**untidy())
    before = world(obj)
    assert rx.align_objects([obj], source, target).moved == [obj]
    motion = world(obj) @ np.linalg.inv(before)
    close(apply(motion, [first, first + source.direction]), [second, second + target.direction])
    least = np.arccos(np.clip(source.direction @ target.direction, -1, 1))
    close(Rotation.from_matrix(motion[:3, :3]).magnitude(), least)
