"""Recognition on bare arrays, with no Blender. Every part's true axis is Z, before it is placed."""

import math

import numpy as np
import pytest
from manifold3d import CrossSection, Manifold
from scipy.interpolate import BSpline
from scipy.spatial.transform import Rotation

import parts
from parts import block, lathe, rod, solid
from rotaxis_addon.core.errors import RotaxisError
from rotaxis_addon.core.surfaces.circle import fit_circle, straight_ends
from rotaxis_addon.core.surfaces.polygon import axis_of_polygons, measure_polygon
from rotaxis_addon.core.surfaces.polygon_index import PolygonIndex, UnindexedPolygons
from rotaxis_addon.core.surfaces.recognition import Surfaces
from rotaxis_addon.core.surfaces.rims import steps_between
from rotaxis_addon.core.surfaces.sections import section_of
from rotaxis_addon.core.surfaces.welded import Polygons, WeldedMesh

TURN = Rotation.from_rotvec((0.3, -0.8, 0.5)).as_matrix()
SHIFT = np.array([3, -1, 2])


def arrays(points, faces):
    placed = (np.asarray(points) @ TURN.T + SHIFT).astype(np.float32)
    return placed, np.concatenate(faces), np.array([len(face) for face in faces])


def answer(shape, face):
    """The feature's name, with its centre and direction in the part's own space."""
    try:
        feature = Surfaces(PolygonIndex(*arrays(*shape)), np.eye(4)).at(int(face))
    except RotaxisError:
        return "refused", None, None
    return feature.name, (feature.center - SHIFT) @ TURN, feature.direction @ TURN


