"""Key wheels, and the hinges that steer them, from the travel of their mounts."""

from collections.abc import Iterable
from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, collecting_warnings, warn
from ...core.inputs import Array, as_number, require_type
from ...core.poses.motion import is_flat
from ...core.rig.kinematics import own_motion
from ...core.rig.limb import attitudes_of
from ...core.rig.wheels import roll, steer
from ...core.vectors import determinants, length, transform_points
from .. import current
from ..contact.soups import soup_of
from ..evaluation import evaluated
from ..hierarchy import ancestors, children_by_parent
from ..joints.survey import Children, as_tree, members_on
from ..records.joint_channel import value_of
from ..records.joint_pose import axis_of_joint, frame_of
from ..records.joint_record import is_hinge, limits_of
from ..rigs.joint_views import Hinge
from ..rigs.posing import require_posable, why_it_cannot_move
from ..unkeyed_poses import visiting_frames
from .every_frame import key_frames, visit, whole_frames

_SAMPLES = 4  # In each frame.
_UPRIGHT = 0.7  # The Z of an axis that is within 45° of the vertical.
_TREAD = 0.9  # Of the radius. What lies further in, such as an axle, does not move the centre.
_KINGPIN = 1.5  # In radii: how far from its steering axis a wheel's axle may pass, as a caster's.
_NOTICED_SKID = 0.01  # Of the distance.


class Rolled(NamedTuple):
    """What there is to know of the keyed wheels."""

    warnings: list[str]


class Wheel(NamedTuple):
    hinge: Object
    centre: Array  # In the hinge's rigid frame.
    radius: float


def key_rolling(
    wheels: Iterable[Hinge],
    frame_start: int,
    frame_end: int,
    steering: Iterable[Hinge] = (),
    radius: float | None = None,
) -> Rolled:
    """Key hinges to roll on the ground below them as their mount travels, in place of their keys.

    The `steering` hinges point their wheels along the way. By default the parts give the radius.
    """
    frames = whole_frames(frame_start, frame_end)
    hinges, kingpins = _empties(wheels, "wheel"), _empties(steering, "steering hinge")
    if not hinges:
        raise RotaxisError("Give at least one wheel's hinge")
    if radius is not None and as_number(radius, "radius") <= 0:
        raise RotaxisError("The radius must be above 0: leave it out to have it measured")
    steered = _wheels_by_kingpin(hinges, kingpins)
    times = np.linspace(frames[0], frames[-1], _SAMPLES * (len(frames) - 1) + 1)
    keyed: set[Object] = set()
    with collecting_warnings() as warnings, visiting_frames(keyed), evaluated(hinges + kingpins):
        require_posable(hinges + kingpins)
        current.scene().frame_set(int(frames[0]))
        children = children_by_parent()
        measured = {hinge: _measured(hinge, children, radius) for hinge in hinges}
        starts = {hinge: value_of(hinge) for hinge in hinges}
        depths = as_tree(kingpins)
        for depth in sorted(set(depths.values())):  # One that rides on another must wait for it.
            level = [kingpin for kingpin in kingpins if depths[kingpin] == depth]
            _key_steering({pin: [measured[each] for each in steered[pin]] for pin in level}, times)
            keyed.update(level)
        angles = {
            hinge: _angles(measured[hinge], travel, starts[hinge], times)
            for hinge, travel in _travels(hinges, times).items()
        }
        key_frames(frames, angles)
        keyed.update(hinges)
    for warning in warnings:
        warn(warning)
    return Rolled(warnings)


def wheels_among(joints: list[Object]) -> list[Object]:
    """Keep the evaluated hinges that lie level enough to roll, and carry no other such."""
    level = [joint for joint in joints if is_hinge(joint) and not _is_upright(joint)]
    carriers = {obj for hinge in level for obj in ancestors(hinge.parent)}
    return [hinge for hinge in level if hinge not in carriers]


def steering_of(wheels: list[Object]) -> list[Object]:
    """Guess which free hinges steer these evaluated wheels: upright ones, close above them."""
    children, found = children_by_parent(), []
    for wheel in wheels:
        above = next(filter(is_hinge, ancestors(wheel.parent)), None)
        if above is None or not _is_upright(above) or why_it_cannot_move(above):
            continue
        axle, kingpin = axis_of_joint(wheel), axis_of_joint(above)
        apart = abs((axle.point - kingpin.point) @ np.cross(axle.direction, kingpin.direction))
        if apart <= _KINGPIN * _tread_of(wheel, children)[1]:
            found.append(above)
    return list(dict.fromkeys(found))


def _empties(hinges: Iterable[Hinge], name: str) -> list[Object]:
    given = hinges if isinstance(hinges, Iterable) else [hinges]
    return list(dict.fromkeys(require_type(each, Hinge, name).object for each in given))


