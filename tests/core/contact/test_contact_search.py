"""The contact search on bare triangles, with no Blender. The angles are worked out by hand."""

import math

import numpy as np
import pytest
import trimesh
from manifold3d import Manifold
from scipy.optimize import brentq

from parts import rod, solid
from rotaxis_addon.core.contact.body import Soup
from rotaxis_addon.core.contact.contact_search import Search
from rotaxis_addon.core.contact.rays import Rays
from rotaxis_addon.core.contact.round_facets import Corners, RoundFacets


def box(low, high):
    return Manifold.cube(tuple(np.subtract(high, low))).translate(low)


def soup(*shapes):
    """Each shape is a solid, or points and triangles. It is its own owner."""
    points, triangles, owners = [], [], []
    for owner, shape in enumerate(shapes):
        corners, faces = solid(shape) if isinstance(shape, Manifold) else shape
        triangles.append(np.array(faces) + sum(map(len, points)))
        points.append(np.array(corners, dtype=float))
        owners += [owner] * len(faces)
    return Soup(np.vstack(points), np.vstack(triangles), np.array(owners))


def searched(moving, *fixed, report=lambda share: None):
    moving = soup(moving)
    search = Search(moving, soup(*fixed), 1e-5 * np.abs(moving.points).max(), report)
    search.run()
    return search


def swing(search):
    return [math.degrees(way * search.contacts[way].turn) for way in (-1, 1)]


def about(*degrees):
    return pytest.approx(degrees, abs=2e-3)


def door_meets_wall_at(x):
    """The door is 100 long and 4 thick, and its leading corner comes to this x."""
    return math.degrees(brentq(lambda a: 100 * math.cos(a) - 2 * math.sin(a) - x, 0, 3))


DOOR = box((0, -2, 0), (100, 2, 200))
SILL = box((-30, -120, -10), (120, 120, 0))
JAMB = box((-30, -120, -10), (-20, 120, 210))
AT_JAMB = door_meets_wall_at(-20)


def test_a_corner_meets_a_face_and_an_edge_meets_an_edge():
    wall = searched(DOOR, box((-500, 500, 0), (-499, 501, 1)), JAMB)
    assert swing(wall) == about(-AT_JAMB, AT_JAMB)
    assert wall.contacts[1].owner == 1 and not wall.overlaps
    assert wall.contacts[1].spot[0] == pytest.approx(-20, abs=0.01)
    spoke = [(0, 0, 0), (2, 0, 2)], [(0, 1, 1)]
    post = [(0, 1, 0), (0, 1, 2)], [(0, 1, 1)]
    assert swing(searched(spoke, post)) == about(-270, 90)


def test_what_is_too_high_or_too_far_out_is_passed():
    lintel, post = box((-50, -50, 200), (50, 50, 210)), box((0, 100.1, 0), (9, 109, 200))
    assert not searched(DOOR, lintel, post, SILL).contacts


@pytest.mark.parametrize(("sides", "grips"), [(6, True), (8, False), (32, False)])
def test_a_round_pin_slides_and_a_hexagon_grips(sides, grips):
    search = searched(rod(1, 6, sides), box((-3, -3, -1), (3, 3, 1)) - rod(1, 6, sides))
    assert not search.overlaps
    assert swing(search) == [0, 0] if grips else not search.contacts


def test_a_wire_does_not_slip_through_an_edge_loop():
    corners = [(x, 1, z) for z in (-1, 0, 1) for x in (-1, 1)]
    wall = corners, [(0, 1, 3), (0, 3, 2), (2, 3, 5), (2, 5, 4)]
    assert swing(searched(([(0, 0, 0), (5, 0, 0)], [(0, 1, 1)]), wall)) == about(-225, 45)


@pytest.mark.parametrize("fine", [False, True])
@pytest.mark.parametrize("sunk", [0, 0.01, 0.5, 6])
def test_a_door_sunk_into_its_sill_still_meets_the_jamb(sunk, fine):
    door, frame = DOOR.translate((0, 0, -sunk)), SILL + JAMB
    if fine:
        door, frame = door.refine(4), frame.refine(5)
    search = searched(door, frame)
    assert swing(search) == about(-AT_JAMB, AT_JAMB)
    assert search.overlaps == ({(0, 0)} if sunk else set())


def test_a_low_stop_on_the_sill_stops_a_sunk_door():
    stop = box((0, 50, -1), (5, 55, 0.3))
    search = searched(DOOR.translate((0, 0, -0.01)), SILL + JAMB + stop)
    at_stop = math.atan2(50, 5) - math.asin(2 / math.hypot(50, 5))
    assert swing(search) == about(-AT_JAMB, math.degrees(at_stop))


def test_a_sunk_door_slides_from_board_to_board_and_over_a_plane():
    door = DOOR.translate((0, 0, -0.01))
    boards = [box((-30, y, -5), (120, y + 40, 0)) for y in range(-140, 140, 40)]
    assert swing(searched(door, JAMB, *boards)) == about(-AT_JAMB, AT_JAMB)
    plane = [(-150, -90, 0), (150, -90, 0), (150, 190, 0), (-150, 190, 0)], [(0, 1, 2), (0, 2, 3)]
    assert swing(searched(door, JAMB, plane)) == about(-AT_JAMB, AT_JAMB)


