"""Build a hinge from plain Blender data."""

import math

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.float32 import exact_zeros
from ...core.geometry import Axis
from ...core.poses.motion import is_rigid
from ...core.rotation import inverse
from ..data_blocks import editable_collections
from ..evaluation import evaluated, from_blender, update
from ..objects.parent_link import ParentLink, parents_restored_on_error, spaces_by_parent
from ..objects.property_table import PropertyTable
from . import record
from .checks import check_swing, parts_and_mount

_ARROW_SIZE = 0.6  # Of the parts' size.
_SOCKET_SIZE = 0.05  # Of the arrow's.


def build(objects: list[Object], axis: Axis, name: str, mount: Object | None) -> Object:
    """Returns the hinge's Empty. On any error, nothing is left of it."""
    parts, link = parts_and_mount(objects, mount)
    made: list[Object] = []
    try:
        with parents_restored_on_error(parts) as before:
            hinge = _add_empty(name, parts[0], made)
            with evaluated([hinge, *parts, *objects]):
                rest, spaces = PropertyTable(objects).read("matrix_world"), spaces_by_parent(parts)
                _place(hinge, axis, max(max(obj.dimensions[:]) for obj in objects))
                _mount(hinge, link, made)
                undo_hinge = np.linalg.inv(exact_zeros(from_blender(hinge.matrix_basis)))
                for part, space in zip(parts, spaces, strict=True):
                    ParentLink(hinge).attach(part, undo_hinge @ space)
                check_swing(hinge, axis, objects, rest)
    except BaseException:
        bpy.data.batch_remove(made)
        update()
        raise
    for part, former in before.items():
        record.remember_parent(part, hinge, former, is_mount=former.link == link)
    return hinge


def _add_empty(name: str, beside: Object, made: list[Object]) -> Object:
    empty = bpy.data.objects.new(name, None)
    made.append(empty)
    editable_collections(beside)[0].objects.link(empty)
    return empty


def _place(hinge: Object, axis: Axis, size: float) -> None:
    """On the axis, with its own Z along it."""
    x, y, z = axis.direction
    hinge.rotation_mode = record.HINGE_MODE
    hinge.rotation_euler = math.atan2(0.0 - y, z), math.atan2(x, math.hypot(y, z)), 0
    hinge.location = axis.point.tolist()
    hinge.empty_display_type, hinge.empty_display_size = "SINGLE_ARROW", _ARROW_SIZE * size or 1
    record.mark_hinge(hinge)


def _mount(hinge: Object, link: ParentLink, made: list[Object]) -> None:
    """Make it follow the mount, leaving it where it is."""
    if link.parent is None:
        return
    link.attach(hinge)
    update()
    (space,) = spaces_by_parent([hinge])
    try:
        undo_space = inverse(space, "mount")
    except RotaxisError as error:
        problem = f'The mount "{link.parent.name}" has a zero scale: give it one'
        raise RotaxisError(problem) from error
    is_evenly_scaled = is_rigid(space[:3, :3] / np.cbrt(np.linalg.det(space)))
    if not is_evenly_scaled:
        # A parent inverse alone would do in Blender, but glTF and FBX cannot hold its shear.
        scale = np.linalg.norm(space[:3, :3], axis=0)
        socket = _add_empty(f"{hinge.name} Socket", hinge, made)
        record.mark_socket(socket)
        socket.scale = (1 / scale).tolist()
        socket.empty_display_size = _SOCKET_SIZE * hinge.empty_display_size
        link.attach(socket)
        link, undo_space = ParentLink(socket), np.diag([*scale, 1]) @ undo_space
    link.attach(hinge, undo_space)
