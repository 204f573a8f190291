"""Go through the records of a PLY element in batches, so that a file of any size fits in memory."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO, Literal, TextIO

import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array
from .. import text
from ..edit import TRUNCATED
from .ply_header import Element, Property

_LINES = 16384
_WINDOW = 1 << 20  # Bytes.


class TextBatch:
    """Some lines, of which each that is not blank is a record."""

    def __init__(self, lines: list[str], element: Element) -> None:
        self._lines = lines
        self._element = element
        self._rows = [row for row, line in enumerate(lines) if not line.isspace()]
        self._records: list[tuple[list[str], dict[str, int]]] = []  # Words, and whose they are.
        self.count = len(self._rows)
        if self._rows:
            _places(lines[self._rows[-1]].split(), element)  # A cut would show in the last.

    def get(self, name: str, strictly: bool = True) -> Array:
        if not self._records:
            self._split()
        return text.as_numbers([words[places[name]] for words, places in self._records], strictly)

    def set(self, name: str, values: Array) -> None:
        if self._element.scalars[name].kind == "f":
            written = text.as_words(values)
        else:
            written = [str(int(value)) for value in values]
        for (words, places), word in zip(self._records, written, strict=True):
            words[places[name]] = word

    def content(self) -> str:
        for row, (words, _) in zip(self._rows, self._records, strict=False):
            line_end = self._lines[row][len(self._lines[row].rstrip()) :]
            self._lines[row] = " ".join(words) + line_end
        return "".join(self._lines)

    def _split(self) -> None:
        count = len(self._element.properties)
        has_lists = len(self._element.scalars) < count
        usual = {each.name: place for place, each in enumerate(self._element.properties)}
        for row in self._rows:
            words = self._lines[row].split()
            if has_lists or len(words) != count:
                self._records.append((words, _places(words, self._element)))
            else:
                self._records.append((words, usual))


class BinaryBatch:
    """The whole records at the start of some bytes, up to `most` of them."""

    def __init__(self, data: bytearray, element: Element, most: int) -> None:
        self._data = data
        self._kinds = element.scalars
        starts, self.size = _even_records(data, element, most) or _records(data, element, most)
        self._starts = dict(zip((each.name for each in element.properties), starts.T, strict=True))
        self.count = len(starts)

    def get(self, name: str, strictly: bool = True) -> Array:
        with np.errstate(invalid="ignore"):  # A signalling NaN.
            return _viewed_as(self._data, self._kinds[name])[self._starts[name]].astype(float)

    def set(self, name: str, values: Array) -> None:
        _viewed_as(self._data, self._kinds[name])[self._starts[name]] = values

    def content(self) -> memoryview:
        return memoryview(self._data)[: self.size]


def text_batches(file: TextIO, element: Element) -> Iterator[TextBatch]:
    left = element.records if element.properties else 0
    while left:
        lines = list(islice(file, min(left, _LINES)))
        if not lines:
            raise RotaxisError(TRUNCATED)
        batch = TextBatch(lines, element)
        left -= batch.count
        yield batch


def binary_batches(file: BinaryIO, element: Element) -> Iterator[BinaryBatch]:
    left = element.records if element.properties else 0
    window = _WINDOW
    while left:
        start = file.tell()
        data = bytearray(file.read(window))
        batch = BinaryBatch(data, element, left)
        file.seek(start + batch.size)
        if batch.count:
            left -= batch.count
            yield batch
        elif len(data) == window:  # One record is longer than that.
            window *= 2
        else:
            raise RotaxisError(TRUNCATED)


def _places(words: list[str], element: Element) -> dict[str, int]:
    """Find where each property starts among the words of one record."""
    places = {}
    at = 0
    for each in element.properties:
        places[each.name] = at
        if each.count_kind is not None and at < len(words):
            is_count = re.fullmatch("[0-9]{1,9}", words[at])
            at += int(words[at]) if is_count else len(words)
        at += 1
    if at > len(words) or (at < len(words) and element.name == "vertex"):
        raise RotaxisError(f"A line does not have the numbers that the header lists. {TRUNCATED}")
    return places


def _viewed_as(data: bytearray, kind: np.dtype) -> Array:
    """View the number of that kind that starts at each byte."""
    return np.ndarray(max(len(data) - kind.itemsize + 1, 0), kind, data, strides=(1,))


def _even_records(data: bytearray, element: Element, most: int) -> tuple[Array, int] | None:
    """Do what `_records` does in one step, if all records are laid out as the first is."""
    first, size = _one_record(data, 0, element.properties)
    count = min(most, len(data) // size)
    if not count:
        return None
    # Before NumPy 2, the default integer has 32 bits on Windows.
    starts = size * np.arange(count, dtype=np.int64)[:, None] + first
    for each, column in zip(element.properties, starts.T, strict=True):
        if each.count_kind is not None and np.ptp(_viewed_as(data, each.count_kind)[column]):
            return None
    return starts, size * count


def _records(data: bytearray, element: Element, most: int) -> tuple[Array, int]:
    """Find where each property of each whole record starts, and where the last record ends."""
    records = []
    size = 0
    for _ in range(most):
        starts, end = _one_record(data, size, element.properties)
        if end > len(data):
            break
        records.append(starts)
        size = end
    return np.array(records, np.int64).reshape(-1, len(element.properties)), size


def _one_record(data: bytearray, at: int, properties: list[Property]) -> tuple[list[int], int]:
    starts = []
    for _, kind, count_kind in properties:
        starts.append(at)
        if count_kind is None:
            at += kind.itemsize
        else:
            order: Literal["big", "little"] = "big" if count_kind.str[0] == ">" else "little"
            count = int.from_bytes(data[at : at + count_kind.itemsize], order)
            at += count_kind.itemsize + count * kind.itemsize
    return starts, at
