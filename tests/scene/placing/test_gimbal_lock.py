import math
import warnings

import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import add_mesh, apply, at, reference, shown_points

pytestmark = pytest.mark.usefixtures("scene")
FORWARD, SIDEWAYS = rx.Axis((1, 0, -1), (0, 1, 0)), rx.Axis((0, 1, -1), (-1, 0, 0))


def worst_miss_of_second_roll(cube, first_angle):
    rx.key_turn([cube], FORWARD, first_angle, 1, 13)
    at(13)
    start = shown_points(cube)
    rx.key_turn([cube], SIDEWAYS, math.pi / 2, 13, 25)
    misses = []
    for frame in np.arange(13, 25.1, 0.25):
        at(frame)
        wanted = apply(reference(SIDEWAYS, (frame - 13) * math.pi / 24), start)
        misses.append(np.linalg.norm(shown_points(cube) - wanted, axis=1).max())
    return max(misses)


@pytest.mark.parametrize("mode", ["XYZ", "ZYX", "YXZ"])
def test_a_roll_out_of_gimbal_lock_stays_on_its_arc(mode):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        miss = worst_miss_of_second_roll(add_mesh(rotation_mode=mode), math.pi / 2)
    assert miss < 0.005  # The chord of the cube's middle is 0.003 off.


@pytest.mark.filterwarnings("ignore:.*a later turn")
def test_near_gimbal_lock_the_advice_works():
    cube = add_mesh()
    with pytest.warns(UserWarning, match="gimbal lock.*Quaternion"):
        assert worst_miss_of_second_roll(cube, math.radians(89)) > 0.02
    at(1)
    cube.rotation_mode = "QUATERNION"
    assert worst_miss_of_second_roll(cube, math.radians(89)) < 0.005
