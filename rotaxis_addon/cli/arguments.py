"""The subcommands and their flags."""

import math
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from collections.abc import Sequence
from pathlib import Path

from ..core.errors import RotaxisError
from ..core.geometry import Axis
from .rotate.formats import FORMATS
from .rotate.targets import plan_targets

_NUMBER_COUNTS = {"--points": 6, "--angle": 1}
_ROTATE = f"""
Rotate objects in model files ({", ".join(FORMATS)}). Coordinates are Blender's world space, with
Z up, as after File > Import: glTF, OBJ and FBX files are Y-up, and are converted on the way in and
out. With no --objects or --collection, it rotates the selection saved in a .blend, and everything
in other formats. Exit status: 0 done, 1 an input failed, 2 wrong usage.
"""


def parse(arguments: Sequence[str]) -> Namespace:
    """Adds `axis` for --points, and `jobs`, the pairs of input and output, for `rotate`."""
    parser = build_parser()
    options = parser.parse_args(_with_numbers_shielded(arguments))
    try:
        if points := getattr(options, "points", None):
            options.axis = Axis.from_points(points[:3], points[3:])
        if options.command == "rotate":
            if options.all and (options.objects or options.collection is not None):
                raise RotaxisError(
                    "--all leaves nothing to choose: drop --objects and --collection"
                )
            options.jobs = plan_targets(options.files, options.output, options.output_dir)
    except RotaxisError as error:
        parser.exit(2, f"rotaxis {options.command}: error: {error}\n")
    return options


def build_parser() -> ArgumentParser:
    parser = ArgumentParser("rotaxis", description="Rotate things about any line in space.")
    commands = parser.add_subparsers(dest="command", required=True)

    def add(name: str, summary: str, description: str = "") -> ArgumentParser:
        about = description or f"{summary.capitalize()}."
        return commands.add_parser(name, help=summary, description=about, allow_abbrev=False)

    add("demo", "open a hatch on a slanted roof, and render it").add_argument(
        "--output-dir", type=Path, default=Path("rotaxis-demo"), metavar="DIR",
        help="where the .blend and the picture go (default: %(default)s)",
    )  # fmt: skip
    rotate = add("rotate", "rotate objects in model files", _ROTATE)
    _add_rotate_flags(rotate)
    matrix = add("matrix", "print the 4×4 matrix of a turn")
    _add_points(matrix, required=True)
    _add_angle(matrix)
    identify = add("identify", "say what a matrix does")
    identify.add_argument("file", metavar="FILE", help="a matrix as text, or - for standard input")
    for command in (rotate, matrix, identify):
        command.add_argument("--json", action="store_true", help="print one JSON document only")
    return parser


def _add_rotate_flags(rotate: ArgumentParser) -> None:
    rotate.add_argument("files", nargs="+", type=Path, metavar="FILE")
    axis = rotate.add_mutually_exclusive_group(required=True)
    _add_points(axis)
    for flag, count, about in (
        ("--vertices", 2, "the axis runs from one vertex to the other"),
        ("--faces", 2, "the axis is where their planes meet, or else through their centres"),
        ("--surface", 1, "the axis is that of the hole, pin or flat side that this face is on"),
    ):
        axis.add_argument(flag, nargs=count, type=_element, metavar="OBJECT:INDEX", help=about)
    _add_angle(rotate)
    rotate.add_argument("--objects", nargs="+", metavar="NAME", help="rotate these objects")
    rotate.add_argument(
        "--collection", metavar="NAME", help="rotate all that is in this collection"
    )
    rotate.add_argument("--all", action="store_true", help="rotate everything, also in a .blend")
    output = rotate.add_mutually_exclusive_group(required=True)
    output.add_argument("--output", type=Path, metavar="FILE", help="its extension sets the format")
    output.add_argument("--output-dir", type=Path, metavar="DIR", help="keep each name and format")
    output.add_argument("--in-place", action="store_true", help="overwrite the input (not FBX)")
    rotate.add_argument("--dry-run", action="store_true", help="say what would move; write nothing")
    rotate.add_argument(
        "--allow-newer",
        action="store_true",
        help="open a .blend from a newer Blender, losing what is new in it",
    )


def _add_points(parser: _ActionsContainer, required: bool = False) -> None:
    parser.add_argument(
        "--points", nargs=6, type=_number, required=required,
        metavar=("X1", "Y1", "Z1", "X2", "Y2", "Z2"), help="the axis runs from one to the other",
    )  # fmt: skip


def _add_angle(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--angle", type=_number, required=True, metavar="DEGREES",
        help="counter-clockwise, seen from the tip of the axis",
    )  # fmt: skip


def _with_numbers_shielded(arguments: Sequence[str]) -> list[str]:
    """argparse takes -1e-3 for a flag, but not with a space before it."""
    shielded, expected = [], 0
    for argument in arguments:
        is_value = expected > 0 and not argument.startswith("--")
        shielded.append(f" {argument}" if is_value else argument)
        expected = expected - 1 if is_value else _NUMBER_COUNTS.get(argument, 0)
    return shielded


def _number(text: str) -> float:
    problem = ArgumentTypeError(f"{text.strip()!r} is not a finite number, such as -4 or 1.5e-3")
    try:
        value = float(text.replace("−", "-"))
    except ValueError as error:
        raise problem from error
    if not math.isfinite(value):
        raise problem
    return value


def _element(text: str) -> tuple[str, int]:
    name, _, index = text.rpartition(":")
    if not (name and index.isdecimal()):
        raise ArgumentTypeError(f"{text!r} is not OBJECT:INDEX, such as Cube:3")
    return name, int(index)
