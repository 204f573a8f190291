"""The paper's constructions, its elementary transforms and its remedies for gimbal lock."""

import math

import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import SLANT, X, Y, Z, apply, close, reference
from rotaxis_addon import constructions, elementary

NEAR_AXES = [s * e + n for s in (1, -1) for e in np.eye(3) for n in (0, 1e-300, 1e-12, 1e-7)]
FLOOR, FAR = (0, 0, 1, 0), (0, 0, 0, 1)


@pytest.mark.parametrize("angle", [0, 1e-9, -0.7, math.pi, 7, 1e6])
def test_constructions_agree_for_every_axis(angle):
    random = np.random.default_rng(0)
    for direction in (*NEAR_AXES, *random.normal(size=(20, 3))):
        axis = rx.Axis(random.normal(size=3) * 10, direction)
        first, square = axis.planes()
        oblique = rx.Plane(axis.point + axis.direction, square.normal - 3 * first.normal)
        for matrix in (
            constructions.by_reflections(first, square, angle),
            constructions.by_reflections(first, oblique, angle),
            constructions.by_eigensystem(axis, angle),
            constructions.by_stereohomology(axis, angle),
        ):
            close(matrix, rx.rotation_matrix(axis, angle), 1e-11)
            close(matrix, reference(axis, angle), 1e-8)


@pytest.mark.parametrize(
    ("matrix", "image"),
    [
        (elementary.projection((0, 0, 4, 1), FLOOR), (2, 4, 0)),
        (elementary.projection((1, 0, 1, 0), FLOOR), (-1, 2, 0)),
        (elementary.homology((0, 0, 1, 0), (0, 0, 1, -1), 3), (1, 2, 4)),
        (elementary.homology((1, 0, 0, 1), FAR, 2), (1, 1, 1)),
        (elementary.involution((0, 0, 1, 0), FLOOR), (1, 2, -2)),
        (elementary.involution((1, 1, 1, 1), FAR), (1, 0, 0)),
        (elementary.elation((1, 0, 0, 0), FLOOR, 0.5), (2, 2, 2)),
        (elementary.elation((0, 3, 4, 0), FAR, 5), (1, 5, 6)),
    ],
)
def test_elementary_images(matrix, image):
    close(apply(matrix, [(1, 2, 2)]), [image], 1e-14)


def test_a_misplaced_centre_is_an_error():
    for call, words in (
        (lambda: elementary.projection((1, 2, 0, 1), FLOOR), "lies on the plane"),
        (lambda: elementary.involution((1, 0, 0, 0), FAR), "lies on the plane"),
        (lambda: elementary.homology((0.1, 0.2, 0, 1), (1, 1, 0, -0.3), 2), "lies on the plane"),
        (lambda: elementary.elation((0, 0, 1e-3, 1), FLOOR, 1), "must lie on"),
        (lambda: elementary.elation((0, 0, 0, 0), FLOOR, 1), "no centre"),
        (lambda: elementary.projection((0, 0, 1), FLOOR), "4 numbers"),
        (lambda: constructions.by_reflections(*[Z.planes()[0]] * 2, 1), "parallel"),
    ):
        with pytest.raises(rx.RotaxisError, match=words):
            call()


def test_change_frame_carries_the_axis_along():
    frame = reference(SLANT, 1) @ np.diag([1e-6, 1e-6, 1e-6, 1])
    close(rx.change_frame(reference(Z, 2), frame), reference(Z.transformed(frame), 2), 1e-12)
    with pytest.raises(rx.RotaxisError, match="no inverse"):
        rx.change_frame(np.eye(4), np.diag([1, 1, 0, 1]))


def test_gimbal_lock_and_its_three_remedies():
    def margin(first, middle):
        return rx.gimbal_margin([first, Y, Z], [0.3, middle, -1.1])

    right, tilted = math.pi / 2, rx.Axis((0, 0, 0), (1, 0, 0.1))
    close([margin(X, 0), margin(X, right), margin(X, -right)], [1, 0, 0], 1e-12)
    close(margin(X, 1), 0.398, 1e-3)
    close(margin(moved := rx.Axis((0, 0.1, 0), (1, 0, 0)), right), 0.071, 1e-3)
    close(margin(tilted, right), 0.070, 1e-3)
    # Their limits: only a slide comes back; the lock has moved; not every tilt helps.
    close(np.cross(moved.transformed(reference(Y, right)).direction, Z.direction), 0, 1e-12)
    close(margin(tilted, right + math.atan(0.1)), 0, 1e-12)
    close(margin(rx.Axis((0, 0, 0), (1, 0.1, 0)), right), 0, 1e-12)
    with pytest.raises(rx.RotaxisError, match="three axes"):
        rx.gimbal_margin([X, Y], [0, 0])


@pytest.mark.parametrize("factor", [1e-200, 1e200])
def test_homogeneous_coordinates_may_have_any_scale(factor):
    up = np.multiply(FLOOR, factor)
    close(elementary.homology(up, up, 3), np.diag([1, 1, 3, 1]), 1e-15)
