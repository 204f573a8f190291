"""A number that is typed key by key, with arithmetic."""

import math
import re
from dataclasses import dataclass

_MOST_LETTERS = 40
_TOKEN = re.compile(r"\d+\.?\d*|\.\d+|pi|[-+*/()]")
_SIGNS = "0123456789.+-*/()"
_ROW = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")
_SIGN_OF_KEY = {
    **{key: str(digit) for digit, key in enumerate(_ROW)},
    **{str(digit): str(digit) for digit in range(10)},  # On the numpad.
    "PERIOD": ".", "COMMA": ".", "MINUS": "-", "PLUS": "+", "SLASH": "/", "ASTERIX": "*",
}  # fmt: skip


@dataclass
class Typed:
    """What has been typed so far.

    A letter that makes no sense stays in the text, so that the digits on either side of it are
    never read as one number. The value is that of what comes before it.
    """

    text: str = ""

    def __bool__(self) -> bool:
        return bool(self.text)

    def press(self, key: str, text: str, shift: bool = False) -> None:
        """Take a key, by Blender's name for it and by what it types on the user's keyboard."""
        letter = text.lower().replace(",", ".")
        is_sign = letter != "" and letter in _SIGNS
        if not is_sign and not shift:  # A French keyboard's digit keys type other letters.
            letter = _SIGN_OF_KEY.get(key.removeprefix("NUMPAD_"), letter)
        can_begin = letter in _SIGNS or letter == "p"
        if (self.text or can_begin) and letter.isprintable() and len(self.text) < _MOST_LETTERS:
            self.text += letter

    def erase(self) -> None:
        """Take back the last letter."""
        self.text = self.text[:-1]

    @property
    def value(self) -> float:
        """The value of the longest beginning of the text that has one."""
        value, rest = self._read()
        # As in Blender's own tools, a minus after the number turns it the other way.
        if rest.strip("-") == "" and len(rest) % 2:
            return -value
        return value

    @property
    def fault(self) -> str:
        """Why the value cannot be trusted, which is when some digits were left out of it."""
        _, rest = self._read()
        if re.search(r"\d", rest):
            return f'Cannot work out "{rest}": press Backspace'
        return ""

    def _read(self) -> tuple[float, str]:
        """Return the value, and the end of the text that is not part of it."""
        for end in range(len(self.text), 0, -1):
            value = _worked_out(self.text[:end])
            if value is not None:
                return value, self.text[end:]
        return 0.0, self.text.lstrip("-")


def _worked_out(text: str) -> float | None:
    """Return the value of the text, or None if it has none. Open brackets close by themselves."""
    tokens = _TOKEN.findall(text)
    if "".join(tokens) != text:
        return None
    try:
        value = _sum(tokens)
    except (IndexError, ValueError, ZeroDivisionError):  # It ends too soon, or is no arithmetic.
        return None
    return None if tokens else value


def _sum(tokens: list[str]) -> float:
    """Work out a sum, and take it off the front of the tokens."""
    value = _product(tokens)
    while tokens and tokens[0] in ("+", "-"):
        value += _product(tokens)  # Which reads the sign too.
    return value


def _product(tokens: list[str]) -> float:
    value = _factor(tokens)
    while tokens and tokens[0] in ("*", "/"):
        if tokens.pop(0) == "*":
            value *= _factor(tokens)
        else:
            value /= _factor(tokens)
    return value


def _factor(tokens: list[str]) -> float:
    token = tokens.pop(0)
    if token == "+":
        return _factor(tokens)
    if token == "-":
        return -_factor(tokens)
    if token == "pi":
        return math.pi
    if token != "(":
        return float(token)
    value = _sum(tokens)
    if tokens[:1] == [")"]:
        tokens.pop(0)
    return value
