import json
import random

import bpy  # noqa: F401
import numpy as np
import pytest
from mathutils import Matrix

from helpers import SLANT, close, reference
from rotaxis_addon import RotaxisError
from rotaxis_addon.core.errors import collecting_warnings
from rotaxis_addon.core.identify.matrix_text import decode, read_matrix

WHOLE = reference(SLANT, 1)


def table(matrix, between, ending="\n", cell="{!r}"):
    return ending.join(between.join(map(cell.format, row)) for row in matrix.tolist())


SPELLINGS = {
    "Blender's str": lambda m: str(Matrix(m.tolist())),
    "Blender's repr": lambda m: repr(Matrix(m.tolist())),
    "console": lambda m: f">>> C.object.matrix_world\n{Matrix(m.tolist())!r}\n\n",
    "NumPy's str": str,
    "NumPy's repr": lambda m: repr(np.float32(m)),
    "NumPy, wrapped": lambda m: np.array2string(m, precision=17, max_line_width=50),
    "NumPy scalars": lambda m: str([list(row) for row in m]),
    "JSON": lambda m: json.dumps(m.tolist(), indent=2),
    "tight JSON": lambda m: json.dumps(m.tolist(), separators=",:"),
    "JSON object": lambda m: json.dumps({"matrix": m.tolist()}),
    "MATLAB": lambda m: f"T1 = [{table(m, ' ', '; ')}];",
    "MATLAB, by lines": lambda m: "[" + table(m, ", ", ";\n") + "]",
    "MATLAB's display": lambda m: "ans =\n\n  1.0e+03 *\n\n" + table(m / 1000, "   "),
    "cells": lambda m: table(m, "\t", "\r\n") + "\r\n",
    "CSV": lambda m: "Pose,,,\n" + table(m, ",") + "\n,,,",
    "commas, tabs": lambda m: table(m, "\t").replace(".", ","),
    "commas, semicolons": lambda m: table(m, ";", ";\r", "{:.6E}").replace(".", ","),
    "commas, quoted": lambda m: table(m, ",", cell='"{}"').replace(".", ","),
    "Unicode": lambda m: table(m, "\u00a0").replace("-", "−"),
    "title": lambda m: "Lid (frame 12)\n\n" + table(m, " ", "\n\n"),
}


@pytest.mark.parametrize("name", SPELLINGS)
@pytest.mark.parametrize("matrix", [WHOLE, WHOLE[:3], WHOLE[:3, :3]])
def test_spellings(name, matrix):
    close(read_matrix(SPELLINGS[name](matrix)), matrix, 1e-4 if name == "Blender's str" else 1e-6)


def nested(matrix, cell="{!r}", brackets="[]"):
    rows = table(matrix, ", ", f"{brackets[1]},\n {brackets[0]}", cell)
    return f"{brackets[0] * 2}{rows}{brackets[1] * 2}"


