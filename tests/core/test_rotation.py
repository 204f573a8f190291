import copy
import math
import pickle
import subprocess
import sys
from pathlib import Path

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rotaxis_addon as rx
from helpers import SLANT, X, Z, apply, close, reference, same_line


def signed(low, high):
    return st.builds(lambda s, e: s * 10.0**e, st.sampled_from([-1, 1]), st.floats(low, high))


angles = signed(-12, 6) | st.floats(-7, 7)
points = st.tuples(*[signed(-9, 9) | st.just(0.0)] * 3)
axes = st.builds(rx.Axis, points, points.filter(any))


def exact_change(axis, angle):
    """R − I in 60 digits, as the exponential of the twist."""
    with mpmath.workdps(60):
        direction = mpmath.matrix(axis.direction.tolist())
        a, b, c = direction / mpmath.norm(direction)
        cross = mpmath.matrix([[0, -c, b], [c, 0, -a], [-b, a, 0]])
        change = mpmath.expm(cross * angle) - mpmath.eye(3)
        shift = -change * mpmath.matrix(axis.point.tolist())
        return np.array(change.tolist(), dtype=float), np.array(list(shift), dtype=float)


@pytest.mark.parametrize("angle", [0, 0.3, math.pi / 2, math.pi, -2.5, 40])
def test_textbook_example(angle):
    c, s = math.cos(angle), math.sin(angle)
    rows = [
        [45 * c + 4, 12 - 12 * c - 21 * s, 6 * c - 42 * s - 6, 0],
        [12 - 12 * c + 21 * s, 36 + 13 * c, 18 * c + 14 * s - 18, 0],
        [6 * c + 42 * s - 6, 18 * c - 14 * s - 18, 40 * c + 9, 0],
        [108 - 108 * c - 231 * s, 79 - 79 * c + 112 * s, 230 - 230 * c + 70 * s, 49],
    ]
    close(rx.rotation_matrix(SLANT, angle), np.transpose(rows) / 49, 1e-14)


@pytest.mark.parametrize("angle", [1e-9, 1e-4, 1.0, math.pi, 1e5])
def test_agrees_with_mpmath_relative_to_the_size_of_the_turn(angle):
    change, shift = exact_change(SLANT, angle)
    matrix = rx.rotation_matrix(SLANT, angle)
    close(matrix[:3, :3], np.eye(3) + change, 1e-15)
    close(matrix[:3, 3], shift, 1e-15 * np.linalg.norm(shift))


@given(axes, st.floats(-7, 7))
def test_agrees_with_scipy(axis, angle):
    size = max(1, np.abs(axis.point).max())
    close(rx.rotation_matrix(axis, angle), reference(axis, angle), 1e-14 * size)


@given(axes, angles, signed(-9, 9))
def test_the_axis_stays_fixed(axis, angle, along):
    point = axis.point + along * axis.direction
    size = np.abs(axis.point).max() + abs(along)
    close(rx.rotate_points(point, axis, angle), point, 1e-14 * size)
    close(apply(rx.rotation_matrix(axis, angle), [point])[0], point, 1e-14 * size)


@given(axes, angles, points, points)
def test_distances_hold(axis, angle, a, b):
    turned = rx.rotate_points([a, b], axis, angle)
    close(math.dist(*turned), math.dist(a, b), 1e-14 * np.abs([a, b, axis.point]).max())


@given(axes, angles, angles)
def test_angles_add(axis, first, second):
    product = rx.rotation_matrix(axis, first) @ rx.rotation_matrix(axis, second)
    tolerance = 1e-14 * max(1, np.abs(axis.point).max()) * max(1, abs(first), abs(second))
    close(product, rx.rotation_matrix(axis, first + second), tolerance)


def test_many_angles_and_many_points():
    close(rx.rotation_matrix(SLANT, [0.1, 2]), [reference(SLANT, a) for a in (0.1, 2)], 1e-14)
    assert rx.rotation_matrix(SLANT, []).shape == (0, 4, 4)
    cloud = np.random.default_rng(1).normal(size=(20_000, 3))
    close(rx.rotate_points(cloud, SLANT, 1), apply(reference(SLANT, 1), cloud), 1e-13)
    assert rx.rotate_points([], SLANT, 1).shape == (0, 3)


