"""`rotaxis matrix`."""

import json
import math
from argparse import Namespace

from ..core.inputs import require_finite
from ..core.rotation import rotation_matrix
from .output import format_matrix


def run(options: Namespace) -> int:
    matrix = require_finite(rotation_matrix(options.line, math.radians(options.angle)), "matrix")
    if options.json:
        print(json.dumps({"matrix": (matrix + 0.0).tolist()}))
    else:
        print(format_matrix(matrix))
    return 0
