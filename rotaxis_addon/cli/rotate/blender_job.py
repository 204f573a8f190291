"""Rotate one file that Blender has to load: to find an axis or a name, or to write it."""

import difflib
from argparse import Namespace
from pathlib import Path
from types import ModuleType
from typing import TypeVar

import bpy
from bpy.types import ID, Object, bpy_prop_collection

from ...core.errors import RotaxisError, warn
from ...core.geometry import Axis
from ...core.poses.motion import Motion
from ...core.wording import quoted
from ...files.edit import NOTHING_TO_TURN
from ...scene import current
from ...scene.geometry.axes import axis_from_faces, axis_from_vertices
from ...scene.geometry.surface_axes import axis_from_surface
from ...scene.hierarchy import with_descendants
from ...scene.what_counts import chosen_objects
from .editing import edit_file
from .exporting import save
from .formats import BLEND, format_of
from .importing import clear, load
from .lasting_turn import turn_for_good, without_hidden_prototypes
from .losses import known_losses
from .motions import fixed_motion, turn_about, turn_through_center
from .origins import noting_origins
from .read_back import box_round
from .targets import identity

Block = TypeVar("Block", bound=ID)


def rotate_with_blender(
    source: Path, target: Path, editor: ModuleType | None, options: Namespace
) -> list[str]:
    """Turn one file, by its editor if it has one. Returns the names of the objects that moved."""
    with noting_origins(source) as origins_of:
        load(source, options.allow_newer, tagged=editor is not None)
    objects = _objects(options, format_of(source) is BLEND)
    motion = _motion(options, objects)
    names = [obj.name for obj in objects]
    if editor:
        is_whole = set(with_descendants(objects)).issuperset(_everything())
        chosen = None if is_whole else origins_of(objects)
        if is_whole or chosen:
            clear()  # On Windows, a file that is still mapped into memory cannot be replaced.
            place = None if options.dry_run else target
            edit_file(editor, source, place, motion.matrices[0], chosen)
            return names
        load(source)  # With its materials this time.
        objects = _objects(options, is_blend=False)
    _turn_and_save(objects, motion, source, target, options)
    return names


def _turn_and_save(
    objects: list[Object], motion: Motion, source: Path, target: Path, options: Namespace
) -> None:
    kind = format_of(target)
    if options.in_place and kind is not BLEND:
        raise RotaxisError(
            "--in-place is for edits that lose nothing, and this one must go through Blender's "
            "importer and exporter: use --output or --output-dir"
        )
    if kind is BLEND:
        _name_libraries_in_the_batch(options)
    else:
        _require_in_scene(objects, options, target.suffix)
    sheared = turn_for_good(objects, motion)
    if sheared and not kind.holds_shear:
        raise RotaxisError(
            f"{quoted(obj.name for obj in sheared)}: {target.suffix} cannot hold this turn under "
            "an unevenly scaled parent; rotate the parent too, or write a .blend"
        )
    for loss in known_losses(source, target):
        warn(loss)
    if not options.dry_run:
        save(target, source)


def _require_in_scene(objects: list[Object], options: Namespace, suffix: str) -> None:
    """See to the objects of other scenes, which an exporter leaves out."""
    present = set(current.scene().objects)
    absent = [obj.name for obj in objects if obj not in present]
    if not absent:
        return
    is_named = any(name in absent for name in options.objects or ())
    if is_named or len(absent) == len(objects):
        raise RotaxisError(
            f"{quoted(absent)}: not in the current scene, which is all that {suffix} gets; "
            "write a .blend, or save the file with that scene open"
        )
    warn(f"{quoted(absent)}: in another scene, and so not in the result")


def _name_libraries_in_the_batch(options: Namespace) -> None:
    """Warn of linked objects whose own file is overwritten by the same command."""
    libraries = {obj.library for obj in bpy.data.objects if obj.library}
    if not libraries:
        return
    targets = {identity(job.target) for job in options.jobs if job.target}
    for library in libraries:
        path = Path(bpy.path.abspath(library.filepath))
        if identity(path) in targets:
            warn(f"It links objects from {path.name}, which turns too: they may turn twice here")


def _everything() -> list[Object]:
    in_scenes = {obj for scene in bpy.data.scenes for obj in scene.objects}
    return without_hidden_prototypes([obj for obj in bpy.data.objects if obj in in_scenes])


def _objects(options: Namespace, is_blend: bool) -> list[Object]:
    objects = [named(bpy.data.objects, name, "object") for name in options.objects or ()]
    if options.collection is not None:
        objects += named(bpy.data.collections, options.collection, "collection").all_objects
        if not objects:
            raise RotaxisError(f'The collection "{options.collection}" is empty: name another')
    if objects:
        return list(dict.fromkeys(objects))
    if options.all or not is_blend:
        objects = _everything()
        if not objects:
            raise RotaxisError(NOTHING_TO_TURN)
        return objects
    objects = chosen_objects()
    if not objects:
        raise RotaxisError(
            "Nothing is selected in it: say what to rotate with --objects, --collection or --all"
        )
    return objects


def _motion(options: Namespace, objects: list[Object]) -> Motion:
    motion = fixed_motion(options)
    if motion is not None:
        return motion
    if options.axis:
        return turn_through_center(box_round(with_descendants(objects)), options)
    return turn_about(_axis(options), options)


def _axis(options: Namespace) -> Axis:
    if options.surface:
        ((name, face),) = options.surface
        return axis_from_surface(named(bpy.data.objects, name, "object"), face)
    (name, first), (other_name, second) = options.vertices or options.faces
    obj = named(bpy.data.objects, name, "object")
    other = named(bpy.data.objects, other_name, "object")
    if options.vertices:
        return axis_from_vertices(obj, first, second, other)
    return axis_from_faces(obj, first, second, other)


def named(blocks: "bpy_prop_collection[Block]", name: str, noun: str) -> Block:
    known = blocks.keys()
    if name in known:
        return blocks[name]
    names = {each.casefold(): each for each in known}
    closest = difflib.get_close_matches(name.casefold(), names, cutoff=0)
    hint = f"The closest are {quoted(names[each] for each in closest)}" if names else "It has none"
    raise RotaxisError(f'There is no {noun} "{name}". {hint}')
