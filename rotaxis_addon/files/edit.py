"""What is asked of a format's `turn`, and what it answers."""

import os
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.errors import RotaxisError
from ..core.inputs import Array

# From a file whose Y is up to Blender's world.
Y_UP = np.array([[1.0, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
TRUNCATED = "The file is truncated, or is not what its extension says"
NOTHING = "Found nothing in it; it may be damaged or truncated"


class Edit(NamedTuple):
    source: Path
    target: Path  # Where the result will end up, which its relative paths must suit.
    scratch: Path  # Where to write it.
    matrix: Array  # A rotation, in Blender's world space.
    chosen: Collection[str] | None = None  # glTF node numbers or USD prim paths. None for all.

    def in_file(self, to_world: Array) -> Array:
        """The rotation in the file's own coordinates."""
        return np.linalg.inv(to_world) @ self.matrix @ to_world

    @property
    def changes_folder(self) -> bool:
        return self.source.parent != self.target.parent

    def from_target(self, path: Path) -> str:
        """How the result can refer to a file."""
        try:
            return Path(os.path.relpath(path, self.target.parent)).as_posix()
        except ValueError:  # It is on another drive.
            return path.as_posix()


@dataclass
class Result:
    names: list[str]  # Of what was turned, as Blender would call it.
    companions: dict[Path, bytes] = field(default_factory=dict)  # Files to write beside it.


def is_foreign(reference: str) -> bool:
    """Whether it is a URL or an absolute path. One that is found in a file is never followed."""
    return re.match(r"[/\\]|[A-Za-z][\w+.-]*:", reference) is not None


def file_beside(folder: Path, reference: str) -> Path | None:
    """The ordinary file that a relative reference names, if there is one."""
    if is_foreign(reference) or "\0" in reference:
        return None
    path = Path(os.path.normpath(folder / reference.replace("\\", "/")))
    return path if os.path.isfile(path) else None  # noqa: PTH113  # Path's raises on a long name.


def as_blender_names(names: list[str]) -> list[str]:
    """Sorted, and numbered where they repeat."""
    counts: Counter[str] = Counter()
    numbered = []
    for name in names:
        numbered.append(f"{name}.{counts[name]:03}" if counts[name] else name)
        counts[name] += 1
    return sorted(numbered, key=str.lower)


def turned(values: Array, matrix: Array, are_points: bool = True) -> Array:
    """n×3 points, or else directions, in float64. NaN stands for a missing one, and stays."""
    with np.errstate(all="ignore"):
        images = values.astype(np.float64) @ matrix[:3, :3].T
        images += matrix[:3, 3] if are_points else 0.0
    if not np.isfinite(images).all():
        is_missing = ~np.isfinite(values).all(axis=1)
        images[is_missing] = values[is_missing]
    return images


def require_storable(values: Array, kind: np.dtype) -> None:
    if (np.abs(values[np.isfinite(values)]) > np.finfo(kind).max).any():
        raise RotaxisError("The result is too large for the file's numbers: choose a nearer axis")
