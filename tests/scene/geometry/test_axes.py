import math

import bpy
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import add, add_mesh, apply, close, edit, pick, same_line, untidy, world, world_points

pytestmark = pytest.mark.usefixtures("scene")
SCALES = [(1, 1, 1), (2, 0.5, 3), (2, 1, -1), (1e-4, 1e-4, 1e-4), (500, 500, 500)]


@pytest.mark.parametrize("scale", SCALES)
def test_two_vertices_on_two_objects(scale):
    one, other = add_mesh(**untidy(scale=scale)), add_mesh(location=(4, 0, 0))
    axis = rx.axis_from_vertices(one, 1, 6, other)
    start, end = world_points(one)[1], world_points(other)[6]
    same_line(axis, start, end - start, 1e-3)


def test_edit_mode_reads_the_edited_mesh():
    cube = add_mesh()
    edit(cube)
    pick(cube, "verts", 1)
    bpy.ops.transform.translate(value=(2, 0, 0))
    same_line(rx.axis_from_vertices(cube, 0, 1), (-1, -1, -1), (1, 0, 1))


@pytest.mark.parametrize("scale", SCALES)
def test_faces_meet_in_their_common_edge(scale):
    cube = add_mesh(**untidy(scale=scale))
    axis = rx.axis_from_faces(cube, 5, 2)
    ends = world_points(cube)[[5, 7]]
    close(np.cross(ends - axis.point, axis.direction), 0, 1e-6 * max(1, *scale))
    normals = np.linalg.inv(world(cube)[:3, :3])[[2, 0]]
    assert np.cross(*normals) @ axis.direction > 0


def test_faces_that_do_not_touch_one_concave_and_one_bent():
    floor = [(5, 0, 0), (8, 0, 0), (8, 1, 0), (6, 1, 0), (6, 3, 0), (5, 3, 0)]
    wall = [(2.01, 0, 4), (1.99, 1, 4), (2.01, 1, 5), (1.99, 0, 5)]
    obj = add_mesh(floor + wall, [range(6), range(6, 10)])
    same_line(rx.axis_from_faces(obj, 0, 1), (2, 0, 0), (0, 1, 0))
    close(rx.axis_from_faces(obj, 0, 1, mode="CENTERS").point, (6.1, 1.1, 0))


@pytest.mark.parametrize("offset", [0, 300])
@pytest.mark.parametrize("size", [0.01, 1])
def test_caps_are_parallel_despite_rounding(offset, size):
    bpy.ops.mesh.primitive_cylinder_add(radius=size, depth=size)
    obj = bpy.context.object
    placing = add(**untidy(location=(offset, offset, 0)))
    world(placing)
    obj.data.transform(placing.matrix_world)
    caps = [face.index for face in obj.data.polygons if len(face.vertices) > 4]
    top, bottom = apply(world(placing), [(0, 0, size / 2), (0, 0, -size / 2)])
    same_line(rx.axis_from_faces(obj, *caps), top, bottom - top, 1e-6 + offset * 1e-7 / size)
    with pytest.raises(rx.RotaxisError, match="parallel"):
        rx.axis_from_faces(obj, *caps, mode="INTERSECTION")


def test_a_shallow_angle_is_not_parallel():
    rise = math.tan(math.radians(0.1))
    points = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (3, 0, 3 * rise), (4, 0, 4 * rise), (3, 1, 3 * rise)]
    axis = rx.axis_from_faces(add_mesh(points, [(0, 1, 2), (3, 4, 5)]), 0, 1)
    same_line(axis, (0, 0, 0), (0, -1, 0))


def test_bad_picks_say_what_is_wrong():
    obj = add_mesh([(0, 0, 0), (0, 0, 0), (1, 0, 0), (2, 0, 0), (0, 1, 0)], [(1, 2, 3), (1, 2, 4)])
    for call, words in (
        (lambda: rx.axis_from_vertices(obj, 0, 1), "coincide"),
        (lambda: rx.axis_from_vertices(obj, 0, 5), "0 to 4"),
        (lambda: rx.axis_from_vertices(obj, 0, -1), "0 to 4"),
        (lambda: rx.axis_from_vertices(obj, 0, 1.5), "whole number"),
        (lambda: rx.axis_from_vertices(add(), 0, 1), "not a mesh"),
        (lambda: rx.axis_from_faces(obj, 0, 1), "no area"),
        (lambda: rx.axis_from_faces(obj, 1, 1), "coincide"),
        (lambda: rx.axis_from_faces(obj, 1, 1, mode="EDGE"), "AUTO"),
    ):
        with pytest.raises(rx.RotaxisError, match=words):
            call()


def test_an_index_out_of_range_is_named_for_what_it_counts():
    with pytest.raises(rx.RotaxisError, match="no vertex 8: use an index from 0 to 7"):
        rx.axis_from_vertices(add_mesh(), 0, 8)
    with pytest.raises(rx.RotaxisError, match="no face 6: use an index from 0 to 5"):
        rx.axis_from_faces(add_mesh(), 0, 6)
