"""Rotate the objects of one file."""

import difflib
import math
from argparse import Namespace
from pathlib import Path
from typing import Any

import bpy

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.wording import quoted
from ...scene.geometry.axes import axis_from_faces, axis_from_vertices
from ...scene.geometry.selection import chosen_objects
from ...scene.geometry.surfaces import axis_from_surface
from ...scene.objects.turning import carry_out, plan_rotation
from . import blender_io
from .formats import BLEND, format_of


def rotate_file(source: Path, target: Path, options: Namespace) -> list[str]:
    """Returns the names of the objects that moved."""
    blender_io.load(source, options.allow_newer)
    objects = _objects(options, format_of(source) is BLEND)
    # Keys block here, as a pose that they override would be gone when the file is next opened.
    move = plan_rotation(objects, _axis(options), math.radians(options.angle), keys_block=True)
    moved = [obj.name for obj in carry_out(move, skip_blocked=False).moved]
    if not format_of(target).holds_shear and (sheared := move.result.by_parent_inverse):
        raise RotaxisError(
            f"{quoted(obj.name for obj in sheared)}: {target.suffix} cannot hold this turn under "
            "an unevenly scaled parent; rotate the parent too, or write a .blend"
        )
    if not options.dry_run:
        blender_io.save(target)
    return moved


def _objects(options: Namespace, is_blend: bool) -> list[Any]:
    objects = [_named(bpy.data.objects, name, "object") for name in options.objects or ()]
    if options.collection is not None:
        objects += _named(bpy.data.collections, options.collection, "collection").all_objects
        if not objects:
            raise RotaxisError(f'The collection "{options.collection}" is empty: name another')
    if objects := objects or (chosen_objects() if is_blend else list(bpy.data.objects)):
        return objects
    raise RotaxisError(
        "Nothing is selected in it: name what to rotate with --objects or --collection"
    )


def _axis(options: Namespace) -> Axis:
    if options.points:
        return options.axis
    if options.surface:
        ((name, face),) = options.surface
        return axis_from_surface(_named(bpy.data.objects, name, "object"), face)
    (name, first), (other_name, second) = options.vertices or options.faces
    obj, other = (_named(bpy.data.objects, each, "object") for each in (name, other_name))
    return (axis_from_vertices if options.vertices else axis_from_faces)(obj, first, second, other)


def _named(blocks: Any, name: str, noun: str) -> Any:
    if name in (known := blocks.keys()):
        return blocks[name]
    names = {each.casefold(): each for each in known}
    closest = difflib.get_close_matches(name.casefold(), names, cutoff=0)
    hint = f"The closest are {quoted(names[each] for each in closest)}" if names else "It has none"
    raise RotaxisError(f'There is no {noun} "{name}". {hint}')