def test_a_door_that_is_too_large_for_its_frame_meets_the_wall_with_its_tip():
    frame = (
        SILL + JAMB + box((99.99, -9, -1), (110, 9, 209)) + box((-25, -9, 199.99), (110, 9, 209))
    )
    search = searched(DOOR.translate((0, 0, -0.005)), frame)
    assert swing(search) == about(-AT_JAMB, AT_JAMB) and search.overlaps


def test_the_air_in_a_room_of_one_skin_is_no_overlap():
    room = box((-20, -120, 0), (120, 120, 250))
    assert not searched(DOOR, room).overlaps
    assert swing(searched(DOOR.translate((0, 0, -0.01)), room)) == about(-AT_JAMB, AT_JAMB)


@pytest.mark.parametrize("hollow", [False, True])
@pytest.mark.parametrize("overhang", [0, 3, -3])
@pytest.mark.parametrize("sunk", [0.01, 1])
def test_a_lid_sunk_into_its_chest_opens_and_sinks_no_further(sunk, overhang, hollow):
    chest = box((0, -100, 0), (100, 0, 200))
    if hollow:
        chest -= box((10, -90, 10), (90, 1, 190))
    lid = box((0, -sunk, -overhang), (100 + overhang, 20, 200 + overhang))
    search = searched(lid, chest)
    assert search.overlaps == {(0, 0)}
    assert swing(search) == about(0, 180)


def test_a_crate_sunk_into_a_plane_tips_only_away_from_it():
    ground = [(-500, 0, -300), (-500, 0, 500), (700, 0, 0)], [(0, 1, 2)]
    assert swing(searched(box((0, -0.01, 0), (100, 80, 50)), ground)) == about(0, 90)


@pytest.mark.parametrize("bore", ["none", "off centre", "tight"])
def test_an_arm_whose_pin_overlaps_its_bearing_turns_until_the_stop(bore):
    arm = box((0, -2, 1), (100, 2, 9)) + rod(6, 16, 24).rotate((0.2, 0, 0))
    holes = {
        "none": Manifold(),
        "off centre": rod(6, 30, 17).translate((0.1, 0.05, 0)),
        "tight": rod(5.8, 30, 13).translate((0.02, 0, 0)),
    }
    search = searched(arm, SILL + JAMB - holes[bore])
    assert swing(search) == about(-AT_JAMB, AT_JAMB) and search.overlaps


def test_a_screw_that_is_too_thick_for_its_hole_holds_the_arm():
    screw = rod(1.05, 16, 12).translate((40, 0, 0))
    search = searched(
        box((0, -2, 1), (100, 2, 9)) + screw, SILL - rod(1, 30, 12).translate((40, 0, 0))
    )
    assert swing(search) == [0, 0]
    assert np.linalg.norm(search.contacts[1].spot[:2] - (40, 0)) < 1.1


def test_rays_tell_inside_and_near_as_trimesh_does():
    corners, faces = solid((box((0, 0, 0), (4, 3, 2)) - rod(1, 9, 12)).rotate((10, 20, 30)))
    points = np.random.default_rng(1).uniform(-1, 4, (300, 3))
    rays = Rays(soup((corners, faces)), points, 0.3)
    triangles = corners[faces]
    # The solid angles of a closed surface add up to a full sphere inside it, and to 0 outside.
    a, b, c = np.moveaxis(
        trimesh.unitize((triangles - points[:, None, None]).reshape(-1, 3)).reshape(300, -1, 3, 3),
        2,
        0,
    )
    angles = np.arctan2((a * np.cross(b, c)).sum(-1), 1 + (a * b + b * c + c * a).sum(-1))
    inside = np.flatnonzero(angles.sum(axis=1) > 1)
    assert len(inside) > 10 and rays.holders(points)[0].tolist() == inside.tolist()
    _, distances, _ = trimesh.proximity.closest_point_naive(trimesh.Trimesh(corners, faces), points)
    assert rays.are_near(points, 0.3).tolist() == (distances < 0.3).tolist()


def test_the_search_reports_its_progress_to_the_end():
    shares = []
    one, other = rod(1, 1, 500).translate((3, 0, 0)), rod(1, 1, 500).translate((0, 3, 0))
    searched(one, other, report=shares.append)
    assert shares == sorted(shares) and shares[0] < 0.5 and shares[-1] == pytest.approx(1)


def test_round_facets_cover_only_what_lies_between_flat_and_round():
    points, faces = solid(Manifold.cylinder(2, 1, 1, 12))
    walls = np.array([face for face in faces if np.ptp(points[list(face), 2])])
    facets = RoundFacets(Corners.of(points, walls, 1e-6), 1e-6)
    flat = math.cos(math.pi / 12)
    spots = np.array([(radius, 0, 1) for radius in (flat - 0.01, flat, 1, 1.01)])
    assert facets.cover(spots).tolist() == [False, True, True, False]
