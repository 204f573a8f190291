"""Text as people save it: in any encoding and with any line ends, both of which are kept."""

import codecs
import io
import math
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from ..core.errors import RotaxisError
from ..core.inputs import Array
from .edit import TRUNCATED, turned

_BLOCK = 1 << 20  # Letters.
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
        """Some of the file's text, as the name of a file or an object."""
        return os.fsdecode(text.encode(_ANY_BYTES)) if self.name == _ANY_BYTES else text

    def from_name(self, name: str) -> str:
        return os.fsencode(name).decode(_ANY_BYTES) if self.name == _ANY_BYTES else name

    def to_utf8(self, text: str) -> bytes:
        return text.encode(_ANY_BYTES if self.name == _ANY_BYTES else "utf-8")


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
    """Whole lines, continued ones too, after a line feed of our own that lets a pattern start."""
    while block := text.read(_BLOCK):
        lines = ["\n", block, text.readline()]
        while "".join(lines[-2:]).rstrip(" \t\r\n").endswith("\\") and (more := text.readline()):
            lines.append(more)
        if "\0" in block:
            raise RotaxisError(TRUNCATED)
        yield "".join(lines)


def triples_after(keyword: str, gap: str = r"[ \t]") -> re.Pattern[str]:
    """Of a line that starts with the keyword. Its six groups are: text, x, gap, y, gap, z."""
    number = r"([^\s#\\]*+(?:(?<=\.)#\w*+)?)"  # Windows writes NaN as 1.#QNAN.
    start = rf"([\r\n][ \t]*+{keyword}(?![^\s\\]){gap}*+)"
    return re.compile(
        rf"{start}{number}({gap}*+){number}({gap}*+){number}", re.ASCII | re.IGNORECASE
    )


def turn_triples(
    block: str, pattern: re.Pattern[str], matrix: Array, are_points: bool
) -> tuple[str, int]:
    """The block with the triples turned, and how many there were."""
    pieces = pattern.split(block)
    stride = pattern.groups + 1
    columns = [pieces[place::stride] for place in (2, 4, 6)]
    for place, column in zip((2, 4, 6), turned_words(columns, matrix, are_points), strict=True):
        pieces[place::stride] = column
    return "".join(pieces), len(columns[0])


def turned_words(columns: list[list[str]], matrix: Array, are_points: bool) -> list[list[str]]:
    """For the x, y and z of n points or directions. A direction that is no number stays."""
    values = np.transpose([as_numbers(column, strictly=are_points) for column in columns])
    images = [as_words(column) for column in turned(values.reshape(-1, 3), matrix, are_points).T]
    for row in np.flatnonzero(~np.isfinite(values.reshape(-1, 3)).all(axis=1)).tolist():
        for image, column in zip(images, columns, strict=True):
            image[row] = column[row]
    return images


def as_numbers(words: list[str], strictly: bool = True) -> Array:
    has_underscores = "_" in "".join(words)  # Python would read 1_0 as 10.
    try:
        return np.fromiter(map(_as_number if has_underscores else float, words), float, len(words))
    except ValueError:  # Go through them slowly, to say what is wrong.
        return np.array([_as_number(word, strictly) for word in words])


def as_words(values: Array) -> list[str]:
    """With every digit that it takes to read the same float64 back."""
    return list(map(repr, (values + 0.0).tolist()))


def _as_number(word: str, strictly: bool = True) -> float:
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
    """As UTF-8 with line feeds, which is all that Blender's importers read rightly."""
    encoding = Encoding.of(source)
    with reading(source) as text, copy.open("wb") as file:
        for block in blocks(text):
            plain = tidy(block.replace("\r\n", "\n").replace("\r", "\n"))[1:]
            file.write(encoding.to_utf8(plain if plain.endswith("\n") else plain + "\n"))
