"""Read a matrix from text as people paste or save it."""

import codecs
import csv
import json
import re

import numpy as np

from ..errors import RotaxisError
from ..inputs import Array, require_finite

MAX_BYTES = 64 * 1024
_NUMBER = r"[-+]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?|nan|inf(?:inity)?)"
_FLAGS = re.ASCII | re.IGNORECASE
_IS_NUMBER = re.compile(_NUMBER, _FLAGS).fullmatch
_HAS_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+(?:e[-+]?\d+)?", _FLAGS).fullmatch
_MAY_BE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", _FLAGS).fullmatch
_COMMON_FACTOR = re.compile(rf"({_NUMBER}) *\*", _FLAGS).fullmatch
_INNERMOST = re.compile(r"[\[({]([^\[\](){}]*)[\])}]")
_TOKEN = re.compile(r'[^\s,;"\[\](){}]+')
_LOOKALIKES = {
    **dict.fromkeys((0x2010, 0x2011, 0x2012, 0x2013, 0x2014, 0x2212, 0xFE63, 0xFF0D), "-"),
    **dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F, 0x3000), " "),
    **dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF), ""),
}
# What programs print around the numbers → what takes its place.
_WRAPPERS = {
    r"\b(?:np|numpy)\.float\d\d\(([^()]{1,40})\)": r"\1",
    r",\s{0,40}dtype=[\w.'\"]{1,20}": "",
    r"<Matrix \dx\d(?=\s{0,40}\()": "",
    r"(?<=\))>": "",
    r"\b(?:(?:np|numpy|mathutils)\.)?(?:array|matrix|Matrix|Vector|tensor)(?=[(\[])": "",
    r"(?m)^[^\n\[({=:]{1,80}[=:][ \t]{0,40}(?=[\[({])": "",
}


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte order mark."""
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
    """A 3×3, 3×4 or 4×4 array, by rows.

    >>> read_matrix("[0 −1 0; 1 0 0; 0 0 1]")[0].tolist()
    [0.0, -1.0, 0.0]
    """
    _check_size(len(text))
    _check_size(len(text.encode("utf-8", "replace")))
    if "\0" in text:
        raise RotaxisError("This is binary data, not text: give the matrix as rows of numbers")
    text = _unwrapped("\n".join(text.translate(_LOOKALIKES).splitlines()).strip())
    lines = [line.strip() for line in text.splitlines() if line.strip(' \t,;"')]
    start = next((n for n, line in enumerate(lines) if not _words(line)), len(lines))
    titles, lines = lines[:start], lines[start:]
    if not lines and not (titles and _is_mostly_numbers(titles[-1])):
        raise RotaxisError("Found no matrix in the text: give 3×3, 3×4 or 4×4 numbers, by rows")
    _refuse_words(lines or titles[-1:])
    if titles and _is_mostly_numbers(titles[-1]) and (len(lines) < 3 or titles[-1][0] in "[({"):
        _refuse_words(titles[-1:])
    matrix = _checked(_numbers([_cells(row) for row in _rows("\n".join(lines))]))
    if matrix.shape == (3, 4):
        if titles and len(_TOKEN.findall(titles[-1])) - len(_words(titles[-1])) > 1:
            _refuse_words(titles[-1:])  # That was a damaged first row, not a title.
        if matrix[2].tolist() == [0, 0, 0, 1]:
            raise RotaxisError("These look like the last three rows of four: add the first row")
    factor = _COMMON_FACTOR(titles[-1]) if titles else None  # As MATLAB prints large numbers.
    return require_finite(matrix * float(factor[1]) if factor else matrix, "matrix")


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise RotaxisError("The text is too long, over 64 kB: give just the matrix")


def _unwrapped(text: str) -> str:
    text = re.sub(r"(?m)^```\w{0,20}$", "", text)
    if start := re.search(r'(?m)^\{\s*"', text):
        try:
            text = json.dumps(json.loads(text[start.start() :])["matrix"])
        except (ValueError, KeyError, RecursionError) as error:
            raise RotaxisError('A JSON object must be whole and have a "matrix" of rows') from error
    for pattern, replacement in _WRAPPERS.items():
        text = re.sub(pattern, replacement, text)
    return text


def _words(line: str) -> list[str]:
    return [token for token in _TOKEN.findall(line) if not _IS_NUMBER(token)]


def _is_mostly_numbers(line: str) -> bool:
    return len(_TOKEN.findall(line)) > 2 * len(_words(line))


def _refuse_words(lines: list[str]) -> None:
    for word in (word for line in lines for word in _words(line)):
        raise RotaxisError(f"{word[:30]!r} is not a number: correct it, or remove it")


def _rows(text: str) -> list[str]:
    if any(text.count(opening) != text.count(closing) for opening, closing in ("()", "[]", "{}")):
        raise RotaxisError("The brackets do not match, so a part is missing: give the whole matrix")
    if groups := _INNERMOST.findall(text):
        if _TOKEN.search(_INNERMOST.sub("", text)):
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
    if len(cells) > 1 and all(_IS_NUMBER(cell) or _HAS_DECIMAL_COMMA(cell) for cell in cells):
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


def _numbers(rows: list[list[str]]) -> list[list[float]]:
    cells = [cell for row in rows for cell in row]
    commas = [cell for cell in cells if "," in cell]
    if commas and (all(map(_MAY_BE_THOUSANDS, commas)) or any("." in cell for cell in cells)):
        raise RotaxisError(
            f"The comma in {commas[0][:30]} is ambiguous, as a decimal mark or for thousands: "
            "use decimal points, and nothing for thousands"
        )
    _refuse_words([cell.replace(",", ".") for cell in cells])
    return [[float(cell.replace(",", ".")) for cell in row] for row in rows]


def _checked(rows: list[list[float]]) -> Array:
    lengths = [len(row) for row in rows]
    if sum(lengths) in (9, 12, 16) and (len(rows) == 1 or set(lengths) == {1}):
        raise RotaxisError(
            f"A flat list of {sum(lengths)} numbers is ambiguous, as it may run by rows or by "
            "columns: put each row on its own line"
        )
    if len(set(lengths)) > 1:
        counts = ", ".join(map(str, lengths[:6]))
        raise RotaxisError(f"The rows differ in length ({counts}): give each the same count")
    shape = len(rows), max(lengths, default=0)
    if shape not in ((3, 3), (3, 4), (4, 4)):
        raise RotaxisError("Found {}×{} numbers: give a 3×3, 3×4 or 4×4 matrix".format(*shape))
    return np.array(rows)
