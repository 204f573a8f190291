"""Read a matrix from text as people paste or save it."""

import codecs
import csv
import re
from decimal import Decimal

import numpy as np

from ..errors import RotaxisError, warn
from ..inputs import Array, require_finite
from .digits import Cells
from .wrappers import (
    FLAGS,
    NUMBER,
    TOKEN,
    is_mostly_numbers,
    is_number,
    matrix_blocks,
    unwrapped,
    words_in,
)

MAX_BYTES = 64 * 1024
_HAS_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:e[-+]?\d+)?", FLAGS).fullmatch
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", FLAGS).fullmatch
_COMMON_FACTOR = re.compile(rf"({NUMBER}) *\*", FLAGS).fullmatch
_INNERMOST = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
_SEVERAL = "The text holds several matrices: give just one"


def decode(data: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, with or without a byte order mark."""
    _check_size(len(data))
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if data.startswith("\ufeff".encode(encoding)):
            break
    else:
        even, odd = data[::2].count(0), data[1::2].count(0)
        wide = max(even, odd) > len(data) / 4 and not data.startswith(codecs.BOM_UTF8)
        encoding = ("utf-16-be" if even > odd else "utf-16-le") if wide else "utf-8"
    # A title may be in any encoding. In a row, a replaced byte is reported as not a number.
    return data.decode(encoding, "replace")


def read_matrix(text: str) -> Array:
    """Read a 3×3, 3×4 or 4×4 array, by rows.

    >>> read_matrix("[0 −1 0; 1 0 0; 0 0 1]")[0].tolist()
    [0.0, -1.0, 0.0]
    """
    return np.array(read_cells(text), dtype=float)


def read_cells(text: str) -> Cells:
    """Do as `read_matrix`, but keep the digits that each number was given."""
    _check_size(len(text))
    _check_size(len(text.encode("utf-8", "replace")))
    if "\0" in text:
        raise RotaxisError("This is binary data, not text: give the matrix as rows of numbers")
    is_usd = re.search(r"\b(?:matrix[34]d|Matrix[34]d)\b", text)
    text = unwrapped(text)
    blocks = matrix_blocks(text)
    if len(blocks) > 1:
        raise RotaxisError(_SEVERAL)
    try:
        cells = _parse(text)
    except RotaxisError:
        if not blocks:
            raise
        cells = _parse(blocks[0])
    if is_usd:
        warn("USD writes matrices for row vectors: transpose it to get the move that USD means")
    return cells


def as_text(cells: Cells) -> str:
    """Write text that `read_cells` reads as the same digits."""
    return "\n".join(" ".join(map(str, row)) for row in cells)


def _parse(text: str) -> Cells:
    """Read a matrix with nothing but title lines before it."""
    lines = [line.strip() for line in text.splitlines() if line.strip(' \t,;"')]
    start = next((n for n, line in enumerate(lines) if not words_in(line)), len(lines))
    title = lines[start - 1] if start else ""
    lines = lines[start:]
    if is_mostly_numbers(title) and (len(lines) < 3 or title[0] in "[({"):
        _refuse_words([title])  # That was a damaged row.
    if not lines:
        raise RotaxisError("Found no matrix in the text: give 3×3, 3×4 or 4×4 numbers, by rows")
    _refuse_words(lines)
    cells = _numbers([_cells(row) for row in _rows("\n".join(lines))])
    if _checked_shape(cells) == (3, 4):
        if len(TOKEN.findall(title)) - len(words_in(title)) > 1:
            _refuse_words([title])
        if cells[2] == [0, 0, 0, 1]:
            raise RotaxisError("These look like the last three rows of four: add the first row")
    require_finite(np.array(cells, dtype=float), "matrix")
    factor = _COMMON_FACTOR(title)  # As MATLAB prints large numbers.
    if factor:
        multiple = _number(factor[1]).normalize()
        cells = [[cell * multiple for cell in row] for row in cells]
        require_finite(np.array(cells, dtype=float), "matrix")
    return cells


def _number(text: str) -> Decimal:
    has_wild_exponent = re.search(r"e[-+]?\d{3}", text, FLAGS)  # Decimal may refuse it.
    return Decimal(repr(float(text)) if has_wild_exponent else text)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise RotaxisError("The text is too long, over 64 kB: give just the matrix")


def _refuse_words(lines: list[str]) -> None:
    words = [word for line in lines for word in words_in(line)]
    if words:
        raise RotaxisError(f"{words[0][:30]!r} is not a number: correct it, or remove it")


def _rows(text: str) -> list[str]:
    if any(text.count(opening) != text.count(closing) for opening, closing in ("()", "[]", "{}")):
        raise RotaxisError("The brackets do not match, so a part is missing: give the whole matrix")
    groups = _INNERMOST.findall(text)
    if groups:
        if TOKEN.search(_INNERMOST.sub("", text)):
            raise RotaxisError(
                "Some numbers stand outside the rows' brackets: give just the matrix"
            )
        if len(groups) > 1:
            return groups
        text = groups[0]
    lines = [line.strip("; \t") for line in text.splitlines() if line.strip("; \t")]
    if len(lines) > 2 and all(";" in line for line in lines):
        return lines  # Here semicolons part the cells, not the rows.
    return [row for line in lines for row in line.split(";")]


def _cells(row: str) -> list[str]:
    row = row.strip(",; \t\n")
    if '"' in row and not re.search("[;\t\n]", row):
        row = "\t".join(next(csv.reader([row], skipinitialspace=True)))
    row = row.replace('"', "")
    cells = [cell.strip() for cell in re.split(r";|\t+", row)]
    if len(cells) > 1 and all(is_number(cell) or _HAS_DECIMAL_COMMA(cell) for cell in cells):
        return cells
    if re.search(r"\d,\d", row) and re.search(r"[\d.][\s;]+[-+\d.]", row):
        raise RotaxisError(
            "The commas are ambiguous, as decimal marks or between numbers: "
            "use decimal points, or part the numbers with tabs or semicolons"
        )
    cells = re.split(r" ?[,;] ?| ", " ".join(row.split()))
    if "" in cells:
        raise RotaxisError("A row or a cell is empty: fill in every number")
    return cells


def _numbers(rows: list[list[str]]) -> Cells:
    cells = [cell for row in rows for cell in row]
    commas = [cell for cell in cells if "," in cell]
    if commas and (all(map(_MAY_BE_THOUSANDS, commas)) or any("." in cell for cell in cells)):
        raise RotaxisError(
            f"The comma in {commas[0][:30]} is ambiguous, as a decimal mark or for thousands: "
            "use decimal points, and nothing for thousands"
        )
    _refuse_words([cell.replace(",", ".") for cell in cells])
    return [[_number(cell.replace(",", ".")) for cell in row] for row in rows]


def _checked_shape(rows: Cells) -> tuple[int, int]:
    lengths = [len(row) for row in rows]
    if sum(lengths) in (9, 12, 16) and (len(rows) == 1 or set(lengths) == {1}):
        raise RotaxisError(
            f"A flat list of {sum(lengths)} numbers is ambiguous, as it may run by rows or by "
            "columns: put each row on its own line"
        )
    if len(set(lengths)) > 1:
        counts = ", ".join(map(str, lengths[:6]))
        raise RotaxisError(f"The rows differ in length ({counts}): give each the same count")
    height, width = len(rows), max(lengths, default=0)
    is_stack = width in (3, 4) and (height % width == 0 or height % 3 == 0)
    if is_stack and height > width:
        raise RotaxisError(_SEVERAL)
    if (height, width) not in ((3, 3), (3, 4), (4, 4)):
        raise RotaxisError(f"Found {height}×{width} numbers: give a 3×3, 3×4 or 4×4 matrix")
    return height, width
