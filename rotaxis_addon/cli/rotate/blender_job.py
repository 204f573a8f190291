"""Rotate one file that Blender has to load: to find an axis or a name, or to write it."""

import difflib
import math
from argparse import Namespace
from pathlib import Path
from types import ModuleType
from typing import TypeVar

import bpy
from bpy.types import ID, Object, bpy_prop_collection

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.rotation import rotation_matrix
from ...core.wording import quoted
from ...scene import current
from ...scene.geometry.axes import axis_from_faces, axis_from_vertices
from ...scene.geometry.surface_axes import axis_from_surface
from ...scene.hierarchy import topmost, with_descendants
from ...scene.what_counts import chosen_objects
from .editing import edit_file
from .exporting import save
from .formats import BLEND, format_of
from .importing import clear, load
from .lasting_turn import turn_for_good, without_hidden_prototypes
from .losses import known_losses
from .origins import noting_origins
from .targets import NOT_IN_PLACE

Block = TypeVar("Block", bound=ID)


def rotate_with_blender(
    source: Path, target: Path, editor: ModuleType | None, options: Namespace
) -> list[str]:
    """Returns the names of the objects that moved."""
    with noting_origins(source) as origins_of:
        load(source, options.allow_newer, tagged=editor is not None)
    objects, axis = _objects(options, format_of(source) is BLEND), _axis(options)
    angle, names = math.radians(options.angle), [obj.name for obj in objects]
    if editor:
        is_whole = not set(with_descendants(objects)) < set(_everything())
        chosen = None if is_whole else origins_of(topmost(objects))
        if is_whole or chosen:
            clear()  # On Windows, a file that is still mapped into memory cannot be replaced.
            place = None if options.dry_run else target
            edit_file(editor, source, place, rotation_matrix(axis, angle), chosen)
            return names
        load(source)  # With its materials this time.
        objects = _objects(options, is_blend=False)
    _turn_and_save(objects, axis, angle, source, target, options)
    return names


def _turn_and_save(
    objects: list[Object], axis: Axis, angle: float, source: Path, target: Path, options: Namespace
) -> None:
    kind = format_of(target)
    if options.in_place and kind is not BLEND:
        raise RotaxisError(NOT_IN_PLACE)
    present = set(current.scene().objects)
    named = set(options.objects or ())
    absent = [obj.name for obj in objects if obj not in present]
    if kind is not BLEND and absent and (named.intersection(absent) or len(absent) == len(objects)):
        raise RotaxisError(
            f"{quoted(absent)}: not in the current scene, which is all that {target.suffix} gets; "
            "write a .blend, or save the file with that scene open"
        )
    move = turn_for_good(objects, axis, angle)
    if not kind.holds_shear and (sheared := move.result.by_parent_inverse):
        raise RotaxisError(
            f"{quoted(obj.name for obj in sheared)}: {target.suffix} cannot hold this turn under "
            "an unevenly scaled parent; rotate the parent too, or write a .blend"
        )
    if kind is not BLEND and absent:
        warn(f"{quoted(absent)}: in another scene, and so not in the result")
    for loss in known_losses(source, target):
        warn(loss)
    if not options.dry_run:
        save(target, source)


def _everything() -> list[Object]:
    in_scenes = {obj for scene in bpy.data.scenes for obj in scene.objects}
    return without_hidden_prototypes([obj for obj in bpy.data.objects if obj in in_scenes])


def _objects(options: Namespace, is_blend: bool) -> list[Object]:
    objects = [_named(bpy.data.objects, name, "object") for name in options.objects or ()]
    if options.collection is not None:
        objects += _named(bpy.data.collections, options.collection, "collection").all_objects
        if not objects:
            raise RotaxisError(f'The collection "{options.collection}" is empty: name another')
    if objects := objects or (chosen_objects() if is_blend and not options.all else _everything()):
        return list(dict.fromkeys(objects))
    raise RotaxisError(
        "Nothing is selected in it: say what to rotate with --objects, --collection or --all"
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


def _named(blocks: "bpy_prop_collection[Block]", name: str, noun: str) -> Block:
    if name in (known := blocks.keys()):
        return blocks[name]
    names = {each.casefold(): each for each in known}
    closest = difflib.get_close_matches(name.casefold(), names, cutoff=0)
    hint = f"The closest are {quoted(names[each] for each in closest)}" if names else "It has none"
    raise RotaxisError(f'There is no {noun} "{name}". {hint}')