def assert_on_z(shape, faces, name, radius=1):
    assert len(faces)
    for face in faces[:: 1 + len(faces) // 4]:
        found, center, direction = answer(shape, face)
        assert found == name
        assert math.hypot(*direction[:2]) < math.radians(0.1)
        assert math.hypot(*center[:2]) < radius / 100


def upright_faces(points, faces):
    """The faces that stand along Z, and their normals."""
    first, second, third = points[np.transpose([face[:3] for face in faces])]
    normals = np.cross(second - first, third - first)
    normals /= np.linalg.norm(normals, axis=1)[:, None]
    rows = np.flatnonzero(np.abs(normals[:, 2]) < 1e-3)
    return rows, normals[rows]


def tube(outline, heights=(0, 1, 3)):
    points = np.array([(x, y, z) for z in heights for x, y in outline])
    return points, lathe([(1, z) for z in heights], len(outline))[1]


def subdivided(sides, stretch=1):
    """The cubic B-spline of a regular polygon, which is what Subdivision makes of a prism."""
    angles = np.arange(sides + 3) * math.tau / sides
    corners = np.column_stack([stretch * np.cos(angles), np.sin(angles)])
    spline = BSpline(np.arange(sides + 7), corners, 3)
    return tube(spline(3 + np.arange(4 * sides) / 4))


@pytest.mark.parametrize("sides", [6, 7, 8, 12])
def test_subdivided_pins(sides):
    assert_on_z(subdivided(sides), range(8 * sides), "Pin")


@pytest.mark.parametrize("stretch", [1.02, 1.3, 3])
def test_subdivided_ovals_are_refused(stretch):
    assert {answer(subdivided(8, stretch), face)[0] for face in (0, 3, 8)} == {"refused"}


def test_six_sides_make_a_pin_or_a_hole_and_fewer_stay_flat():
    assert_on_z(lathe([(1, 0), (1, 4)], 6, triangles=True), range(12), "Pin")
    assert_on_z(lathe([(1, 4), (1, 0)], 6), range(6), "Hole")
    for sides in (4, 5):
        assert answer(lathe([(1, 0), (1, 4)], sides), 1)[0] == "Flat side"


def test_the_rounded_corners_of_a_six_sided_pin_are_the_pin():
    shape = solid(Manifold.extrude(CrossSection.circle(1, 6).offset(0.1), 3))
    assert_on_z(shape, upright_faces(*shape)[0], "Pin")


def test_a_six_sided_pin_with_a_hole_across_it():
    shape = solid(rod(1, 6, 6) - rod(0.3, 9, 12).rotate((90, 0, 0)))
    rows, _ = upright_faces(*shape)
    radii = np.hypot(*shape[0].T[:2])[np.array(shape[1])[rows]]
    assert_on_z(shape, rows[radii.max(axis=1) > 0.99], "Pin")


@pytest.mark.parametrize(("flats", "sides"), [(1, 64), (2, 48), (3, 64), (4, 90)])
def test_a_shaft_with_flats_gives_its_axis_from_the_arcs(flats, sides):
    shaft, depth = rod(1, 4, sides), math.cos(math.radians(30))
    for number in range(flats):
        shaft -= block(2, 2, 9).translate((1 + depth, 0, 0)).rotate((0, 0, 360 * number / flats))
    shape = solid(shaft)
    rows, normals = upright_faces(*shape)
    is_flat = np.cos(flats * np.arctan2(normals[:, 1], normals[:, 0])) > 1 - 1e-6
    assert_on_z(shape, rows[~is_flat], "Pin")
    name, center, direction = answer(shape, rows[normals[:, 0] > 1 - 1e-6][0])
    assert name == "Flat side"
    np.testing.assert_allclose([center, direction], [(depth, 0, 0), (1, 0, 0)], atol=1e-4)


def test_a_rough_wall_gives_its_axis():
    points, faces = lathe([(1, z) for z in np.linspace(0, 1, 4)], 60, triangles=True)
    points += np.random.default_rng(0).normal(size=points.shape) * 3e-4
    assert_on_z((points, faces), range(len(faces)), "Pin")


def test_a_long_facet_between_short_ones_is_no_flat_side():
    points, faces = lathe([(1, z) for z in np.linspace(0, 3, 13)], 48, arc=45)
    # Bumps keep the pieces of the other facets apart.
    is_bumped = np.isin(np.arange(len(points)) % 7, (0, 1, 2, 5, 6))
    points[is_bumped, :2] *= 1 + np.random.default_rng(0).normal(size=(is_bumped.sum(), 1)) * 2e-4
    assert answer((points, faces), 3)[0] == "refused"


def test_exact_surfaces_and_their_sizes():
    for profile, text in (
        ([(2, 0), (2, 5)], "Pin, Ø 4"),
        ([(2, 5), (2, 0)], "Hole, Ø 4"),
        ([(3, 1), (2, 0)], "Countersink, Ø 6"),
        ([(3, 0), (2, 1)], "Cone, Ø 6"),
    ):
        surfaces = Surfaces(PolygonIndex(*arrays(*lathe(profile))), np.eye(4))
        assert str(surfaces.at(3)) == text
        assert surfaces.flat_at(3) is None
    assert_on_z(lathe([(2, 0), (2, 1)], 48, arc=90), range(12), "Fillet", 2)


def test_a_rim_and_an_uneven_scale():
    points, corners, sizes = arrays(*lathe([(2, 0), (2, 5)]))
    rim = Surfaces(PolygonIndex(points, corners, sizes), np.eye(4)).rim_at(0, points[:2])
    assert str(rim) == "Rim, Ø 4"
    np.testing.assert_allclose(rim.center, SHIFT, atol=1e-5)
    squashed = np.eye(4)
    squashed[:3, :3] = np.diag([1, 2, 1]) @ TURN.T
    assert str(Surfaces(PolygonIndex(points, corners, sizes), squashed).at(0)) == "Pin, Ø 4 × 8"


@pytest.mark.parametrize("kind", [PolygonIndex, UnindexedPolygons])
def test_a_cut_through_a_concave_face_follows_one_outline(kind):
    fork = [(0, 0), (3, 0), (3, 2), (2, 2), (2, 1), (1, 1), (1, 2), (0, 2)]
    points, faces = tube(fork, (0, 1))
    index = kind(*arrays(points, [*faces, range(7, -1, -1), range(8, 16)]))
    point, normal = TURN @ (0, 1.5, 0.5) + SHIFT, TURN[:, 1]
    section = section_of(WeldedMesh(index.across(point, normal, 10), 1e-6), point, normal)
    assert section.is_closed
    np.testing.assert_allclose(section.lengths, [1, 1, 1, 1], atol=1e-5)
    assert section.mesh.ids[section.faces[section.seed]] == 7


def test_split_corners_are_welded():
    points, _ = parts.split(*solid(block(1, 2, 3)))
    mesh = WeldedMesh(Polygons(points, np.full(12, 3), np.arange(12)), 1e-7)
    assert (len(mesh.points), len(mesh.edges), len(set(mesh.facets))) == (8, 18, 6)
    np.testing.assert_allclose(mesh.areas.sum(), 22)
    np.testing.assert_allclose(np.sort(mesh.bends), [0] * 6 + [math.pi / 2] * 12, atol=1e-9)


def test_circles_lines_and_planes():
    angles = np.linspace(0, -2, 9)
    arc = np.column_stack([2 * np.cos(angles), 2 * np.sin(angles), 0 * angles]) @ TURN.T + SHIFT
    circle = fit_circle(arc)
    np.testing.assert_allclose([circle.center, circle.normal], [SHIFT, -TURN[:, 2]], atol=1e-9)
    assert circle.radius == pytest.approx(2)
    assert straight_ends(arc, 1e-6) is None
    line = np.outer([1, 0, 5, 2], (1, 2, 3))
    assert straight_ends(line, 1e-6).tolist() == [[0, 0, 0], [5, 10, 15]]

    floor = measure_polygon(np.array([(0, 0, 1), (3, 0, 1), (0, 3, 1)], dtype=float), 1e-7)
    wall = measure_polygon(np.array([(2, 0, 0), (2, 1, 0), (2, 0, 1)], dtype=float), 1e-7)
    np.testing.assert_allclose(floor.plane.point, (1, 1, 1))
    axis, _ = axis_of_polygons(floor, wall)
    np.testing.assert_allclose([axis.point[[0, 2]], axis.direction[[0, 2]]], [(2, 1), (0, 0)])


def test_a_facet_between_slivers_is_no_flat_side():
    """As on a decimated wall. It is oval, so that it cannot be taken as round either."""
    bearings = np.radians(np.cumsum([7, 2, 2] * 8))
    outline = np.column_stack([np.cos(bearings), 1.5 * np.sin(bearings)])
    assert answer(tube(outline, (0, 1)), 11)[0] == "refused"


@pytest.mark.parametrize(("corners", "arc"), [(12, 360), (4, 90)])
def test_the_steps_of_a_whole_circle_add_up_to_it_and_a_gap_is_no_step(corners, arc):
    steps = steps_between(np.radians(30) * np.arange(corners), 0)
    assert math.degrees(steps.sum()) == pytest.approx(arc)