def test_quarter_turns_are_exact():
    assert rx.rotate_points((0, 1, 0), X, math.pi / 2).tolist() == [0, 0, 1]
    assert set(rx.rotation_matrix(Z, math.radians(270)).flat) == {-1, 0, 1}


@pytest.mark.parametrize("size", [1e-200, 1e-9, 1, 1e200])
def test_any_size_of_model(size):
    close(rx.Axis.from_points((size, 0, 0), (size, size, 0)).direction, (0, 1, 0), 0)
    close(rx.Plane.from_points((0, 0, 0), (size, 0, 0), (0, size, 0)).normal, (0, 0, 1), 0)


def test_planes():
    floor, wall = rx.Plane((7, 1, 0), (0, 0, 1)), rx.Plane((2, 3, 9), (3, 0, 0))
    same_line(rx.Axis.from_planes(floor, wall), (2, 0, 0), (0, 1, 0), 1e-15)
    assert wall.coefficients.tolist() == [1, 0, 0, -2]
    ramp = rx.Plane((3, 0, 1), (-1, 0, 1))
    same_line(rx.Axis.from_planes(floor, ramp), (2, 0, 0), (0, -1, 0), 1e-14)


@given(axes)
def test_an_axis_is_where_its_planes_meet(axis):
    same_line(rx.Axis.from_planes(*axis.planes()), axis.point, axis.direction, 1e-14)


def test_an_axis_is_a_value():
    assert SLANT.reversed().reversed() == pickle.loads(pickle.dumps(SLANT)) == copy.copy(SLANT)
    assert len({SLANT, SLANT.reversed(), copy.deepcopy(SLANT)}) == 2
    with pytest.raises(ValueError, match="read-only"):
        SLANT.point[0] = 1
    with pytest.raises(AttributeError):
        SLANT.point = (0, 0, 0)


def test_transformed():
    matrix = -3 * np.array([[2, 0, 0, 1], [0, 1, 1, 0], [0, 0, -1, 0], [0.01, 0, 0, 1]])
    start, end = apply(matrix, [(2, 1, 5), (4, 7, 2)])
    same_line(SLANT.transformed(matrix), start, end - start, 1e-14)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rx.Axis((0, 0, 0), (0, 0, 0)), "has a length"),
        (lambda: rx.Axis((0, math.nan, 0), (0, 0, 1)), "NaN"),
        (lambda: rx.Axis((0, 0), (0, 0, 1)), "3 numbers"),
        (lambda: rx.Axis("123", (0, 0, 1)), "real numbers"),
        (lambda: rx.Axis(None, (0, 0, 1)), "real numbers"),
        (lambda: rx.Axis.from_points((1, 2, 3), (1, 2, 3)), "coincide"),
        (lambda: rx.Axis.from_planes(X.planes()[0], X.planes()[0]), "parallel"),
        (lambda: rx.Plane.from_points((0, 0, 0), (0.1, 0.1, 0.1), (3, 3, 3)), "one line"),
        (lambda: rx.rotation_matrix(X, math.inf), "finite"),
        (lambda: rx.rotation_matrix(X, 1j), "real numbers"),
        (lambda: rx.rotation_matrix((0, 0, 1), 1.0), "Axis"),
        (lambda: rx.rotate_points([(0, 0, math.inf)], X, 1), "finite"),
        (lambda: rx.rotate_points([(0, 0), (1, 1, 1)], X, 1), "equal length"),
        (lambda: rx.rotate_points([(0, 0)], X, 1), "n×3"),
        (lambda: Z.transformed(np.diag([1, 1, 0, 1])), "collapses"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rx.RotaxisError, match=message):
        call()


def test_the_core_never_loads_blender():
    code = (
        "import pkgutil, sys, importlib, rotaxis_addon.core as core\n"
        "for module in pkgutil.iter_modules(core.__path__, core.__name__ + '.'):\n"
        "    importlib.import_module(module.name)\n"
        "assert not {'bpy', 'bmesh', 'mathutils'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(rx.__file__).parents[1])
