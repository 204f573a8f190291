"""Rolling. Slip is measured on what Blender plays, or against a length that is known."""

import bpy
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import add, add_mesh, apply, at, close, select, world
from rotaxis_addon.core.errors import RotaxisWarning
from rotaxis_addon.scene.records.joint_channel import value_curve

pytestmark = [
    pytest.mark.usefixtures("scene"),
    pytest.mark.filterwarnings("error::rotaxis_addon.core.errors.RotaxisWarning"),
]
RADIUS, TRACK, BASE = 0.3, 0.8, 2.5


def add_wheel(body, x, y, steered=False):
    """The car heads along X. The hinge's own point is at the middle of the axle."""
    bearings = np.linspace(0, 2 * np.pi, 16, endpoint=False)
    rim = RADIUS * np.column_stack([np.cos(bearings), 0 * bearings, np.sin(bearings)])
    points = np.vstack([np.add(rim, (x, y + side, RADIUS)) for side in (-0.1, 0.1)])
    tyre, kingpin = add_mesh(points, [range(16), range(16, 32)], "Tyre"), None
    if steered:
        mount, body = body, add("Knuckle")
        kingpin = rx.add_hinge([body], rx.Axis((x, 0.8 * y, 0), (0, 0, 1)), "Kingpin", mount)
    return rx.add_hinge([tyre], rx.Axis((x, 0, RADIUS), (0, np.sign(y), 0)), "Axle", body), kingpin


def drive(body, path, index, expression):
    body.driver_add(path, index).driver.expression = expression


def angle_at(hinge, frame):
    at(frame)
    return hinge.angle


@pytest.mark.parametrize("scale", [(1, 1, 1), (2, -2, 2)])
def test_each_wheel_rolls_its_own_way_round_a_bend_and_back(scale):
    turntable = add("Turntable")
    body = add("Body", parent=turntable)
    rear = [add_wheel(body, 0, y)[0] for y in (TRACK, -TRACK)]
    front, kingpin = add_wheel(body, BASE, TRACK, steered=True)
    body.location.y, turntable.scale = -6, scale
    drive(turntable, "rotation_euler", 2, "sin(clamp(frame - 5, 0, 40) / 15)")
    rx.key_rolling([*rear, front], 1, 50, [kingpin])
    # The front wheel lies 0.2 tracks from its kingpin, toward the middle of the bend.
    bends = 6 - TRACK, -6 - TRACK, np.hypot(BASE, 6 - 0.8 * TRACK) - 0.2 * TRACK
    for frame in (3, 20, 29, 50):
        turned = np.sin(np.clip(frame - 5, 0, 40) / 15) * np.sign(scale[1])  # Mirrored, it backs.
        for wheel, bend in zip([*rear, front], bends, strict=True):
            close(angle_at(wheel, frame), turned * bend / RADIUS, 2e-4)
        close(kingpin.angle, np.arctan2(BASE, 6 - 0.8 * TRACK), 2e-3)


@pytest.mark.parametrize("pitches", [True, False])
def test_a_hill(pitches):
    body = add("Body")
    wheel, _ = add_wheel(body, 0, TRACK)
    drive(body, "location", 0, "10 * sin(frame / 40)")
    drive(body, "location", 2, "10 * cos(frame / 40)")
    if pitches:
        drive(body, "rotation_euler", 1, "frame / 40")
    rx.key_rolling([wheel], -20, 20)
    travel = 10 + RADIUS * pitches
    close(angle_at(wheel, 20) - angle_at(wheel, -20), travel / RADIUS - pitches, 1e-4)


def test_the_button_steers_along_a_path_and_replaces_its_keys(addon):
    curve = bpy.data.curves.new("Road", "CURVE")
    spline = curve.splines.new("NURBS")
    spline.points.add(4)
    spline.points.foreach_set("co", np.ravel([(8.0 * n, 5 * (n % 2), 0, 1) for n in range(5)]))
    spline.use_endpoint_u, spline.order_u, spline.resolution_u = True, 5, 64
    body, road = add("Body"), add("Road", curve)
    wheel, kingpin = add_wheel(body, BASE, TRACK, steered=True)
    (tyre,) = wheel.object.children
    follow = body.constraints.new("FOLLOW_PATH")
    follow.target, follow.forward_axis, follow.use_curve_follow = road, "FORWARD_X", True
    curve.use_path = follow.use_fixed_location = True
    drive(follow, "offset_factor", -1, "0.1 + frame / 120")
    select(tyre, kingpin.object)
    for stretch in (1, 1.3):
        spline.points[2].co.y *= stretch
        spline.points[3].co.y *= stretch
        bpy.ops.rotaxis.key_rolling(frame_end=80)
    assert len(value_curve(wheel.object).keyframe_points) == 80
    matrices = []
    for frame in np.arange(1, 80.01, 0.1):
        at(frame)
        matrices.append(world(tyre))
    centres = np.array([apply(each, [(BASE, TRACK, RADIUS)])[0] for each in matrices])
    steps, axles = np.diff(centres, axis=0), np.array(matrices)[1:, :3, 1]
    way = np.linalg.norm(steps, axis=1).sum()
    assert abs((wheel.angle - angle_at(wheel, 1)) * RADIUS - way) < 5e-4 * way
    assert np.abs((steps * axles).sum(axis=1)).sum() < 5e-3 * way


def test_skid_is_told_and_bad_input_changes_nothing():
    body = add("Body")
    wheel, _ = add_wheel(body, 0, TRACK)
    _, kingpin = add_wheel(body, BASE, TRACK, steered=True)
    bare = rx.add_hinge([add()], rx.Axis((0, 0, 1), (0, 1, 0)), mount=body)
    drive(body, "location", 0, "0.4 * frame")
    drive(body, "location", 1, "0.3 * frame")
    for arguments, words in (
        (([wheel], 9, 1), "must come after"),
        (([wheel], 1, 9, [kingpin]), "steers none"),
        (([wheel, kingpin], 1, 9), "upright"),
        (([wheel, bare], 1, 9), "give the radius"),
        (([wheel], 1, 9, (), -1), "above 0"),
    ):
        with pytest.raises(rx.RotaxisError, match=words):
            rx.key_rolling(*arguments)
    assert not bpy.data.actions
    with pytest.warns(RotaxisWarning):
        (warning,) = rx.key_rolling([bare], 1, 11, radius=2).warnings
    assert "skids sideways for 60%" in warning
    close(angle_at(bare, 11), 2)
