"""Find the matrix in what a program printed round it."""

import json
import re

from ..errors import RotaxisError

NUMBER = r"[-+]?(?:(?:\d++(?:\.\d*+)?|\.\d++)(?:e[-+]?\d++)?|nan|inf(?:inity)?)"
FLAGS = re.ASCII | re.IGNORECASE
TOKEN = re.compile(r'[^\s,;"\[\](){}]+')
is_number = re.compile(NUMBER, FLAGS).fullmatch

_LOOKALIKES = {
    **dict.fromkeys((0x2010, 0x2011, 0x2012, 0x2013, 0x2014, 0x2212, 0xFE63, 0xFF0D), "-"),
    **dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F, 0x3000), " "),
    **dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF), ""),
}
# What programs print in and around the numbers → what takes its place.
_WRAPPERS = {
    r"(?m)^\[(?:[\d-]{10}[ T])?\d\d:\d\d:\d\d[.\d]{0,10}\] ?": "",  # A log's time stamps.
    r"\b(?:np|numpy)\.float\d\d\(([^()]{1,40})\)": r"\1",
    r",\s{0,40}(?:dtype|device|grad_fn|requires_grad)=[^,()\n]{1,60}": "",  # NumPy, PyTorch.
    r"<Matrix \dx\d(?=\s{0,40}\()": "",
    r"(?<=\))>": "",
    r"\b(?:(?:np|numpy|mathutils|torch)\.)?(?:array|matrix|Matrix|Vector|tensor)(?=[(\[])": "",
    r"(?m)^(?:In|Out) ?\[\d{1,9}\](?://\w{1,20})?(?::=|[=:])": "",  # Mathematica, IPython.
    r"(?<=[\d.])`[\d.]{0,30}": "",
    r"(?<=[\d.])\*\^(?=[-+]?\d)": "e",
    r"(?<=[\d.])[fF]\b": "",  # C.
    r"(?m)(?<=[,})]) {0,40}//.{0,200}$": "",
    r"(?m)^[^\n\[({=:]{1,80}[=:][ \t]{0,40}(?=[\[({])(?=[^\n]{0,400}+\Z|[\[({\s]{2})": "",
}
_LATEX = re.compile(
    r"\\begin\{([bpBvV]?matrix|smallmatrix|array)\*?\}(?:\{[lcr| ]+\})?"
    r"([^$]{0,5000}?)\\end\{\1\*?\}"
)
_ROW = rf"[\[({{](?:[\s,]*+{NUMBER}(?![\w.])){{3,4}}[\s,]*+[\])}}]"
_ROWS_IN_BRACKETS = rf"[\[({{](?:[\s,]*+{_ROW}){{3,4}}[\s,]*+[\])}}]"
_ONE_BRACKET = rf"[\[{{](?:[\s,;]*+{NUMBER}(?![\w.])){{9,16}}[\s,;]*+[\]}}]"
_BRACKETED = re.compile(f"{_ROWS_IN_BRACKETS}|{_ONE_BRACKET}", FLAGS)
# Beside the brackets, these would make it another matrix than the numbers say.
_CHANGED_BEFORE = re.compile(r"(?:[-*/@]|(?<![\w.])[\d.]+|(?:inv|transpose)\w*)[ (\[]*\Z", FLAGS)
_CHANGED_AFTER = re.compile(r"[ )\]]*(?:[*@'^]|/(?!/)|\.[A-Za-z]|[-+]? ?[\d.])")


def unwrapped(text: str) -> str:
    text = "\n".join(text.translate(_LOOKALIKES).splitlines()).strip()
    text = re.sub(r"(?m)^```\w{0,20}$", "", text)
    start = re.search(r'(?m)^\{\s*"', text)  # Of a JSON object.
    if start:
        try:
            rows = json.loads(text[start.start() :], parse_float=str)["matrix"]
            text = json.dumps(rows).replace('"', "")
        except (ValueError, KeyError, RecursionError) as error:
            raise RotaxisError('A JSON object must be whole and have a "matrix" of rows') from error
    text = _LATEX.sub(_from_latex, text)
    for pattern, replacement in _WRAPPERS.items():
        text = re.sub(pattern, replacement, text)
    return text


def matrix_blocks(text: str) -> list[str]:
    """Find the stretches of unwrapped text that look like a whole matrix and nothing else."""
    blocks = []
    for match in _BRACKETED.finditer(text):
        before = text[max(match.start() - 40, 0) : match.start()]
        if _CHANGED_BEFORE.search(before) or _CHANGED_AFTER.match(text, match.end()):
            return []
        blocks.append(match[0])
    lines = ["", *filter(str.strip, _BRACKETED.sub("matrix", text).splitlines()), ""]
    start = 0
    for number, line in enumerate(lines):
        if len(TOKEN.findall(line)) < 3 or words_in(line):
            # A neighbour that is mostly numbers is a damaged row. The line before may be a factor.
            if number - start > 3 and not is_mostly_numbers(line):
                blocks.append("\n".join(lines[start:number]))
            start = number
    return blocks


def words_in(line: str) -> list[str]:
    return [token for token in TOKEN.findall(line) if not is_number(token)]


def is_mostly_numbers(line: str) -> bool:
    return len(TOKEN.findall(line)) > 2 * len(words_in(line))


def _from_latex(match: re.Match[str]) -> str:
    body = re.sub(r"\s{0,9}\\(?:times|cdot)\s{0,9}10\^\{?([-+]?\d{1,3})\}?", r"e\1", match[2])
    rows = (row.replace("&", ",") for row in body.split("\\\\") if row.strip())
    return "[" + ", ".join(f"[{row}]" for row in rows) + "]"
