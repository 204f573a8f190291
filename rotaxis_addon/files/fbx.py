"""The global settings of a binary FBX, which a trip through Blender would otherwise lose."""

import re
import struct
from pathlib import Path
from typing import NamedTuple

from ..core.errors import RotaxisError
from .edit import TRUNCATED

_MAGIC = b"Kaydara FBX Binary"
_HEAD = 1 << 20  # Bytes. The settings come early, after a thumbnail at most.
# By TimeMode. The default mode is 30, and 14 is a custom rate.
_RATES = dict(enumerate((
    30, 120, 100, 60, 50, 48, 30, 30, 30 / 1.001, 30 / 1.001, 25, 24, 1000, 24 / 1.001, None,
    96, 72, 60 / 1.001, 120 / 1.001,
)))  # fmt: skip


class FbxSettings(NamedTuple):
    rate: float | None  # Frames a second.
    up: str  # Such as "Y" or "-Z".
    forward: str
    unit: float  # In centimetres.


def read_fbx_settings(path: Path) -> FbxSettings:
    with path.open("rb") as file:
        head = file.read(_HEAD)
    if not head.startswith(_MAGIC):
        if b"FBXHeaderExtension" in head.replace(b"\0", b"") or head.startswith(b"; FBX"):
            raise RotaxisError(
                "It is a text FBX, and Blender reads only binary FBX: save it as that"
            )
        raise RotaxisError(TRUNCATED)

    def setting(name: str, default: float) -> float:
        """A name, three more short strings, and then an integer or a double."""
        start = re.escape(b"S" + struct.pack("<I", len(name)) + name.encode())
        match = re.search(start + rb"(?:S.\0\0\0[ -~]*?){3}(?:I(.{4})|D(.{8}))", head, re.DOTALL)
        if match is None:
            return default
        return struct.unpack("<i", match[1])[0] if match[1] else struct.unpack("<d", match[2])[0]

    def axis(name: str, default: int, sign: int) -> str:
        is_negative = sign * setting(f"{name}Sign", 1) < 0
        return ("-" if is_negative else "") + "XYZ"[int(setting(name, default)) % 3]

    custom = setting("CustomFrameRate", -1)
    rate = _RATES.get(int(setting("TimeMode", 0))) or (custom if 0 < custom < 1e4 else None)
    unit = setting("UnitScaleFactor", 1)
    return FbxSettings(
        rate, axis("UpAxis", 1, 1), axis("FrontAxis", 2, -1), unit if unit > 0 else 1
    )
