"""Circles and round surfaces of bare triangles, with no Blender."""

import numpy as np
import pytest
from manifold3d import Manifold
from scipy.spatial.transform import Rotation

from parts import block, rod, scattered, solid, split
from rotaxis_addon.core.assemblies.all_circles import Body
from rotaxis_addon.core.assemblies.joint_axes import Clue, Joint

TURN = Rotation.from_rotvec((0.4, -1.1, 0.7))
SHIFT = np.array([30, -20, 11])


def body(shape):
    """Somewhere untidy, in single precision, and with loose faces."""
    points, faces = split(*(solid(shape) if isinstance(shape, Manifold) else shape))
    points = (TURN.apply(points) + SHIFT).astype(np.float32).astype(float)
    return Body(points, np.array(faces), 5e-6)


def miss(axis):
    """Of the Z axis: in degrees, and as a distance."""
    x, y, _ = TURN.inv().apply(axis.point - SHIFT)
    return np.degrees(np.arcsin(np.hypot(*TURN.inv().apply(axis.direction.copy())[:2]))), np.hypot(
        x, y
    )


def test_all_the_rims_of_a_plate_are_found_at_once():
    holes = {(3, 1): (0.5, 12), (-4, 2): (1.5, 64), (0, -3): (0.8, 6)}
    plate = block(14, 10, 2)
    for (x, y), (radius, sides) in holes.items():
        plate -= rod(radius, 9, sides).translate((x, y, 0))
    circles = body(plate).circles
    found = np.column_stack([TURN.inv().apply(circles.centers - SHIFT), circles.radii])
    expected = [(*at, z, radius) for at, (radius, _) in holes.items() for z in (-1, 1)]
    np.testing.assert_allclose(sorted(found.round(3).tolist()), sorted(expected), atol=1e-3)
    np.testing.assert_allclose(np.abs(circles.normals @ TURN.apply((0, 0, 1))), 1, atol=1e-6)
    assert not len(body(block(3, 4, 5)).circles.radii)


def test_a_horn_outweighs_the_screws_that_stand_round_it():
    servo = block(40, 20, 10).translate((8, 0, -7)) + rod(10, 2, 32).translate((0, 0, -1))
    arm = (rod(10, 3, 32) + block(60, 8, 3).translate((-30, 0, 0))).translate((0, 0, 1.5))
    for bearing in (45, 135, 225, 315):
        hole = rod(1, 9, 12).translate((7, 0, 0)).rotate((0, 0, bearing))
        servo, arm = servo - hole, arm - hole
    best, *others = Joint(body(arm), body(servo)).candidates
    assert best.sure and max(miss(best.axis)) < 1e-3
    assert sum(each.clue is Clue.SHARED_CIRCLES for each in others) == 4
    assert not any(each.sure for each in others)


def test_a_rim_with_uneven_steps_is_found_from_the_other_side():
    random = np.random.default_rng(3)
    rings = []
    for radius, height in ((5, 0), (5.3, 0.1), (5.5, 4)):
        bearings = np.cumsum(random.choice([2, 9, 31], 40)) % 360
        bearings = np.radians(np.append(bearings, np.arange(0, 360, 40)))
        rings += [(radius * np.cos(each), radius * np.sin(each), height) for each in bearings]
    knob = body(Manifold.hull_points(rings))
    knob.circles = knob.circles.take([])
    best = Joint(knob, body(rod(5, 4, 48).translate((0, 0, -2.05)))).best
    assert best.sure and max(miss(best.axis)) < 1e-2


@pytest.mark.parametrize("seed", range(3))
def test_surfaces_without_circles_slide_about_an_axis_that_is_never_sure(seed):
    def waist(radius):
        return lambda t: (radius + 0.6 * (t - 0.5) ** 2, 2 * t)

    inner, inner_faces = scattered(waist(1), seed, 1500)
    outer, outer_faces = scattered(waist(1.01), seed + 10, 1500)
    shaft = body((inner, inner_faces))
    sleeve = body((outer, [face[::-1] for face in outer_faces]))
    best = Joint(shaft, sleeve).best
    assert best.clue is Clue.SLIDING and not best.sure
    tilt, shift = miss(best.axis)
    assert tilt < 0.5 and shift < 0.015
