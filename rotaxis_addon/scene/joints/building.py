"""Build a hinge from plain Blender data."""

import math

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.float32 import exact_zeros
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.poses.motion import is_flat, stretches
from ...core.rotation import inverse, rotation_matrix
from ...core.wording import by_reason
from .. import current
from ..data_blocks import editable_collections
from ..evaluation import evaluated, from_blender, update
from ..objects.parent_link import Parenting, ParentLink, parents_restored_on_error, spaces_by_parent
from ..objects.shape_warnings import shape_warnings
from ..records import joint_record
from ..solver.property_table import PropertyTable
from ..what_counts import is_shown
from .checks import parts_and_mount, refuse, stray_objects
from .former_parents import remember_parent

_ARROW_SIZE = 0.6  # Of the parts' size.
_SOCKET_SIZE = 0.05  # Of the arrow's.


def build(objects: list[Object], axis: Axis, name: str, mount: Object | None) -> Object:
    """Put the objects on a new hinge, and return its Empty. An error leaves nothing of it."""
    parts, link = parts_and_mount(objects, mount)
    made: list[Object] = []
    try:
        with parents_restored_on_error(parts) as before:
            hinge = _add_empty(name, parts[0], made)
            with evaluated([hinge, *parts, *objects]):
                rest = PropertyTable(objects).read("matrix_world")
                spaces = spaces_by_parent(parts)
                _place(hinge, axis, max(max(obj.dimensions[:]) for obj in objects))
                if link.parent is not None:
                    mount_on(hinge, link, np.eye(4), made)
                undo_hinge = np.linalg.inv(exact_zeros(from_blender(hinge.matrix_basis)))
                for part, space in zip(parts, spaces, strict=True):
                    ParentLink(hinge).attach(part, undo_hinge @ space)
                strays = stray_objects(hinge, axis, objects, rest)
                refuse({obj: why for obj, why in strays.items() if obj in parts})
    except BaseException:
        bpy.data.batch_remove(made)
        update()
        raise
    for part, former in before.items():
        remember_parent(part, hinge, former, is_mount=former.link == link)
    if strays:  # These ride on a part, as they would if they had not been selected.
        warn(by_reason({obj.name: f"it rides along, but {why}" for obj, why in strays.items()}))
    for warning in shape_warnings(parts, matrices=rotation_matrix(axis, 1.0)[None]):
        warn(warning)
    return hinge


def give_socket(hinge: Object, made: list[Object] | None = None) -> None:
    """Put an Empty between an evaluated hinge and its mount, moving nothing.

    Apply Transform and Set Origin on the mount then rewrite its channels, and not the hinge's. It
    also cancels an uneven scale, whose shear glTF and FBX could not hold in a parent inverse.
    """
    link, own_inverse = Parenting.of(hinge)
    link.attach(hinge)
    update()
    (space,) = spaces_by_parent([hinge])
    scale = np.linalg.norm(space[:3, :3], axis=0) if stretches(space) else np.ones(3)
    socket = _add_empty(f"{hinge.name} Socket", hinge, [] if made is None else made)
    joint_record.mark_socket(socket)
    socket.scale = (1 / scale).tolist()
    socket.empty_display_size = _SOCKET_SIZE * hinge.empty_display_size
    link.attach(socket)
    ParentLink(socket).attach(hinge, np.diag([*scale, 1]) @ own_inverse)
    update()


def lacks_socket(hinge: Object) -> bool:
    parent = hinge.parent
    return parent is not None and not (
        joint_record.is_socket(parent) or joint_record.is_hinge(parent)
    )


def _add_empty(name: str, beside: Object, made: list[Object]) -> Object:
    """Add an Empty wherever the other object is, in every scene; and in sight if that is."""
    empty = bpy.data.objects.new(name, None)
    made.append(empty)
    homes = editable_collections(beside)
    root = current.scene().collection
    for home in homes:
        home.objects.link(empty)
    update()
    if is_shown(beside) and not is_shown(empty) and root not in homes:
        root.objects.link(empty)
    return empty


def _place(hinge: Object, axis: Axis, size: float) -> None:
    """Put a new Empty on the axis, with its own Z along it, and mark it as a hinge."""
    hinge.rotation_mode = joint_record.HINGE_MODE
    hinge.rotation_euler = *aim_along(axis), 0
    hinge.lock_rotation = True, True, False  # Then Blender's own R turns it about its axis.
    hinge.location = axis.point.tolist()
    hinge.empty_display_type = joint_record.ARROW
    hinge.empty_display_size = _ARROW_SIZE * size or 1
    joint_record.mark_hinge(hinge)


def aim_along(axis: Axis) -> tuple[float, float]:
    """Give the X and Y rotation that point a hinge's Z along the axis."""
    x, y, z = axis.direction
    return math.atan2(0.0 - y, z), math.atan2(x, math.hypot(y, z))


def mount_on(hinge: Object, link: ParentLink, space: Array, made: list[Object]) -> None:
    """Make the hinge follow a mount, with `space` as its parent space at the current frame."""
    link.attach(hinge)
    update()
    (bare,) = spaces_by_parent([hinge])
    if link.parent is not None and is_flat(bare[None])[0]:
        raise RotaxisError(f'The mount "{link.parent.name}" has a zero scale: give it one')
    link.attach(hinge, inverse(bare, "mount") @ space)
    if lacks_socket(hinge):
        give_socket(hinge, made)
