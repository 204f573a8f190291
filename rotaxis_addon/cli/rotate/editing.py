"""Turn a file by editing it, which loses nothing and needs no Blender."""

from collections.abc import Collection
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType

from ...core.errors import RotaxisError
from ...core.inputs import Array, require_finite
from ...files.atomic import commit, scratch_beside, write_whole
from ...files.edit import Edit
from .formats import format_of

_FILES = __name__.removesuffix(".cli.rotate.editing") + ".files"


def editor_for(source: Path, target: Path) -> ModuleType | None:
    """None if the result has to come from Blender."""
    name = format_of(source).editor
    if name is None or name != format_of(target).editor:
        return None
    if name.startswith("usd") and not has_openusd():
        return None
    return import_module(f"{_FILES}.{name}")


@cache
def has_openusd() -> bool:
    """Blender's own, where it has one; or else any that is installed."""
    try:
        import bpy
    except ModuleNotFoundError:
        return find_spec("pxr") is not None
    if hasattr(bpy.utils, "expose_bundled_modules"):
        bpy.utils.expose_bundled_modules()
    return find_spec("pxr") is not None


def edit_file(
    editor: ModuleType,
    source: Path,
    target: Path | None,
    matrix: Array,
    chosen: Collection[str] | None = None,
) -> list[str]:
    """Returns the names in the file. With no target, it only finds out whether it could."""
    require_finite(matrix, "turn")
    source = source.resolve()
    if not source.stat().st_size:
        raise RotaxisError("The file is empty")
    if target is None:
        with TemporaryDirectory() as folder:
            trial = Path(folder, f"trial{source.suffix.lower()}")
            return editor.turn(Edit(source, source, trial, matrix, chosen)).names
    with scratch_beside(target := target.resolve(), target.suffix.lower()) as scratch:
        result = editor.turn(Edit(source, target, scratch, matrix, chosen))
        for path, content in result.companions.items():
            write_whole(path, content)
        commit(scratch, target)
    return result.names
