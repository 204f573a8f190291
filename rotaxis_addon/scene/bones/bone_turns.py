"""Rotate pose bones."""

from collections.abc import Iterable

from bpy.types import Object, PoseBone

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.inputs import as_number
from ...core.poses.motion import Motion
from ..data_blocks import as_object
from ..evaluation import evaluated
from ..solver.move import Outcome
from ..what_counts import is_in_edit_mode
from .bone_move import BoneMove
from .skeleton import pose_bones


def rotate_bones(
    armature: Object, names: Iterable[str], axis: Axis, angle: float, skip_blocked: bool = False
) -> Outcome:
    """Turn the named pose bones by `angle` radians about a world-space axis.

    As `rotate_objects`: all or nothing, unless `skip_blocked`. The result's `moved` are pose bones.
    """
    if is_in_edit_mode(as_armature(armature)):
        raise RotaxisError(f'"{armature.name}" is in Edit Mode: leave that, or use rotate_geometry')
    bones = named_bones(armature, names)
    motion = Motion.about(axis, as_number(angle, "angle"))
    return BoneMove(bones, motion).run_for_script(skip_blocked)


def turn_bones_by_hand(bones: list[PoseBone], axis: Axis, angle: float) -> None:
    """Move what can move, honour Auto Keying and warn of the rest, as the operators do."""
    BoneMove(bones, Motion.about(axis, angle)).run_by_hand()


def as_armature(obj: Object) -> Object:
    if as_object(obj).type != "ARMATURE":
        raise RotaxisError(f'"{obj.name}" is not an armature: give an armature object')
    return obj


def named_bones(armature: Object, names: Iterable[str]) -> list[PoseBone]:
    """Look up each of the named pose bones once."""
    with evaluated([armature]):  # A new armature has no pose until then.
        bones = dict(pose_bones(armature).items())
    if isinstance(names, str):
        names = [names]
    try:
        return [bones[name] for name in dict.fromkeys(names)]
    except KeyError as error:
        raise RotaxisError(f'"{armature.name}" has no bone {error}: give its name') from error
    except TypeError as error:
        raise RotaxisError(f"Give the bones as a list of names, not {names!r:.60}") from error
