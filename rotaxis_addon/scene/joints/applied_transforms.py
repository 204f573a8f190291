"""Take back what Apply Transform on a whole machine does to its hinges. Nothing moves.

Blender writes a child's world matrix into its channels when a transform is applied to its parent.
If the machine was turned, that turn lands in each hinge's aim, and may land in its angle.
"""

import math

from bpy.types import Object
import numpy as np
from mathutils import Euler, Matrix, Quaternion

from ..records.joint_channel import set_value, value_of
from ..records.joint_record import JOINT, JOINT_MODE, placing_of, socket_of, stored_numbers

_SAME_TURN = 1e-5  # Of a matrix's entries: what a trip through float32 may leave.
_SEAT = "seat"


def note_seat(joint: Object) -> None:
    """Note how the parent inverse turns the joint against its socket."""
    joint[JOINT][_SEAT] = joint.matrix_parent_inverse.to_quaternion()[:]


def applied_turn(hinge: Object) -> Matrix | None:
    """Give the 3×3 turn that went from the parent inverse into the channels, if any did."""
    seat, socket = stored_numbers(hinge[JOINT].get(_SEAT), 4), socket_of(hinge)
    if seat is None or socket is None or hinge.rotation_mode != JOINT_MODE:
        return None
    inverse = hinge.matrix_parent_inverse.to_quaternion().to_matrix()
    turn = inverse.transposed() @ Quaternion(seat.tolist()).to_matrix()
    # Only Apply and Set Origin leave a parent inverse that just undoes the socket.
    undoes_socket = _is_none(inverse @ socket.matrix_basis.to_quaternion().to_matrix())
    return turn if undoes_socket and not _is_none(turn) else None


def angle_offset(hinge: Object, turn: Matrix) -> float:
    """Measure how much of an applied turn has gone into the angle."""
    aim = placing_of(hinge)[1]
    noted = Euler((*(hinge.rotation_euler[:2] if aim is None else aim), 0), JOINT_MODE).to_matrix()
    present = Euler((*hinge.rotation_euler[:2], 0), JOINT_MODE).to_matrix()
    delta = hinge.delta_rotation_euler.to_matrix()
    x, y, _ = ((delta @ present).transposed() @ turn @ delta @ noted).col[0][:]
    return math.atan2(y, x)


def take_back(hinge: Object, turn: Matrix) -> None:
    """Put the turn back into the parent inverse. Keys or a driver may then set the angle again."""
    set_value(hinge, math.remainder(value_of(hinge) - angle_offset(hinge, turn), math.tau))
    aim = placing_of(hinge)[1]
    if aim is not None:
        hinge.rotation_euler.x, hinge.rotation_euler.y = aim.tolist()
    place = turn.transposed() @ (hinge.location + hinge.delta_location)
    hinge.location = place - hinge.delta_location
    hinge.matrix_parent_inverse = hinge.matrix_parent_inverse @ turn.to_4x4()
    hinge[JOINT]["location"] = hinge.location[:]


def _is_none(turn: Matrix) -> bool:
    return bool(np.abs(np.array(turn) - np.eye(3)).max() < _SAME_TURN)