def _wheels_by_kingpin(wheels: list[Object], kingpins: list[Object]) -> dict[Object, list[Object]]:
    steered: dict[Object, list[Object]] = {kingpin: [] for kingpin in kingpins}
    for wheel in wheels:
        if wheel in steered:
            raise RotaxisError(f'"{wheel.name}" cannot both roll and steer: give it once')
        nearest = next((obj for obj in ancestors(wheel) if obj in steered), None)
        if nearest is not None:
            steered[nearest].append(wheel)
    for kingpin, own in steered.items():
        if not own:
            raise RotaxisError(
                f'"{kingpin.name}" steers none of these wheels: mount a wheel\'s hinge on it'
            )
    return steered


def _is_upright(hinge: Object) -> bool:
    return abs(axis_of_joint(hinge).direction[2]) > _UPRIGHT


def _measured(hinge: Object, children: Children, radius: float | None) -> Wheel:
    along, own_radius = _tread_of(hinge, children)
    if abs(axis_of_joint(hinge).direction[2]) > 0.99:
        raise RotaxisError(
            f'The axis of "{hinge.name}" is upright, so it cannot roll: leave it out'
        )
    if radius is None and not own_radius:
        raise RotaxisError(f'"{hinge.name}" carries no mesh to measure: give the radius')
    return Wheel(hinge, np.array([0, 0, along]), own_radius if radius is None else float(radius))


def _tread_of(hinge: Object, children: Children) -> tuple[float, float]:
    """Measure how far along the axis the tread's middle lies, and its radius. 0 with no mesh."""
    to_hinge = np.linalg.inv(_rigid(hinge, frame_of(hinge)[None])[0])
    points, _, _ = soup_of(members_on(hinge, children), to_hinge)
    if not len(points):
        return 0.0, 0.0
    radii = length(points[:, :2])
    tread = points[radii >= _TREAD * radii.max(), 2]
    return float(tread.min() + tread.max()) / 2, float(radii.max())


def _rigid(hinge: Object, frames: Array) -> Array:
    """Take scales and mirrors out of a hinge's frames. A rising value still turns X toward Y."""
    if is_flat(frames).any():
        raise RotaxisError(f'"{hinge.name}" or its mount has a zero scale: give it one')
    rigid = frames.copy()
    rigid[:, :3, 2] *= np.sign(determinants(frames[:, :3, :3]))[:, None]
    rigid[:, :3, :3] = attitudes_of(rigid)
    return rigid


def _travels(hinges: list[Object], times: Array) -> dict[Object, Array]:
    """Sample the rigid frame that each hinge would have at rest."""
    frames, values = np.empty((len(hinges), len(times), 4, 4)), np.empty((len(hinges), len(times)))
    for step, _ in enumerate(visit(times)):
        frames[:, step] = [frame_of(hinge) for hinge in hinges]
        values[:, step] = [value_of(hinge) for hinge in hinges]
    at_rest = frames @ own_motion("HINGE", -values.ravel()).reshape(frames.shape)
    return {hinge: _rigid(hinge, own) for hinge, own in zip(hinges, at_rest, strict=True)}


def _key_steering(steered: dict[Object, list[Wheel]], times: Array) -> None:
    angles = {}
    for kingpin, travel in _travels(list(steered), times).items():
        wheels = steered[kingpin]
        to_kingpin = np.linalg.inv(_rigid(kingpin, frame_of(kingpin)[None])[0])
        frames = [to_kingpin @ _rigid(each.hinge, frame_of(each.hinge)[None])[0] for each in wheels]
        centres = [transform_points(f, each.centre) for f, each in zip(frames, wheels, strict=True)]
        found = steer(travel, np.mean(centres, axis=0), frames[0][:3, 2], limits_of(kingpin))
        angles[kingpin] = found[::_SAMPLES]
    key_frames(times[::_SAMPLES], angles)


def _angles(wheel: Wheel, travel: Array, start: float, times: Array) -> Array:
    """Give the wheel's angle at each whole frame, and warn of what it cannot do."""
    name = wheel.hinge.name
    steps, distances, skids = roll(travel, wheel.centre, wheel.radius)
    way = np.hypot(distances, skids).sum()
    if way < 1e-4 * wheel.radius:
        warn(f'"{name}" does not travel in these frames: animate what it is mounted on')
    elif skids.sum() > _NOTICED_SKID * way:
        warn(
            f'"{name}" skids sideways for {skids.sum() / way:.0%} of its way, '
            f"most at frame {times[skids.argmax()]:.0f}"
        )
    angles = start + np.append(0, steps.cumsum())[::_SAMPLES]
    allowed = np.clip(angles, *limits_of(wheel.hinge) or (-np.inf, np.inf))
    if (allowed != angles).any():
        warn(f'"{name}" stops rolling at its limits: turn them off')
    return allowed
