"""What is asked of a format's `turn`, what it answers, and what all formats share."""

import os
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..core.errors import RotaxisError, warn
from ..core.inputs import Array
from ..core.rotation import change_frame, inverse

# From a file whose Y is up to Blender's world.
Y_UP = np.array([[1.0, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])
TRUNCATED = "The file is truncated, or is not what its extension says"
NOTHING_TO_TURN = "Nothing to turn: it holds no vertices and no objects"
NUMBER_TAG = "rotaxis_node"  # The custom property by which an imported object names its node.


class Edit(NamedTuple):
    source: Path
    target: Path  # Where the result will end up, which its relative paths must suit.
    scratch: Path  # Where to write it.
    matrix: Array  # A rigid motion, in Blender's world space.
    chosen: Collection[str] | None = None  # Node numbers, or USD prim paths. None for all.

    def in_file(self, to_world: Array) -> Array:
        """Express the motion in the file's own coordinates."""
        return np.linalg.inv(to_world) @ self.matrix @ to_world

    @property
    def changes_folder(self) -> bool:
        return self.source != self.target and _folders_of(self.source) != [self.target.parent]

    def from_target(self, path: Path) -> str:
        """Spell the path by which the result can refer to a file."""
        try:
            return Path(os.path.relpath(path, self.target.parent)).as_posix()
        except ValueError:
            warn(
                f"{path.name} is on another drive, so the result refers to it by an absolute "
                "path, which Rotaxis will not follow: write to the same drive to avoid that"
            )
            return path.as_posix()


@dataclass
class Result:
    names: list[str]  # Of what was turned, as Blender would call it.
    companions: dict[Path, bytes] = field(default_factory=dict)  # Files to write beside it.


class Box:
    """Grows to hold the points that are added to it."""

    def __init__(self) -> None:
        self.corners: Array | None = None  # 2×3: the lowest and the highest.

    def add(self, points: Array, to_world: Array | None = None) -> None:
        if to_world is not None:
            points = turned(points, to_world)
        points = points[np.isfinite(points).all(axis=1)]
        if self.corners is not None:
            points = np.vstack([points, self.corners])
        if len(points):
            self.corners = np.array([points.min(axis=0), points.max(axis=0)], float)


def damaged(how: str) -> RotaxisError:
    return RotaxisError(f"The file is damaged: {how}")


def is_foreign(reference: str) -> bool:
    """Tell whether it is a URL or an absolute path. One found in a file is never followed."""
    return re.match(r"[/\\]|[A-Za-z][\w+.-]*:", reference) is not None


def _folders_of(owner: Path) -> list[Path]:
    """List where its references may start. A link's companions lie beside either of its ends."""
    return list(dict.fromkeys([owner.resolve().parent, owner.parent.resolve()]))


def file_beside(owner: Path, reference: str) -> Path | None:
    """Find the ordinary file that a relative reference in `owner` names, if there is one."""
    if is_foreign(reference) or "\0" in reference:
        return None
    for folder, spelling in product(_folders_of(owner), (reference, legible(reference))):
        path = Path(os.path.normpath(folder / spelling.replace("\\", "/")))
        if os.path.isfile(path):  # noqa: PTH113  # Path's raises on a long name.
            return path
    return None


def file_as_importers_find_it(owner: Path, reference: str) -> Path | None:
    """Find a texture by its relative path, or else by its bare name beside the model."""
    bare_name = reference.replace("\\", "/").rpartition("/")[2]
    return file_beside(owner, reference) or file_beside(owner, bare_name)


def legible(name: str) -> str:
    """Read the bytes that were no UTF-8 as Western Windows text, which they most often are."""

    def as_letter(match: re.Match[str]) -> str:
        return match[0].encode(errors="surrogateescape").decode("cp1252", "replace")

    return re.sub("[\udc80-\udcff]", as_letter, name)


def as_blender_names(names: list[str]) -> list[str]:
    """Sort the names, and number those that repeat."""
    counts: Counter[str] = Counter()
    numbered = []
    for name in names:
        numbered.append(f"{name}.{counts[name]:03}" if counts[name] else name)
        counts[name] += 1
    return sorted(numbered, key=str.lower)


def step_under(parent: Array, matrix: Array, name: str) -> Array:
    """Express a motion as seen from a parent that has the world matrix `parent`."""
    return change_frame(matrix, inverse(parent, f'parent of "{name}"'))


def turned(values: Array, matrix: Array, are_points: bool = True) -> Array:
    """Move n×3 points, or else directions, in float64. NaN stands for a missing one, and stays."""
    with np.errstate(all="ignore"):
        images = values.astype(np.float64) @ matrix[:3, :3].T
        if are_points:
            images += matrix[:3, 3]
    if not np.isfinite(images).all():
        is_missing = ~np.isfinite(values).all(axis=1)
        images[is_missing] = values[is_missing]
    return images


def require_storable(values: Array, kind: np.dtype) -> None:
    if (np.abs(values[np.isfinite(values)]) > np.finfo(kind).max).any():
        raise RotaxisError("The result is too large for the file's numbers: choose a nearer axis")
