"""Load a model file into a clean Blender."""

import math
import os
import shutil
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import bpy
from bpy.types import Mesh
import numpy as np

from ...core.errors import RotaxisError
from ...files import gltf, obj, ply, stl
from ...files.edit import NOTHING
from ...files.fbx import read_fbx_settings
from ...files.gltf_container import Gltf
from ...scene import current
from ...scene.animation import all_curves
from .editing import edit_file, has_openusd
from .formats import BLEND, format_of

if TYPE_CHECKING:
    from ...files.usd import Conventions

_TEXT_FORMATS = {"obj": obj, "ply": ply, "stl": stl}
_BLENDERS_GUESS = 0.01  # Metres a unit, for a USD whose unit it cannot read.


def load(source: Path, allow_newer: bool = False, tagged: bool = False) -> None:
    """`tagged` gives a glTF's objects their nodes' numbers, and leaves out its materials."""
    kind = format_of(source)
    if not source.stat().st_size:
        raise RotaxisError("The file is empty")
    advice = "damaged, or from a newer Blender" if kind is BLEND else "damaged or truncated"
    rate = read_fbx_settings(source).rate if source.suffix.lower() == ".fbx" else None
    if kind is not BLEND:
        clear()
    with _readable(source.resolve(), tagged) as path:
        options = kind.import_options | _unit_correction(path)
        call(kind.importer, path, options, f"Cannot read it; it may be {advice}")
        if path.suffix.lower() == ".obj":
            _make_image_paths_plain()
    if rate:
        _set_rate(rate)
    if kind is not BLEND:
        if all(isinstance(each.data, Mesh) and not each.data.vertices for each in bpy.data.objects):
            raise RotaxisError(NOTHING)
    elif (version := bpy.data.version[:]) > bpy.app.version_file[:] and not allow_newer:
        raise RotaxisError(
            f"It is from a newer Blender ({version[0]}.{version[1]}), and this one could lose "
            "parts of it: use that version, or --allow-newer"
        )


def clear() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def call(name: str, path: Path, options: dict[str, object], failure: str) -> None:
    """An importer or an exporter, without the options that this Blender lacks."""
    operator = attrgetter(name)(bpy.ops)
    try:
        known = operator.get_rna_type().properties
    except KeyError as error:
        raise RotaxisError(f"This Blender has no {name}: enable it, or use another") from error
    try:
        with chdir(Path.cwd()):  # The USDZ exporter leaves the process in another folder.
            result = operator(filepath=str(path), **{k: options[k] for k in options if k in known})
    except RuntimeError as error:
        lines = [line for line in str(error).splitlines() if line and "Location:" not in line]
        raise RotaxisError(f"{failure} ({lines[-1].removeprefix('Error: ')[:200]})") from error
    if "FINISHED" not in result:
        raise RotaxisError(failure)


def usd_conventions(path: Path) -> "Conventions | None":
    """None if it is no USD, or there is no OpenUSD to ask."""
    if not (path.suffix.lower().startswith(".usd") and has_openusd()):
        return None
    from ...files import usd

    with _readable(path.resolve(), tagged=False) as readable:
        return usd.conventions_of(readable)


@contextmanager
def _readable(path: Path, tagged: bool) -> Iterator[Path]:
    """The file, or a copy of the same name in a form that Blender reads rightly."""
    editor = format_of(path).editor or ""
    with TemporaryDirectory() as folder:
        copy = Path(folder, path.stem + path.suffix.lower())
        if editor in _TEXT_FORMATS:
            # Blender's importers read a damaged file in part, without a word.
            edit_file(_TEXT_FORMATS[editor], path, None, np.eye(4))
            _TEXT_FORMATS[editor].write_for_blender(path, copy)
        elif editor == "gltf" and tagged:
            gltf.write_tagged(path, copy)
        elif editor == "gltf":
            document = Gltf(path)
            for name in ("buffers", "images"):
                gltf.require_no_foreign(document, name)
        elif editor == "usdz" and path.suffix != ".usdz":  # USD opens it only in lower case.
            shutil.copyfile(path, copy)
        yield copy if copy.exists() else path


def _make_image_paths_plain() -> None:
    """They lead through the copy's folder, which is about to go."""
    for image in bpy.data.images:
        image.filepath = os.path.normpath(image.filepath)


def _unit_correction(path: Path) -> dict[str, object]:
    conventions = usd_conventions(path)
    if conventions and conventions.unit_is_misread:
        return {"scale": conventions.unit / _BLENDERS_GUESS}
    return {}


def _set_rate(rate: float) -> None:
    """Blender takes 25 for the rates that it does not know, and places the keys by that."""
    render = current.scene().render
    stretch = rate * render.fps_base / render.fps
    if math.isclose(stretch, 1, rel_tol=1e-5):
        return
    render.fps = max(round(rate), 1)
    render.fps_base = render.fps / rate
    for curve in (curve for action in bpy.data.actions for curve in all_curves(action)):
        for key in curve.keyframe_points:
            for point in (key.co, key.handle_left, key.handle_right):
                point.x = 1 + (point.x - 1) * stretch