TOOLS = {
    "tf2_echo": lambda m: (
        "[INFO] [1700000000.1] [tf2_echo]: Waiting for transform a ->  b\nAt time 0.0\n"
        "- Translation: [0.963, 0.172, 0.000]\n- Rotation: in Quaternion [0, 0, -0.079, 0.997]\n"
        "- Rotation: in RPY (radian) [0.000, 0.000, -0.158]\n- Matrix:\n" + table(m, "  ")
    ),
    "CloudCompare": lambda m: (
        "[12:00:00] [Register] Final RMS: 0.01 (computed on 50000 points)\n"
        "[12:00:00] [Register] Applied transformation matrix:\n[12:00:00] " + table(m, " ")
        + "\n[12:00:00] Hint: copy it (CTRL+C) and apply it - or its inverse - on any entity"
    ),
    "PyTorch": lambda m: f"tensor({nested(m)}, device='cuda:0',\n   grad_fn=<MmBackward0>)",
    "OpenSCAD": lambda m: f"multmatrix(m = {nested(m)}) {{\n\tcube(size = [1, 2, 3]);\n}}",
    "Mathematica": lambda m: "Out[3]= " + nested(m, "{:.15e}", "{}").replace("e", "*^"),
    "LaTeX": lambda m: (
        "$$T = \\begin{bmatrix}\n" + table(m, " & ", " \\\\\n") + "\n\\end{bmatrix}$$"
    ),
    "C": lambda m: f"static const float m[4][4] = {nested(m, '{!r}f', '{}')}; // The lid",
    "flat C": lambda m: "float m[16] = {\n" + table(m, ", ", ",\n", "{!r}f") + "\n};",
    "USD": lambda m: (
        f"matrix4d xformOp:transform = {nested(m, brackets='()')}\n"
        'uniform token[] xformOpOrder = ["xformOp:transform"]'
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", TOOLS)
def test_a_matrix_inside_what_a_tool_prints(name):
    with collecting_warnings() as warnings:
        close(read_matrix(TOOLS[name](WHOLE)), WHOLE, 1e-14)
    assert ("row vectors" in "".join(warnings)) == (name == "USD")
    with pytest.raises(RotaxisError, match="several matrices"):
        read_matrix(f"{TOOLS[name](WHOLE)}\n{TOOLS[name](WHOLE.T)}")


@pytest.mark.parametrize("form", ["a = 2 * {}", "np.array({}).T", "x = inv({})", "b = -{} ;"])
def test_a_matrix_inside_a_formula_is_not_read_as_the_result(form):
    with pytest.raises(RotaxisError):
        read_matrix(form.format(WHOLE.tolist()))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    text = "Drehung um 57°\r\n" + table(WHOLE, " ", "\r\n")
    assert np.array_equal(read_matrix(decode(text.encode(encoding))), WHOLE)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no matrix"),
        ("__import__('os').getcwd()", "no matrix"),
        ("1 0 0 0 1 0 0 0 1", "ambiguous"),
        ("1,0 0,0\n0,0 1,0\n0,5 0,5", "ambiguous"),
        ("1\t0\t0\t1,500\n0\t1\t0\t0\n0\t0\t1\t0", "ambiguous"),
        ("1;0;0,5\n0;1.5;0\n0;0;1", "ambiguous"),
        ("1 0 0\n0 1\n0 0 1", "differ in length"),
        ("1,,0,0\n0,,1,0\n0,,0,1", "empty"),
        ("1 0\n0 1", "2×2"),
        ("1 O 0 0\n0 1 0 0\n0 0 1 0\n0 0 1 1", "'O' is not a number"),
        ("1 0 0\n0 1/2 0\n0 0 1", "'1/2' is not a number"),
        ("[1 0 0; 0 pi 0; 0 0 1]", "'pi' is not a number"),
        ("0 1 0 0\n0 0 1 0\n0 0 0 1", "first row"),
        ("[[1, 0, 0], [0, 1, 0], [0, 0, 1]", "brackets"),
        ("2 [[1, 0, 0], [0, 1, 0], [0, 0, 1]]", "outside"),
        ("1 0 0\n0 nan 0\n0 0 1", "NaN"),
        ("1 0 0\n0 1e999 0\n0 0 1", "infinity"),
        ('{"rows": 1}', '"matrix"'),
        ("\0\1\2", "binary"),
        pytest.param("1 " * 40_000, "64 kB", id="long"),
        pytest.param("[" * 30_000 + "]" * 30_000, "0×0", id="deep"),
    ],
)
def test_refusals_name_the_cause(text, words):
    with pytest.raises(RotaxisError, match=words):
        read_matrix(text)


def test_damaged_text_gives_a_matrix_or_a_clear_error():
    chance, refused = random.Random(0), 0
    for _ in range(3000):
        text = chance.choice(list(SPELLINGS.values()))(WHOLE)
        cut = chance.randrange(len(text))
        text = text[:cut] + chance.choice('\n\t ,;"[]()e-.x{') + text[cut + chance.randrange(9) :]
        try:
            assert read_matrix(text).shape in ((3, 4), (4, 4))
        except RotaxisError:
            refused += 1
    assert refused > 1500
