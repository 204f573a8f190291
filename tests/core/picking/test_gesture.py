import math

import numpy as np
import pytest

from helpers import close, same_line
from rotaxis_addon.core.picking.gesture import Gesture, Reply, Stage
from rotaxis_addon.core.picking.hit import Hit
from rotaxis_addon.core.picking.view import View


def hit(*corners):
    corners = np.array(corners, dtype=float)
    kind = ("vertex", "edge", "face")[min(len(corners), 3) - 1]
    return Hit(kind, corners, corners.mean(axis=0), 1e-7)


def level(z):
    return hit((0, 0, z), (1, 0, z), (0, 1, z))


@pytest.fixture
def turning():
    gesture = Gesture()
    gesture.pick(hit((1, 0, 0), (0, 0, 0)))
    return gesture


def along_x(toward_viewer=True):
    """An orthographic view along the X axis, which is at the pixel (400, 400)."""
    side = 1 if toward_viewer else -1
    rows = [(0, side, 0, 0), (0, 0, 1, 0), (-side / 10, 0, 0, 0), (0, 0, 0, 1)]
    return View(np.array(rows, dtype=float), (800, 800))


def sweep(gesture, start, end, toward_viewer=True):
    for bearing in np.radians(np.linspace(start, end, 30)):
        mouse = 400 + 100 * math.cos(bearing), 400 + 100 * math.sin(bearing)
        gesture.follow(along_x(toward_viewer), mouse)
    return math.degrees(gesture.angle)


def test_the_three_ways_to_pick(turning):
    same_line(turning.axis, (0, 0, 0), (1, 0, 0))
    wall = hit((2, 0, 0), (2, 1, 0), (2, 0, 1))
    for first, second, point, direction in (
        (hit((0, 0, 3)), hit((0, 0, 1)), (0, 0, 0), (0, 0, -1)),
        (level(0), wall, (2, 0, 0), (0, 1, 0)),
        (level(0), level(2), (1 / 3, 1 / 3, 0), (0, 0, 1)),
    ):
        gesture = Gesture()
        assert gesture.press("LEFTMOUSE") is Reply.PICK
        gesture.pick(first)
        gesture.pick(first)
        assert (gesture.wanted[0], gesture.axis, bool(gesture.note)) == (first.kind, None, True)
        gesture.pick(second)
        same_line(gesture.axis, point, direction)
        assert gesture.press("LEFTMOUSE") is gesture.press("NUMPAD_ENTER") is Reply.CONFIRM
    assert "parallel" in gesture.note


def test_dragging_counts_on_steps_and_slows(turning):
    close(sweep(turning, 10, 743), 733)
    turning.ctrl = True
    close(math.degrees(turning.angle), 735)
    turning.shift = True
    close(sweep(turning, 23, 64), 737)
    turning.ctrl = turning.shift = False
    close(sweep(turning, 200, 210, toward_viewer=False), 727.1)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ("THREE ZERO", 30),
        ("MINUS ONE COMMA FIVE", -1.5),
        ("NUMPAD_4 NUMPAD_PERIOD NUMPAD_5 NUMPAD_MINUS", -4.5),
        ("PERIOD FIVE MINUS MINUS", 0.5),
        ("MINUS PERIOD", 0),
        ("NINE ONE BACK_SPACE X ZERO", 90),
        ("NINE BACK_SPACE", 20),
    ],
)
def test_typing_beats_the_mouse(turning, keys, expected):
    sweep(turning, 0, 20)
    assert {turning.press(key) for key in keys.split()} == {Reply.CARRY_ON}
    close(sweep(turning, 20, 20), expected, 1e-12)


def test_other_keyboards_and_radians(turning):
    turning.in_degrees = False
    for key, text in (("SIX", "-"), ("ONE", "1"), ("M", ","), ("FIVE", "5")):
        turning.press(key, text)
    assert turning.angle == -1.5


def test_the_view_keys_pass_through(turning):
    for gesture in (Gesture(), turning):
        for key in ("MIDDLEMOUSE", "WHEELUPMOUSE", "TRACKPADPAN", "NDOF_MOTION"):
            assert gesture.press(key) is Reply.NAVIGATE
        assert gesture.press("LEFTMOUSE", alt=True) is Reply.NAVIGATE
        assert gesture.press("ESC") is gesture.press("RIGHTMOUSE") is Reply.CANCEL
    assert Gesture().press("NUMPAD_7") is Reply.NAVIGATE


