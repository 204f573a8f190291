import math

import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import X, Z, apply, close, reference, same_line


def height(z):
    return rx.Plane((0, 0, z), (0, 0, 1))


def test_reported_cases():
    close(np.degrees(rx.angles_to_plane(X, (0, 2, 0), height(1))), [30, 150], 1e-12)
    with pytest.raises(rx.RotaxisError, match=r"never reaches.*misses by 1\."):
        rx.angles_to_plane(X, (0, 2, 0), height(3))
    close(rx.angle_between(Z, (1, 0, 1), (0, -3, 5)), -math.pi / 2, 1e-15)


def test_edge_cases():
    assert rx.angles_to_plane(X, (0, 2, 0), height(-2)) == [-math.pi / 2]
    assert rx.angles_to_plane(X, (0, 2, 0), height(0)) == [0, math.pi]
    assert rx.angles_to_plane(Z, (0, 2, 1), height(1)) == [0]
    assert rx.angle_between(Z, (1, 0, 0), (-1, -0.0, 0)) == math.pi
    with pytest.raises(rx.RotaxisError, match="on the axis"):
        rx.angle_between(Z, (0, 0, 4), (1, 0, 0))


@pytest.mark.parametrize("size", [1e-6, 1, 1e6])
def test_a_known_turn_is_found_again(size):
    random = np.random.default_rng(0)
    for point, direction, tip, normal in random.normal(size=(100, 4, 3)) * size:
        axis, angle = rx.Axis(point, direction), random.uniform(-3, 3)
        (end,) = apply(reference(axis, angle), [tip])
        close(rx.angle_between(axis, tip, end + direction), angle, 1e-12)
        first, second = rx.angles_to_plane(axis, tip, rx.Plane(end, normal))
        assert abs(first) <= abs(second)
        close(min(abs(first - angle), abs(second - angle)), 0, 1e-9)


@pytest.mark.parametrize("size", [1e-6, 1, 1e6])
@pytest.mark.parametrize("angles", [(0, 0.1, 2), (0, 0.01, 0.02, 0.03, 0.4), (0, 1, 1.1, 3, 5)])
def test_circles_and_uneven_arcs(size, angles):
    axis = rx.Axis(np.multiply((3, -1, 2), size), (1, 2, 2))
    start = axis.point + np.multiply((2, -1, 0), size)
    found = rx.Axis.from_circle([apply(reference(axis, a), [start])[0] for a in angles])
    same_line(rx.Axis(found.point / size, found.direction), (3, -1, 2), (1, 2, 2), 1e-10)
    with pytest.raises(rx.RotaxisError, match="one line"):
        rx.Axis.from_circle(np.outer(angles, axis.point))
