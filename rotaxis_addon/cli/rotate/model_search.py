"""Find the model files that a folder or a wildcard stands for."""

import glob
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..output import describe
from .formats import is_model

_WILDCARD = re.compile(r"[*?[]")


class Input(NamedTuple):
    path: Path
    in_tree: Path  # Its path below the folder that was named, which the results keep.
    problem: str | None = None  # Why it stands for no file.


def find_inputs(argument: Path, results: Path | None) -> list[Input]:
    """List what one argument stands for. A search leaves out hidden files and earlier results."""
    # Unlike those of Path, these tests do not raise on a name that the system cannot hold.
    if os.path.isdir(argument):  # noqa: PTH112
        found = list(_below(argument, argument, results))
        problem = "There is no model file in this folder"
    elif _WILDCARD.search(str(argument)) and not os.path.lexists(argument):
        found = list(_matching(argument, results))
        problem = "No model file matches this"
    else:
        return [Input(argument, Path(argument.name))]
    return found or [Input(argument, Path(), problem)]


def _below(folder: Path, top: Path, results: Path | None) -> Iterator[Input]:
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        yield Input(folder, Path(), describe(error))
        return
    for path in paths:
        if path.name.startswith("."):  # Such as scratch files, and macOS's ._part.stl.
            continue
        if not os.path.isdir(path):  # noqa: PTH112
            if is_model(path):
                yield Input(path, path.relative_to(top))
        elif not (_is_within(path, results, top) or _leads_back(path, top)):
            yield from _below(path, top, results)


def _matching(pattern: Path, results: Path | None) -> Iterator[Input]:
    """Expand a wildcard, which cmd.exe leaves to the program."""
    top = next(parent for parent in pattern.parents if _is_plain(parent))
    parts = pattern.relative_to(top).parts
    # Brackets are far more often part of a name than a choice of letters, so try that first.
    paths = set(_expanded(top, [part.replace("[", "[[]") for part in parts], top))
    for path in sorted(paths or set(_expanded(top, parts, top)), key=str):
        if _is_within(path, results, top):
            continue
        if os.path.isdir(path):  # noqa: PTH112
            yield from _below(path, top, results)
        elif is_model(path):
            yield Input(path, path.relative_to(top))


def _expanded(folder: Path, parts: Sequence[str], top: Path) -> Iterator[Path]:
    """Match one folder at a time, as glob's own ** goes round and round a link that leads back."""
    if not parts:
        yield folder
        return
    part, *rest = parts
    if part == "**":
        yield from _expanded(folder, rest, top)
        part, rest = "*/", list(parts)
    for name in glob.glob(part, root_dir=folder):  # noqa: PTH207
        if name == part or not _leads_back(folder / name, top):
            yield from _expanded(folder / name, rest, top)


def _is_plain(folder: Path) -> bool:
    return os.path.isdir(folder) or not _WILDCARD.search(str(folder))  # noqa: PTH112


def _is_within(path: Path, results: Path | None, top: Path) -> bool:
    """Tell whether a path is in a folder of results that lies inside the searched one."""
    if results is None or _real(top).is_relative_to(_real(results)):
        return False
    return _real(path).is_relative_to(_real(results))


def _leads_back(folder: Path, top: Path) -> bool:
    """Tell whether it is a link to a folder on the way to it, which would be searched for ever."""
    way = [above for above in folder.parents if above.is_relative_to(top)]
    return any(_real(above).is_relative_to(_real(folder)) for above in way)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))
