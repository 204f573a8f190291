"""Load a model file into a clean Blender."""

import math
import shutil
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import bpy
from bpy.types import Mesh, Object
import numpy as np

from ...core.errors import RotaxisError
from ...files import fbx, gltf, obj, ply, stl
from ...files.edit import NOTHING_TO_TURN
from ...scene import current
from ...scene.animation import all_curves
from .editing import edit_file, has_openusd, require_content
from .formats import BLEND, as_source, format_of, is_usd

if TYPE_CHECKING:
    from ...files.usd import Conventions

_TEXT_FORMATS = {"obj": obj, "ply": ply, "stl": stl}
_NODE_FORMATS = {"fbx": fbx, "gltf": gltf}
_BLENDERS_GUESS = 0.01  # Metres a unit, for a USD whose unit it cannot read.


def load(source: Path, allow_newer: bool = False, tagged: bool = False) -> None:
    """Open or import a file. With `tagged`, each object holds the number of its node."""
    kind = format_of(source)
    require_content(source)
    if kind is BLEND:
        _open_blend(source, allow_newer)
        return
    clear()
    with _readable(as_source(source), tagged) as path:
        options = kind.import_options | _unit_correction(path)
        call(kind.importer, path, options, "Cannot read it; it may be damaged or truncated")
    if kind.editor == "fbx":
        _set_rate(fbx.FbxScene(source).settings().rate)
    if all(_is_nothing(each, source) for each in bpy.data.objects):
        raise RotaxisError(NOTHING_TO_TURN)


def _is_nothing(imported: Object, source: Path) -> bool:
    if isinstance(imported.data, Mesh):
        return not imported.data.vertices
    # Blender makes an Empty even of the Scope that holds a USD's materials.
    is_bare = imported.type == "EMPTY" and not (
        imported.constraints or imported.instance_collection
    )
    return is_usd(source) and is_bare and imported.matrix_basis.is_identity


def _open_blend(source: Path, allow_newer: bool) -> None:
    failure = "Cannot read it; it may be damaged, or from a newer Blender"
    call(BLEND.importer, as_source(source), BLEND.import_options, failure)
    version = bpy.data.version[:]
    if version > bpy.app.version_file[:] and not allow_newer:
        raise RotaxisError(
            f"It is from a newer Blender ({version[0]}.{version[1]}), and this one could lose "
            "parts of it: use that version, or --allow-newer"
        )


def clear() -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def call(name: str, path: Path, options: dict[str, object], failure: str) -> None:
    """Run an importer or an exporter, without the options that this Blender lacks."""
    operator = attrgetter(name)(bpy.ops)
    try:
        known = operator.get_rna_type().properties
    except KeyError as error:
        raise RotaxisError(f"This Blender has no {name}: enable it, or use another") from error
    usable = {key: value for key, value in options.items() if key in known}
    try:
        with chdir(Path.cwd()):  # The USDZ exporter leaves the process in another folder.
            result = operator(filepath=str(path), **usable)
    except RuntimeError as error:
        lines = [line for line in str(error).splitlines() if line and "Location:" not in line]
        raise RotaxisError(f"{failure} ({lines[-1].removeprefix('Error: ')[:200]})") from error
    if "FINISHED" not in result:
        raise RotaxisError(failure)


def usd_conventions(path: Path) -> "Conventions | None":
    """Ask OpenUSD about a file. None if it is no USD, or there is no OpenUSD to ask."""
    if not (is_usd(path) and has_openusd()):
        return None
    from ...files import usd

    with _readable(as_source(path), tagged=False) as readable:
        return usd.conventions_of(readable)


@contextmanager
def _readable(path: Path, tagged: bool) -> Iterator[Path]:
    """Give the file, or a copy of the same name in a form that Blender reads rightly."""
    editor = format_of(path).editor or ""
    with TemporaryDirectory() as folder:
        copy = Path(folder, path.stem + path.suffix.lower()).resolve()
        if editor in _TEXT_FORMATS:
            # Blender's importers read a damaged file in part, without a word.
            edit_file(_TEXT_FORMATS[editor], path, None, np.eye(4))
            _TEXT_FORMATS[editor].write_for_blender(path, copy)
        elif editor in _NODE_FORMATS:
            _NODE_FORMATS[editor].write_for_blender(path, copy, tagged)
        elif editor == "usdz" and path.suffix != ".usdz":  # USD opens it only in lower case.
            shutil.copyfile(path, copy)
        yield copy if copy.exists() else path


def _unit_correction(path: Path) -> dict[str, object]:
    conventions = usd_conventions(path)
    if conventions and conventions.unit_is_misread:
        return {"scale": conventions.unit / _BLENDERS_GUESS}
    return {}


def _set_rate(rate: float | None) -> None:
    """Put an FBX's frame rate right. Blender takes 25 for those that it does not know."""
    if rate is None:
        return
    render = current.scene().render
    stretch = rate * render.fps_base / render.fps
    if math.isclose(stretch, 1, rel_tol=1e-5):
        return
    render.fps = max(round(rate), 1)
    render.fps_base = render.fps / rate
    for action in bpy.data.actions:
        for curve in all_curves(action):
            for key in curve.keyframe_points:
                for point in (key.co, key.handle_left, key.handle_right):
                    point.x = 1 + (point.x - 1) * stretch
