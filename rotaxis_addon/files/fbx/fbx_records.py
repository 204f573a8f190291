"""An FBX file as a tree of records. Binary and text files differ only in how they spell it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array
from ..edit import damaged

DEEPEST = 64  # Records inside records. Exporters write about six.
OLDEST = 7000  # Earlier versions link objects by their names, and keep animation elsewhere.


class Long(int):
    """An integer that a binary file stores in 64 bits, such as an id."""


class Blob(bytes):
    """Bytes that are no text, such as an embedded image."""


class PackedArray(ABC):
    """An array as the file has it. A turn copies it without looking inside."""

    @abstractmethod
    def unpack(self) -> Array:
        """Return its numbers."""


Value = bool | int | float | bytes | PackedArray | np.ndarray


class Record(ABC):
    """A name, some values, and the records inside. It is written as it was read, unless changed."""

    __slots__ = ("children", "name")

    def __init__(self, name: bytes) -> None:
        self.name = name
        self.children: list[Record] = []

    @abstractmethod
    def values(self) -> list[Value]:
        """Decode the values. Arrays stay packed."""

    @abstractmethod
    def set_value(self, place: int, value: Value) -> None:
        """Replace one value, and leave the others as they are spelled."""

    def all(self, name: bytes) -> Iterator[Record]:
        return (child for child in self.children if child.name == name)

    def first(self, name: bytes) -> Record | None:
        return next(self.all(name), None)

    def value_of(self, name: bytes) -> Value | None:
        """Return the first value of the first child of that name, if there is one."""
        child = self.first(name)
        if child is None:
            return None
        return next(iter(child.values()), None)


class Document(ABC):
    """A whole file. The children of `root` are its sections."""

    root: Record
    version: int  # Such as 7400.

    @abstractmethod
    def new(self, name: bytes, *values: Value, children: list[Record] | None = None) -> Record:
        """Make a record in this file's spelling, for the caller to put in the tree."""

    @abstractmethod
    def object_name(self, kind: bytes, name: bytes) -> bytes:
        """Join an object's class and name into the one value that holds both."""

    @abstractmethod
    def plain_name(self, joined: bytes) -> bytes:
        """Take the class off an object's name."""

    @abstractmethod
    def write(self, path: Path) -> None:
        """Write the tree as it now is."""


def require_version(version: int) -> None:
    if version < OLDEST:
        raise RotaxisError(
            f"It is FBX {version // 1000}.{version % 1000 // 100}, and Rotaxis needs version 7 "
            "or later: export it again as FBX 2011 or newer"
        )


def require_depth(depth: int) -> None:
    if depth > DEEPEST:
        raise damaged(f"its records are nested more than {DEEPEST} deep")
