"""Rotate pose bones."""

from collections import defaultdict
from collections.abc import Iterable

from bpy.types import Object, PoseBone

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.inputs import as_number
from ...core.poses.motion import Motion
from ...core.wording import by_reason
from .. import current
from ..animation import rotation_path
from ..data_blocks import as_object
from ..evaluation import evaluated
from ..objects.object_turns import Outcome, rode_along, what_became_of
from ..solver.auto_keying import Moved, key_all
from .bone_move import BoneMove
from .skeleton import armature_of, pose_bones


def rotate_bones(
    armature: Object, names: Iterable[str], axis: Axis, angle: float, skip_blocked: bool = False
) -> Outcome:
    """Turn the named pose bones by `angle` radians about a world-space axis.

    As `rotate_objects`: all or nothing, unless `skip_blocked`. The result's `moved` are pose bones.
    """
    if as_armature(armature).mode == "EDIT":
        raise RotaxisError(f'"{armature.name}" is in Edit Mode: leave that, or use rotate_geometry')
    move = BoneMove(named_bones(armature, names), Motion.about(axis, as_number(angle, "angle")))
    move.run(skip_blocked)
    if move.blocked and not skip_blocked:
        raise RotaxisError(f"Nothing moved. {by_reason(_by_name(move.blocked))}")
    dragged = _dragged_along(move)
    moved = (
        [bone for bone in move.bones if bone not in move.blocked] if move.blocked else move.bones
    )
    return Outcome(
        moved, _by_name(move.blocked | dragged), [by_reason(_by_name(dragged))] if dragged else []
    )


def turn_bones_by_hand(bones: list[PoseBone], axis: Axis, angle: float) -> None:
    """Move what can move, honour Auto Keying and warn of the rest, as the UI does."""
    move = BoneMove(bones, Motion.about(axis, angle))
    move.run(skip_blocked=True)
    if len(move.blocked) == len(bones):
        raise RotaxisError(f"Nothing moved. {by_reason(_by_name(move.blocked))}")
    by_armature: dict[Object, Moved] = defaultdict(dict)
    is_keying = current.tool_settings().use_keyframe_insert_auto
    for bone in move.written:
        if is_keying or armature_of(bone).animation_data:
            rotation = rotation_path(bone.rotation_mode)
            is_fixed = bone.bone.use_connect or all(bone.lock_location)
            by_armature[armature_of(bone)][bone] = (
                (rotation,) if is_fixed else ("location", rotation)
            )
    for warning in filter(None, [describe_blocked_bones(move), *key_all(by_armature)]):
        warn(warning)


def describe_blocked_bones(move: BoneMove) -> str:
    dragged = _dragged_along(move)
    left = {bone: why for bone, why in move.blocked.items() if bone not in dragged}
    return what_became_of(_by_name(left), _by_name(dragged))


def as_armature(obj: Object) -> Object:
    if as_object(obj).type != "ARMATURE":
        raise RotaxisError(f'"{obj.name}" is not an armature: give an armature object')
    return obj


def named_bones(armature: Object, names: Iterable[str]) -> list[PoseBone]:
    with evaluated([armature]):  # A new armature has no pose until then.
        bones = dict(pose_bones(armature).items())
    try:
        return [bones[name] for name in dict.fromkeys([names] if isinstance(names, str) else names)]
    except KeyError as error:
        raise RotaxisError(f'"{armature.name}" has no bone {error}: give its name') from error
    except TypeError as error:
        raise RotaxisError(f"Give the bones as a list of names, not {names!r:.60}") from error


def _dragged_along(move: BoneMove) -> dict[PoseBone, str]:
    moved = set(move.bones).difference(move.blocked) if move.blocked else set()
    carriers = {bone: [b for b in bone.parent_recursive if b in moved] for bone in move.blocked}
    return {
        bone: rode_along(found[0].name, move.blocked[bone])
        for bone, found in carriers.items()
        if found
    }


def _by_name(reasons: dict[PoseBone, str]) -> dict[str, str]:
    named: dict[str, str] = {}
    for bone, reason in reasons.items():  # Two armatures can have bones of one name.
        named[f"{armature_of(bone).name}: {bone.name}" if bone.name in named else bone.name] = (
            reason
        )
    return named
