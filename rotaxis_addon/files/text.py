"""Text as people save it: in any encoding and with any line ends, both of which are kept."""

import codecs
import io
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from ..core.errors import RotaxisError
from ..core.inputs import Array
from .edit import TRUNCATED, legible, turned

_BLOCK = 1 << 20  # Letters.
# A block split by a pattern of triples is the text between matches, then six groups, over and over.
_STRIDE, _NUMBER_GROUPS = 7, (2, 4, 6)
# Maps each byte to a letter and back, so that names in any other encoding pass through.
_ANY_BYTES = "latin-1"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le", codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: _ANY_BYTES,
}  # fmt: skip


class Encoding(NamedTuple):
    name: str
    mark: bytes

    @classmethod
    def of(cls, path: Path) -> "Encoding":
        with path.open("rb") as file:
            head = file.read(8)
        for mark, name in _MARKS.items():
            if head.startswith(mark):
                return cls(name, mark)
        for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
            if zeros == bytes(4) and head.count(0) == 4:
                return cls(name, b"")
        return cls(_ANY_BYTES, b"")

    def to_name(self, text: str) -> str:
        """Read some of the file's text as the name of a file or an object. No byte is lost."""
        if self.name == _ANY_BYTES:
            return text.encode(_ANY_BYTES).decode(errors="surrogateescape")
        return text

    def from_name(self, name: str) -> str:
        if self.name == _ANY_BYTES:
            return name.encode(errors="surrogateescape").decode(_ANY_BYTES)
        return name

    def without_mark(self, data: bytes) -> bytes:
        """Give a whole file with one byte for each ASCII letter, for `from_utf8` to undo."""
        data = data[len(self.mark) :]
        if self.name == _ANY_BYTES:
            return data
        try:
            return data.decode(self.name).encode()
        except UnicodeDecodeError as error:
            raise RotaxisError(f"{TRUNCATED} ({error.reason})") from error

    def from_utf8(self, data: bytes | memoryview) -> bytes | memoryview:
        if self.name == _ANY_BYTES:
            return data
        return str(data, "utf-8", "replace").encode(self.name)


@contextmanager
def reading(path: Path) -> Iterator[TextIO]:
    encoding = Encoding.of(path)
    with path.open("rb") as file:
        file.seek(len(encoding.mark))
        try:
            yield io.TextIOWrapper(file, encoding.name, newline="")
        except UnicodeDecodeError as error:
            raise RotaxisError(f"{TRUNCATED} ({error.reason})") from error


@contextmanager
def writing(path: Path, like: Path) -> Iterator[TextIO]:
    encoding = Encoding.of(like)
    with path.open("wb") as file:
        file.write(encoding.mark)
        with io.TextIOWrapper(file, encoding.name, newline="") as text:
            yield text


def blocks(text: TextIO) -> Iterator[str]:
    """Yield whole lines, continued ones too, after a line feed that lets a pattern start."""
    for block in iter(partial(text.read, _BLOCK), ""):
        if "\0" in block:
            raise RotaxisError(TRUNCATED)
        lines = ["\n", block, text.readline()]
        while lines[-1] and "".join(lines[-2:]).rstrip(" \t\r\n").endswith("\\"):
            lines.append(text.readline())
        yield "".join(lines)


def triples_after(keyword: str, gap: str = r"[ \t]") -> re.Pattern[str]:
    """Match a line that starts with the keyword. The six groups are: text, x, gap, y, gap, z."""
    number = r"([^\s#\\]*+(?:(?<=\.)#\w*+)?)"  # Windows writes NaN as 1.#QNAN.
    start = rf"([\r\n][ \t]*+{keyword}(?![^\s\\]){gap}*+)"
    return re.compile(
        rf"{start}{number}({gap}*+){number}({gap}*+){number}", re.ASCII | re.IGNORECASE
    )


def points_in(path: Path, pattern: re.Pattern[str]) -> Iterator[Array]:
    """Yield the triples that the pattern finds in a file, as some n×3 arrays."""
    with reading(path) as file:
        for block in blocks(file):
            pieces = pattern.split(block)
            columns = [pieces[place::_STRIDE] for place in _NUMBER_GROUPS]
            yield np.column_stack([as_numbers(column) for column in columns])


def turn_triples(
    block: str, pattern: re.Pattern[str], matrix: Array, are_points: bool
) -> tuple[str, int]:
    """Return the block with the triples turned, and how many there were."""
    pieces = pattern.split(block)
    columns = [pieces[place::_STRIDE] for place in _NUMBER_GROUPS]
    images = _turned_words(columns, matrix, are_points)
    for place, column in zip(_NUMBER_GROUPS, images, strict=True):
        pieces[place::_STRIDE] = column
    return "".join(pieces), len(columns[0])


def _turned_words(columns: list[list[str]], matrix: Array, are_points: bool) -> list[list[str]]:
    """Turn the x, y and z of n points or directions. A direction that is no number stays."""
    values = np.column_stack([as_numbers(column, strictly=are_points) for column in columns])
    images = [as_words(column) for column in turned(values, matrix, are_points).T]
    is_missing = ~np.isfinite(values).all(axis=1)
    for row in np.flatnonzero(is_missing).tolist():
        for image, column in zip(images, columns, strict=True):
            image[row] = column[row]
    return images


def as_numbers(words: list[str], strictly: bool = True) -> Array:
    """Read numbers. A word that is none is an error, or NaN if not `strictly`."""
    if "_" not in "".join(words):  # Python would read 1_0 as 10.
        with suppress(ValueError):  # The slow way below says what is wrong.
            return np.fromiter(map(float, words), float, len(words))
    return np.array([_as_number(word, strictly) for word in words])


def as_words(values: Array) -> list[str]:
    """Spell each number with every digit that it takes to read the same float64 back."""
    return list(map(repr, (values + 0.0).tolist()))


def _as_number(word: str, strictly: bool) -> float:
    if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word, re.ASCII):
        return float(word)
    if re.fullmatch(r"[-+]?\d*,\d+([eE][-+]?\d+)?", word):
        raise RotaxisError(f"It has decimal commas, as in {word[:30]}: save it with decimal points")
    if not word:
        raise RotaxisError(f"A line has too few numbers. {TRUNCATED}")
    if strictly and not re.fullmatch(r"[-+]?(nan|inf|infinity)", word, re.IGNORECASE):
        raise RotaxisError(f"{word[:30]!r} is not a number: the file is damaged")
    return math.nan


def write_plainly(source: Path, copy: Path, tidy: Callable[[str], str]) -> None:
    """Copy it as UTF-8 with line feeds, which is all that Blender's importers read rightly."""
    encoding = Encoding.of(source)
    with reading(source) as text, copy.open("wb") as file:
        for block in blocks(text):
            lines = encoding.to_name(block).replace("\r\n", "\n").replace("\r", "\n")
            if not lines.isascii():
                lines = legible(lines)
            plain = tidy(lines)[1:].removesuffix("\n") + "\n"
            file.write(plain.encode(errors="surrogateescape"))
