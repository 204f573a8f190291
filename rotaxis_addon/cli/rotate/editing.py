"""Turn a file by editing it, which loses nothing and needs no Blender."""

from collections.abc import Collection
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

from ...core.errors import RotaxisError, collecting_warnings
from ...core.inputs import Array, require_finite
from ...files.atomic import commit, scratch_beside, write_whole
from ...files.edit import Edit
from .formats import as_source, followed, format_of, is_usd

_FILES = __name__.removesuffix(".cli.rotate.editing") + ".files"


def editor_for(source: Path, target: Path) -> ModuleType | None:
    """Find the module that edits the source into the target. None if Blender has to convert it."""
    name = format_of(source).editor
    if name is None or name != format_of(target).editor:
        return None
    if is_usd(source) and not has_openusd():
        return None
    return import_module(f"{_FILES}.{name}")


@cache
def has_openusd() -> bool:
    """Look for Blender's own OpenUSD, or else for any that is installed."""
    try:
        import bpy
    except ModuleNotFoundError:
        return find_spec("pxr") is not None
    if hasattr(bpy.utils, "expose_bundled_modules"):
        bpy.utils.expose_bundled_modules()
    return find_spec("pxr") is not None


def require_content(source: Path) -> None:
    if not source.stat().st_size:
        raise RotaxisError("The file is empty")
    source.open("rb").close()  # If it is locked, importers would only call it damaged.


def bounds_of(editor: ModuleType, source: Path) -> Array | None:
    """Measure the whole file, as two corners. None if it takes Blender to tell where things are."""
    require_content(source)
    if is_usd(source):
        return None
    with collecting_warnings():  # The edit gives the same ones.
        return editor.bounds(as_source(source))


def edit_file(
    editor: ModuleType,
    source: Path,
    target: Path | None,
    matrix: Array,
    chosen: Collection[str] | None = None,
) -> list[str]:
    """Turn the file, and return the names in it. With no target, only find out whether it can."""
    require_finite(matrix, "turn")
    require_content(source)
    source = as_source(source)
    if target is None:
        with TemporaryDirectory() as folder:
            trial = Path(folder, f"trial{source.suffix.lower()}")
            return editor.turn(Edit(source, source, trial, matrix, chosen)).names
    place = target.resolve()
    target = source if place == source.resolve() else followed(target)
    with scratch_beside(place, target.suffix.lower()) as scratch:
        result = editor.turn(Edit(source, target, scratch, matrix, chosen))
        for path, content in result.companions.items():
            if not path.exists():  # If it does, it has this content already.
                write_whole(path, content)
        commit(scratch, place)
    return result.names
