"""One face gives the axis of its hole or pin. A wrong axis is worse than none."""

import math
from collections import Counter

import bpy
import numpy as np
import pytest
from manifold3d import Manifold

import parts
import rotaxis_addon as rx
from helpers import (
    SLANT,
    add_mesh,
    apply,
    close,
    edit,
    pick,
    reference,
    same_line,
    seeds,
    select,
    untidy,
    world,
    world_points,
)
from parts import block, lathe, rod, solid

pytestmark = pytest.mark.usefixtures("scene")
QUARTER = np.linspace(0, np.pi / 2, 7)
CIRCLE = np.linspace(0, 2 * np.pi, 13)
KNOB = [(2, 0), *zip(1.5 + 0.5 * np.cos(QUARTER), 3 + 0.5 * np.sin(QUARTER), strict=True)]
ROUND = {
    "octagon": lathe([(2, 0), (2, 5)], 8),
    "a quarter of one": lathe([(2, 0), (2, 5)], 8, arc=90),
    "a quarter": lathe([(2, 0), (2, 1)], 48, arc=90, triangles=True),
    "long and thin": lathe([(0.5, 0), (0.5, 60)], 64, triangles=True),
    "fine": lathe([(3, 0), (3, 1)], 360),
    "staggered": lathe([(5, 0), (5, 2)], stagger=0.5),
    "a narrow staggered chamfer": lathe([(5, 0), (5.05, 0.05)], 48, stagger=0.5),
    "countersink": lathe([(3, 0), (6, 3)], triangles=True),
    "flat cone": lathe([(6, 0), (1, 0.5)], 24),
    "pointed cone": lathe([(2, 0), (0, 3)], 16, triangles=True),
    "draft": lathe([(2, 0), (1.86, 4)], triangles=True),
    "knob": lathe(KNOB, 24),
    "torus": lathe(list(zip(3 + np.cos(CIRCLE), np.sin(CIRCLE), strict=True)), 36),
    "chamfered octagon": lathe([(1.5, 0), (2, 0.5), (2, 3), (1.5, 3.5)], 8, triangles=True),
    "irregular cylinder": parts.scattered(lambda t: (2 + 0 * t, 3 * t), 0),
    "irregular cone": parts.scattered(lambda t: (2 + t, 2 * t), 1),
    "irregular fillet": parts.scattered(lambda t: (3 + np.cos(1.5 * t), np.sin(1.5 * t)), 2),
}


def placed(points, faces, how):
    """The object, and the matrix from the part's own space to the world."""
    matrix = reference(SLANT, 1)
    if how == "plain":
        return add_mesh(points, faces), np.eye(4)
    if how == "text":
        return add_mesh(*parts.split(parts.as_text(apply(matrix, points)), faces)), matrix
    obj = add_mesh(points, faces, **untidy(location=(9000, -400, 70), scale=(3, -0.5, 2)))
    return obj, world(obj)


