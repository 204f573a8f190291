"""Work out the location and rotation of objects or bones at each step of a turn."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, cast

from bpy.types import Object, PoseBone
import numpy as np

from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.poses import rotation_modes
from ...core.poses.motion import Motion, is_flat
from ...core.vectors import length, unit
from ..animation import transform_drivers
from ..bones.bone_move import BoneMove
from ..bones.bone_plan import bone_paths
from ..editability import is_library_data
from ..evaluation import evaluated
from ..objects.move_order import tops_if_plain
from ..objects.object_move import ObjectMove
from ..objects.object_writer import channel_paths
from ..objects.parent_spaces import parent_spaces
from ..solver.channels import Blockers, Paths, solve_channels
from ..solver.property_table import Posed, PropertyTable

_NO_KEY_HOLDS_IT = "no key can hold a turn under an unevenly scaled parent; use a hinge"


class Track(NamedTuple):
    """The channels of one object or bone at each of f steps."""

    location: Array  # f×3.
    rotation: Array  # f×3 or f×4, as its rotation mode has it.


class Samples(NamedTuple):
    """A turn, step by step. Items that ride on a turning parent have no track."""

    tracks: dict[Posed, Track]
    blocked: dict[Posed, str]  # If there are any, the tracks are not valid.


def paths_of(item: Posed) -> Paths:
    """Name the properties that a turn writes."""
    if isinstance(item, Object):
        return channel_paths(item)
    return bone_paths(item.rotation_mode)


def sample_turn(items: Sequence[Posed], axis: Axis, angles: Array) -> Samples:
    """Sample the turn from the pose of now, leaving all as it is. The first angle must be 0."""
    samples = None
    if isinstance(items[0], Object):
        samples = _sample_plain_objects(cast(list[Object], items), axis, angles)
    if samples is None:
        samples = _sample_by_moving(items, axis, angles)
    for group in _by_kind(list(samples.tracks)):
        rotations = np.stack([samples.tracks[item].rotation for item in group], axis=1)
        rotations = _without_jumps(group[0].rotation_mode, rotations)
        for column, item in enumerate(group):
            samples.tracks[item].rotation[:] = rotations[:, column]
    return samples


def _sample_plain_objects(objects: list[Object], axis: Axis, angles: Array) -> Samples | None:
    """Solve all steps at once. Give None if something needs the solver's care, or its words."""
    if any(transform_drivers(obj) or is_library_data(obj) for obj in objects):
        return None
    tops = tops_if_plain(objects)
    if tops is None:
        return None
    tracks: dict[Posed, Track] = {}
    turns = Motion.about(axis, angles)
    with evaluated(objects):
        for group in _by_kind([objects[row] for row in tops.roots + tops.children]):
            spaces = parent_spaces(PropertyTable(cast(list[Object], group)))
            if is_flat(spaces).any():
                return None
            # There is one row for each object at each step.
            motion = turns.take(np.tile(np.arange(len(angles)), len(group)))
            spaces = np.repeat(spaces, len(angles), axis=0)
            table = PropertyTable([cast(Object, obj) for obj in group for _ in angles])
            steps = motion.steps(spaces, spaces)
            solution = solve_channels(table, paths_of(group[0]), steps, Blockers({}, locks=True))
            if solution.reasons or not solution.fits.all():
                return None
            locations = np.split(solution.columns[0].after, len(group))
            rotations = np.split(solution.columns[1].after, len(group))
            tracks.update(zip(group, map(Track, locations, rotations), strict=True))
    return Samples(tracks, {})


def _sample_by_moving(items: Sequence[Posed], axis: Axis, angles: Array) -> Samples:
    """Have the solver make each step, which also shows what constraints and drivers do to it."""
    paths = {item: paths_of(item) for item in items}
    locations, rotations = defaultdict(list), defaultdict(list)
    written: set[Posed] = set()
    for angle in angles.tolist():
        move = _move_of(items, Motion.about(axis, angle))
        move.run(skip_blocked=True)
        for item in items:
            locations[item].append(item.location[:])
            rotations[item].append(getattr(item, paths[item].rotation)[:])
        move.result.journal.restore()
        blocked: dict[Posed, str] = dict.fromkeys(move.result.by_parent_inverse, _NO_KEY_HOLDS_IT)
        blocked.update(move.result.blocked.items())
        if blocked:
            return Samples({}, blocked)
        if angle != 0 or not angles.any():  # With no turn, nothing shows what would ride along.
            written.update(move.result.written)
    tracks = {}
    for item in items:
        if item in written:
            tracks[item] = Track(np.array(locations[item]), np.array(rotations[item]))
    return Samples(tracks, {})


def _move_of(items: Sequence[Posed], motion: Motion) -> ObjectMove | BoneMove:
    if isinstance(items[0], Object):
        return ObjectMove(cast(list[Object], items), motion)
    return BoneMove(cast(list[PoseBone], items), motion)


def _by_kind(items: Sequence[Posed]) -> list[list[Posed]]:
    """Group the items whose rotations are stored alike."""
    groups = defaultdict(list)
    for item in items:
        groups[item.rotation_mode, paths_of(item)].append(item)
    return list(groups.values())


def _without_jumps(mode: str, rotations: Array) -> Array:
    """Write f×n rotations so that each step's numbers carry on from those of the step before."""
    is_fixed = (rotations == rotations[0]).all(axis=0)
    # A turn that lies in one angle has its whole turns already, however fast it is.
    varies = (rotations[1:] != rotations[1]).any(axis=0)
    is_one_angle = varies.sum(axis=1) <= 1
    is_kept = (is_fixed | is_one_angle[:, None]) & (mode != "QUATERNION")
    if is_kept.all():
        return rotations
    result = rotations.copy()
    for step in range(1, len(rotations)):
        before = rotation_modes.from_channels(mode, result[step - 1])
        after = rotation_modes.from_channels(mode, rotations[step])
        between = rotation_modes.multiply(after, rotation_modes.conjugate(before))
        between[between[:, 0] < 0] *= -1
        directions = unit(between[:, 1:], (0, 0, 1))
        angles = 2 * np.arctan2(length(between[:, 1:]), between[:, 0])
        turned = rotation_modes.turned_channels(
            mode, result[step - 1], directions, angles, is_fixed
        )
        # Keeping some channels is safe only where the others do not rely on their changing.
        agrees = (~is_fixed | np.isclose(turned, rotations[step], atol=1e-6)).all(axis=1)
        result[step] = np.where(is_kept | ~agrees[:, None], rotations[step], turned)
    return result