def test_turn_to_touch_or_aim(turning):
    sweep(turning, 0, 20)
    turning.press("T")
    assert turning.angle == 0
    turning.pick(hit((0, 2, 0)))
    turning.pick(level(3))
    assert (turning.stage, "misses by 1" in turning.note) == (Stage.TARGET, True)
    turning.pick(level(1))
    close(sweep(turning, 0, 50), 30)
    turning.press("TAB")
    turning.press("F")
    close([math.degrees(turning.angle), turning.axis.direction[0]], [-150, -1])
    turning.press("T")
    turning.pick(hit((0, 2, 0)))
    turning.pick(hit((4, 0, -9)))
    close(math.degrees(turning.angle), 90)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("90/2", 45),
        ("10+2*3", 16),
        ("-(10-4)/4", -1.5),
        ("360/(3+5", 45),
        ("10-2-3", 5),
        ("2*pi", math.tau),
        ("30*", 30),
        ("30q", 30),
        ("q30", 30),
    ],
)
def test_typed_arithmetic(turning, text, expected):
    for letter in text:
        turning.press("UNKNOWN", letter)
    close(math.degrees(turning.angle), expected, 1e-12)
    assert turning.press("RET") is Reply.CONFIRM


@pytest.mark.parametrize("text", ["90^2", "90/0", "90e2", "90)2"])
def test_what_is_no_arithmetic_never_changes_the_number_and_is_not_confirmed(turning, text):
    for letter in text:
        turning.press("UNKNOWN", letter)
    close(math.degrees(turning.angle), 90)
    assert turning.press("RET") is Reply.CARRY_ON
    assert text[2:] in turning.typed.fault
    turning.press("BACK_SPACE")
    assert turning.press("RET") is Reply.CONFIRM


def test_x_y_and_z_give_a_direction_through_one_point():
    gesture = Gesture(local_axes=np.array([(0, -2, 0), (2, 0, 0), (0, 0, 2)], dtype=float))
    gesture.press("X")
    assert gesture.axis is None
    gesture.pick(hit((1, 2, 3)))
    for key, direction in zip("XXXY", [(1, 0, 0), (0, 1, 0), (1, 0, 0), (0, 1, 0)], strict=True):
        gesture.press(key)
        same_line(gesture.axis, (1, 2, 3), direction)


def test_h_keeps_the_angle(turning):
    sweep(turning, 0, 40)
    assert turning.press("H") is Reply.CONFIRM
    close([turning.hinging, math.degrees(turning.angle)], [True, 40])


def from_above(degrees):
    """A perspective view from 6 away, which looks down on the origin at this angle."""
    up = math.radians(degrees)
    rows = [(1, 0, 0), (0, math.sin(up), math.cos(up)), (0, -math.cos(up), math.sin(up))]
    pose = np.eye(4)
    pose[:3, :3], pose[2, 3] = rows, -6
    lens = np.array([(2, 0, 0, 0), (0, 2, 0, 0), (0, 0, -1.002, -0.2), (0, 0, -1, 0)])
    return View(lens @ pose, (800, 800))


def drag_a_handle(view, start, end):
    gesture = Gesture()
    gesture.pick(hit((0, 0, -1), (0, 0, 1)))
    angles = []
    for bearing in np.radians(np.linspace(start, end, 20)):
        x, y, _, w = view.matrix @ (2 * math.cos(bearing), 2 * math.sin(bearing), 0, 1)
        gesture.follow(view, (400 + 400 * x / w, 400 + 400 * y / w))
        angles.append(math.degrees(gesture.angle))
    return angles


@pytest.mark.parametrize("tilt", [10, 45, 90, -30])
def test_the_part_goes_where_the_mouse_goes(tilt):
    close(drag_a_handle(from_above(tilt), -10, -70)[-1], -60)


def test_seen_edge_on_the_turn_rolls_steadily_with_the_near_side():
    steps = np.diff(drag_a_handle(from_above(0), -120, -60))
    assert steps.min() > 0
    assert steps.max() < 1.5 * steps.min()
