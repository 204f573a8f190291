"""`rotaxis identify`."""

import json
import math
import sys
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path

from ..core.errors import RotaxisError, collecting_warnings
from ..core.identify.classify import identify_printed
from ..core.identify.matrix_text import MAX_BYTES, decode, read_cells
from ..core.identify.meaning import Meaning


def run(options: Namespace) -> int:
    piped = options.file == "-"
    with nullcontext(sys.stdin.buffer) if piped else Path(options.file).open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    try:
        with collecting_warnings() as warnings:
            meaning = identify_printed(read_cells(decode(data)))
    except RotaxisError as error:
        raise RotaxisError(f"{'standard input' if piped else options.file}: {error}") from error
    for warning in warnings:
        print(f"rotaxis: warning: {warning}", file=sys.stderr)
    print(json.dumps(_fields(meaning)) if options.json else f"{meaning}.")
    return 0


def _fields(meaning: Meaning) -> dict[str, object]:
    fields: dict[str, object] = {"kind": meaning.kind}
    if meaning.axis and meaning.angle:
        fields["point"] = meaning.axis.point.tolist()
        fields["direction"] = meaning.axis.direction.tolist()
        fields["angle_degrees"] = math.degrees(meaning.angle)
    for name in ("slide", "center", "plane", "ratio", "amount", "orthographic", "reason"):
        if (value := getattr(meaning, name)) is not None:
            fields[name] = value.tolist() if hasattr(value, "tolist") else value
    fields["residual"] = meaning.residual if math.isfinite(meaning.residual) else None
    return fields | {"description": str(meaning)}