def verdicts(obj, faces, matrix, radius):
    def verdict(face):
        try:
            axis = rx.axis_from_surface(obj, face)
        except rx.RotaxisError:
            return "refused"
        own = axis.transformed(np.linalg.inv(matrix))
        tilt = math.degrees(math.asin(min(math.hypot(*own.direction[:2]), 1)))
        return "right" if tilt < 0.1 and math.hypot(*own.point[:2]) < radius / 100 else "wrong"

    return Counter(map(verdict, faces[:: 1 + len(faces) // 12 // len(seeds(1))]))


@pytest.mark.parametrize("how", ["plain", "text", "far and uneven"])
@pytest.mark.parametrize("name", ROUND)
def test_round_surfaces(name, how):
    points, faces = ROUND[name]
    obj, matrix = placed(points, faces, how)
    areas = [face.area for face in obj.data.polygons]
    chosen = [face for face, area in enumerate(areas) if area > 1e-4]
    found = verdicts(obj, chosen, matrix, np.hypot(*points.T[:2]).mean())
    assert found["right"] >= 0.98 * found.total() and not found["wrong"], found


@pytest.mark.parametrize("how", ["plain", "text"])
@pytest.mark.parametrize("sides", [8, 13, 32, 90])
def test_a_bore_that_booleans_have_cut(sides, how):
    points, faces = parts.drilled(sides, sides)
    first, second, third = points[np.transpose(faces)]
    normals = np.cross(second - first, third - first)
    is_upright = np.abs(normals[:, 2]) < 1e-4 * np.linalg.norm(normals, axis=1)
    is_bore = is_upright & (np.hypot(*(first + second + third).T[:2]) < 6.001)
    obj, matrix = placed(points, faces, how)
    found = verdicts(obj, np.flatnonzero(is_bore), matrix, 2)
    assert found["right"] >= 0.98 * found.total() and not found["wrong"], found


def test_fillets_and_the_flat_sides_that_they_run_into():
    corners = [rod(1, 2, 32).translate((x, y, 0)) for x in (0, -6) for y in (0, -3)]
    obj = add_mesh(*solid(Manifold.batch_hull(corners)))
    faces = obj.data.polygons
    fillet = [f.index for f in faces if min(f.normal[:2]) > 0.01 and abs(f.normal.z) < 0.01]
    assert set(verdicts(obj, fillet, np.eye(4), 1)) == {"right"}
    for normal, center in (((1, 0, 0), (1, -1.5, 0)), ((0, 0, 1), (-3, -1.5, 1))):
        for face in (each for each in faces if each.normal.dot(normal) > 0.9999):
            axis = rx.axis_from_surface(obj, face.index)
            close([axis.point, axis.direction], [center, normal])


@pytest.mark.parametrize(
    "shape",
    [
        lathe([(2, 0), (2, 1)], 5),
        solid(block(4, 4, 9) ^ block(5.2, 5.2, 9).rotate((0, 0, 45))),  # Its corners are concyclic.
        solid(rod(2, 5, 64) - block(9, 9, 9).translate((6.4, 0, 0))),  # A flat on a shaft.
    ],
)
def test_flat_sides_that_look_like_facets(shape):
    obj = add_mesh(*shape, **untidy(scale=(1, -2, 3)))
    face = max((f for f in obj.data.polygons if abs(f.normal.z) < 0.1), key=lambda f: f.area)
    normal = np.array(face.normal) @ np.linalg.inv(world(obj)[:3, :3])
    close(rx.axis_from_surface(obj, face.index).direction, normal / np.linalg.norm(normal))


@pytest.mark.parametrize("shape", ["oval", "ball", "monkey", "waves", "bumpy", "short arc"])
def test_what_is_curved_but_not_round_is_refused(shape):
    points, faces = lathe([(2, 0), (2, 3)], 48, arc=30 if shape == "short arc" else 360)
    if shape == "ball":
        bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=3)
    elif shape == "monkey":
        bpy.ops.mesh.primitive_monkey_add()
        bpy.context.object.modifiers.new("Smooth", "SUBSURF").levels = 2
        bpy.ops.object.convert(target="MESH")
    elif shape == "waves":
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=40, y_subdivisions=40)
        for vertex in bpy.context.object.data.vertices:
            vertex.co.z = 0.2 * math.sin(3 * vertex.co.x) * math.cos(2 * vertex.co.y + 0.3)
    else:
        bumps = np.random.default_rng(0).normal(size=points.shape) * 0.004 * (shape == "bumpy")
        select(add_mesh(points * (1.05 if shape == "oval" else 1, 1, 1) + bumps, faces))
    obj = bpy.context.object
    assert set(verdicts(obj, range(len(obj.data.polygons)), np.eye(4), 1)) == {"refused"}


def test_a_mesh_that_its_scale_makes_round():
    points, faces = lathe([(2, 0), (2, 3)])
    obj = add_mesh(points / (4, 1, 1), faces, scale=(4, 1, 1), location=(1, 2, 3))
    same_line(rx.axis_from_surface(obj, 3), (1, 2, 0), (0, 0, 1))


def test_a_thin_ring_and_a_wide_side_of_a_large_mesh():
    profile = [*((radius, 0) for radius in np.linspace(9, 3, 60)), (3, -0.1)]
    obj = add_mesh(*lathe(profile, 600))
    same_line(rx.axis_from_surface(obj, len(obj.data.polygons) - 1), (0, 0, 0), (0, 0, 1))
    close(rx.axis_from_surface(obj, 5000).point, 0)


@pytest.mark.parametrize(
    ("shape", "count"),
    [
        (lathe([(5, 0), (5, 2)], stagger=0.5), 4),
        (lathe([(3, 0), (6, 3)], triangles=True), 8),
        (lathe([(3, 0), (6, 3)], triangles=True), 64),
        (lathe([(0, 0), (4, 0), (4, 1), (0, 1)], triangles=True), 192),
        (lathe([(2, 0), (1.86, 4)], triangles=True), 16),
        (lathe([(2, 0), (4, 0)]), 32),
        (lathe([(2, 0), (2, 1)], 6), 6),
        (ROUND["torus"], 432),
    ],
)
def test_axis_from_selection_fits_the_same_way(addon, capfd, shape, count):
    edit(obj := add_mesh(*shape, **untidy()))
    pick(obj, "faces", *range(count))
    bpy.ops.rotaxis.axis_from_selection()
    own = rx.Axis(addon.point, addon.direction).transformed(np.linalg.inv(world(obj)))
    close([own.direction[:2], own.point[:2]], 0, 1e-3)
    assert "Warning" not in capfd.readouterr().out


def test_a_rough_selection_warns_or_is_refused(addon, capfd):
    points, faces = lathe([(2, 0), (2, 3)], triangles=True)
    edit(obj := add_mesh(points + np.random.default_rng(0).normal(size=points.shape) * 0.02, faces))
    pick(obj, "faces", *range(5))
    with pytest.raises(RuntimeError, match="too few"):
        bpy.ops.rotaxis.axis_from_selection()
    pick(obj, "faces", *range(64))
    bpy.ops.rotaxis.axis_from_selection()
    close(addon.direction, (0, 0, 1), 0.02)
    assert "fit is poor" in capfd.readouterr().out


def test_two_triangles_of_one_side_get_a_hint(addon, capfd):
    edit(obj := add_mesh(*solid(block(1, 2, 3))))
    pick(obj, "faces", *(face.index for face in obj.data.polygons if face.normal.z > 0.9))
    bpy.ops.rotaxis.axis_from_selection()
    assert "Axis from Surface gives the normal" in capfd.readouterr().out
    bpy.ops.rotaxis.axis_from_surface(flip=True)
    close([addon.point, addon.direction], [(0, 0, 1.5), (0, 0, -1)])


@pytest.mark.parametrize("is_wire", [False, True])
def test_every_edge_of_a_cut_rim_gives_its_circle(addon, is_wire):
    part = block(9, 9, 2) - rod(2, 9, 16) - block(1.1, 9, 9).translate((0.2, 4, 0))
    points, faces = solid(part.refine_to_length(0.5))
    obj = add_mesh(parts.as_text(points + np.array([7, 8, 9])), faces)
    radii = np.hypot(*points.T[:2])
    is_rim = (radii < 2.001) & (points[:, 2] > 0.999) & (np.abs(points[:, 0] - 0.2) > 0.6)
    edges = [edge.vertices[:] for edge in obj.data.edges if is_rim[list(edge.vertices)].all()]
    edges = [pair for pair in edges if math.dist(*points[list(pair)]) < 0.6]
    if is_wire:
        obj = add_mesh(world_points(obj), [], edges=edges)
    chosen = [edge.index for edge in obj.data.edges if edge.vertices[:] in edges]
    edit(obj)
    for edge in chosen[2:-2:3]:
        bpy.ops.mesh.select_all(action="DESELECT")
        pick(obj, "edges", edge)
        bpy.ops.rotaxis.axis_from_surface()
        close([addon.point, addon.direction], [(7, 8, 10), (0, 0, 1)], 1e-3)
    assert len(chosen) > 20
