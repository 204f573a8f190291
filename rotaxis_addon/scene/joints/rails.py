"""A slider's rail is its parent space. Notice an Empty that has left it, and put it back."""

from bpy.types import Object
import numpy as np

from ...core.inputs import Array
from ...core.rig.kinematics import own_motion
from .. import current
from ..evaluation import from_blender
from ..objects.parent_link import ParentLink, keep_in_place, spaces_by_parent
from ..records.joint_channel import set_value, value_of
from ..records.joint_pose import axis_of_joint
from ..records.joint_record import JOINT, JOINT_MODE, stored_numbers
from .building import place
from .keys import keyed_value
from .sockets import lacks_socket, mount_all

_ON_RAIL = 1e-5  # Radians, or of the Empty's size.


def rail_fault(slider: Object) -> str:
    """Say why the slider needs repair. Empty if it does not."""
    if lacks_socket(slider):
        return "its socket was deleted, or it was parented by hand"
    error = from_blender(slider.matrix_basis) - own_motion("SLIDER", value_of(slider))
    error[:3, 3] /= slider.empty_display_size
    if not np.abs(error).max() <= _ON_RAIL:
        return "its Empty was mirrored, turned or moved off its line, or a transform was applied"
    return ""


def restore_applied_rail(slider: Object, parts: list[Object]) -> None:
    """Do as `restore_rail`, if it was Apply Transform that took the Empty off its rail."""
    if _basis_when_applied(slider, spaces_by_parent([slider])[0], _noted_by(parts)) is not None:
        restore_rail(slider, parts, keep_axis=True)


def restore_rail(slider: Object, parts: list[Object], keep_axis: bool) -> None:
    """Put an evaluated slider back on its old rail, or lay the rail where the Empty is now."""
    if not rail_fault(slider):
        return
    (space,) = spaces_by_parent([slider])
    noted = _noted_by(parts)
    if slider.parent is None and noted is not None and not keep_axis:
        space = noted
    applied = _basis_when_applied(slider, space, noted)
    world, value = space @ from_blender(slider.matrix_basis), value_of(slider)
    if applied is not None:
        world = space @ applied
        rail = world * _undo_resizing(slider)
        value = _distance_from_parent(slider, rail)
        rail = rail @ own_motion("SLIDER", -value)
    elif keep_axis:
        rail = world @ own_motion("SLIDER", -value)
    else:
        rail, parts = space, []  # The parts go back with it.
    slider.rotation_mode = JOINT_MODE
    place(slider, "SLIDER", axis_of_joint(slider))
    set_value(slider, value)
    mount_all({slider: ParentLink.of(slider)}, rail[None])
    keep_in_place(parts, world, rail @ own_motion("SLIDER", value))
    set_value(slider, keyed_value(slider, current.scene().frame_current_final))


def _noted_by(parts: list[Object]) -> Array | None:
    """Give a slider's world matrix as it was when a part's parent inverse was set to undo that."""
    return np.linalg.pinv(from_blender(parts[0].matrix_parent_inverse)) if parts else None


def _undo_resizing(slider: Object) -> Array:
    """Take back what Apply Scale did to the Empty's size. Returns the factors that it had taken."""
    noted = stored_numbers([slider[JOINT].get("size")], 1)
    growth = slider.empty_display_size / noted[0] if noted else 1.0
    slider.empty_display_size /= growth
    return np.array([growth, growth, growth, 1])


def _distance_from_parent(slider: Object, frame: Array) -> float:
    """Measure how far a frame is along its Z from the slider's parent, at which it rests."""
    if slider.parent is None:
        return 0.0
    x, y, z, _ = np.linalg.pinv(frame) @ from_blender(slider.parent.matrix_world)[:, 3]
    is_on_rail = np.hypot(x, y) < 100 * _ON_RAIL * slider.empty_display_size
    return float(-z) if is_on_rail else 0.0


def _basis_when_applied(slider: Object, space: Array, noted: Array | None) -> Array | None:
    """Give the Empty's channels as Apply Transform on its socket left them, if that happened.

    Blender then writes the world matrix into them. A key or a driver may since have changed Z.
    """
    basis = from_blender(slider.matrix_basis)
    if not any(slider.rotation_euler[:]):
        return None
    if noted is not None and np.allclose(noted[:2], basis[:2], atol=_ON_RAIL * np.abs(basis).max()):
        return noted
    return basis if np.allclose(space, np.eye(4), atol=1e-3) else None
