"""A found hinge opens the way that its part is free to go, and a jammed part gets none."""

import made_joints as made
import numpy as np
import pytest
from made_joints import added, box, pin, placing

import rotaxis_addon as rx
from helpers import same_line

pytestmark = pytest.mark.usefixtures("scene")
PLACES = {
    "upright": np.eye(4),
    "upside down": np.diag([1.0, -1, -1, 1]),
    "slanted": placing(far=3, seed=1),
    "slanted otherwise": placing(far=3, seed=2),
}
each_place = pytest.mark.parametrize("matrix", PLACES.values(), ids=PLACES)


@each_place
@pytest.mark.parametrize("is_mirrored", [False, True])
@pytest.mark.parametrize("parts", [made.door(stop=True), made.chest()], ids=["door", "chest"])
def test_a_positive_angle_opens_what_was_found(parts, is_mirrored, matrix):
    if is_mirrored:  # Hung on its other side, it opens the other way round.
        parts = {name: shape.mirror((1, 0, 0)) for name, shape in parts.items()}
    fixed, leaf = added(parts, matrix)
    opening = -matrix[:3, 2] if is_mirrored else matrix[:3, 2]
    # A lid's two long edges are alike, so either may come first.
    axes = [found.axis for found in rx.find_axes([leaf], [fixed])]
    axis = next(each for each in axes if made.is_on(each, made.placed_z(matrix), 1e-4))
    same_line(axis, matrix[:3, 3], opening, 1e-4)


@each_place
@pytest.mark.parametrize("is_jammed", [False, True])
def test_an_arm_on_a_pin_is_no_hinge_if_it_is_held_between_two_walls(is_jammed, matrix):
    arm = box((-1, -1, 0), (7, 1, 5))
    base = box((-3, -3, -2), (8, 3, -1)) + pin(0.6, -2, 1)
    if is_jammed:
        base += box((1.5, -3, -2), (8, 3, 5)) - box((0, -1.01, -3), (9, 1.01, 6))
    # With no third part, the user has said that the two are hinged.
    foot = box((-2, -2, -2.5), (-1.5, -1.5, -2))
    base, arm, foot = added({"Base": base, "Arm": arm - pin(0.61, -1, 6), "Foot": foot}, matrix)
    assert made.is_on(rx.find_axes([arm], [base])[0].axis, made.placed_z(matrix), 1e-4)
    hinged = [found.part for found in rx.find_hinges([arm, foot], base)]
    assert hinged == ([] if is_jammed else [arm])
