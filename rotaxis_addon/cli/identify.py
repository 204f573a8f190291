"""`rotaxis identify`."""

import json
import math
from argparse import Namespace

import numpy as np

from ..core.identify.meaning import Meaning
from .matrix_file import read_meaning


def run(options: Namespace) -> int:
    meaning = read_meaning(options.file)
    if options.json:
        print(json.dumps(_fields(meaning)))
    else:
        print(f"{meaning}.")
    return 0


def _fields(meaning: Meaning) -> dict[str, object]:
    fields: dict[str, object] = {"kind": meaning.kind}
    if meaning.axis and meaning.angle:
        fields["point"] = meaning.axis.point.tolist()
        fields["direction"] = meaning.axis.direction.tolist()
        fields["angle_degrees"] = math.degrees(meaning.angle)
    for name in ("slide", "center", "plane", "ratio", "amount", "orthographic", "reason"):
        value = getattr(meaning, name)
        if value is not None:
            fields[name] = np.asarray(value).tolist()
    fields["residual"] = meaning.residual if math.isfinite(meaning.residual) else None
    fields["description"] = str(meaning)
    return fields
