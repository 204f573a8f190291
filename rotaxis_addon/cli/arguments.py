"""The subcommands and their flags."""

import math
from argparse import (
    ArgumentParser,
    ArgumentTypeError,
    Namespace,
    RawDescriptionHelpFormatter,
    _ActionsContainer,
)
from collections.abc import Sequence
from pathlib import Path

from .. import __version__
from ..core.errors import RotaxisError
from ..core.geometry import Axis
from .rotate.formats import FORMATS
from .rotate.targets import identity, plan_jobs

WORKER_FLAG = "--serve-a-batch"  # By which `rotate` starts its second process. Not for users.
_RIG_FORMATS = (".blend", ".glb", ".gltf", ".fbx")
_NUMBER_COUNTS = {"--points": 6, "--angle": 1}
_COMMON_JOB = """\
To turn every model in a folder a quarter turn about X:

  rotaxis rotate parts --axis x --angle 90 --output-dir turned

Z is up in every format, as in Blender after File > Import."""
_ROTATE = f"""\
{_COMMON_JOB}

Formats: {" ".join(FORMATS)}
It rotates the selection saved in a .blend, and everything in other formats.
Exit status: 0 done, 1 an input failed, 2 wrong usage."""
_ROTATE_USAGE = """\
rotaxis rotate FILE... (--axis x|y|z --angle DEGREES | --matrix FILE | ...)
                      (-o FILE | --output-dir DIR | --in-place | --dry-run) [options]"""


def parse(arguments: Sequence[str]) -> Namespace:
    """Read the command line. Adds `line`, the Axis of --points, and the `jobs` of `rotate`."""
    if list(arguments) == [WORKER_FLAG]:
        return Namespace(command="worker")
    parser = build_parser()
    options = parser.parse_args(_with_numbers_shielded(arguments))
    try:
        points = getattr(options, "points", None)
        if points:
            options.line = Axis.from_points(points[:3], points[3:])
        if options.command == "rotate":
            _check_rotate_flags(options)
            options.jobs = plan_jobs(
                options.files, options.output, options.output_dir, options.in_place
            )
        elif options.command == "rig":
            _check_rig_output(options.file, options.output)
    except RotaxisError as error:
        parser.exit(2, f"rotaxis {options.command}: error: {error}\n")
    return options


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        "rotaxis",
        description=f"Rotate things about any line in space.\n\n{_COMMON_JOB}",
        formatter_class=RawDescriptionHelpFormatter,
    )
    commands = parser.add_subparsers(dest="command", required=True)

    def add(name: str, summary: str) -> ArgumentParser:
        description = f"{summary.capitalize()}."
        return commands.add_parser(name, help=summary, description=description, allow_abbrev=False)

    rotate = add("rotate", "rotate objects in model files")
    _add_rotate_flags(rotate)
    rig = add("rig", "find the joints of a model file, and write it rigged")
    _add_rig_flags(rig)
    matrix = add("matrix", "print the 4×4 matrix of a turn")
    _add_points(matrix, required=True)
    _add_angle(matrix, required=True)
    identify = add("identify", "say what a matrix does")
    identify.add_argument("file", metavar="FILE", help="a matrix as text, or - for standard input")
    demo = add("demo", "open a hatch, and rig and pose a small machine")
    demo.add_argument("--glb", action="store_true", help="export the machine too")
    demo.add_argument(
        "--output-dir", type=Path, default=Path("rotaxis-demo"), metavar="DIR",
        help="where the results go (default: %(default)s)",
    )  # fmt: skip
    for command in (rotate, rig, matrix, identify):
        command.add_argument("--json", action="store_true", help="print one JSON document only")
    for command in (parser, rotate):
        command.add_argument("--version", action="version", version=f"rotaxis {__version__}")
    return parser


def _add_rotate_flags(rotate: ArgumentParser) -> None:
    rotate.description = _ROTATE
    rotate.usage = _ROTATE_USAGE
    rotate.formatter_class = RawDescriptionHelpFormatter
    rotate.add_argument(
        "files", nargs="+", type=Path, metavar="FILE",
        help="a model file, a folder to search at any depth, or a wildcard such as *.stl",
    )  # fmt: skip
    _add_turn_flags(rotate.add_argument_group("the turn"))

    which = rotate.add_argument_group("what turns")
    which.add_argument("--objects", nargs="+", metavar="NAME", help="rotate these objects")
    which.add_argument("--collection", metavar="NAME", help="rotate all that is in this collection")
    which.add_argument("--all", action="store_true", help="rotate everything, also in a .blend")

    results = rotate.add_argument_group("the results")
    output = results.add_mutually_exclusive_group()
    output.add_argument(
        "-o", "--output", type=Path, metavar="FILE", help="its extension sets the format"
    )
    output.add_argument(
        "--output-dir", type=Path, metavar="DIR", help="keep each name and format, and the tree"
    )
    output.add_argument("--in-place", action="store_true", help="overwrite the input")
    results.add_argument(
        "--dry-run", action="store_true", help="say what would move; write nothing"
    )
    _add_allow_newer(rotate)


def _add_rig_flags(rig: ArgumentParser) -> None:
    rig.add_argument("file", type=Path, metavar="FILE", help="a model of loose parts")
    rig.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE",
        help="a .blend with the joints, or a .glb, .gltf or .fbx with one skeleton",
    )  # fmt: skip
    rig.add_argument(
        "--base", metavar="NAME",
        help="the part that stays still (default: the largest that stands lowest)",
    )  # fmt: skip
    _add_allow_newer(rig)


def _check_rig_output(source: Path, target: Path) -> None:
    if target.suffix.lower() not in _RIG_FORMATS:
        raise RotaxisError(f"{target} cannot hold a rig: use one of {', '.join(_RIG_FORMATS)}")
    if identity(source) == identity(target):
        raise RotaxisError(f"The output would overwrite the input {target}: choose another place")


def _add_allow_newer(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--allow-newer", action="store_true",
        help="open a .blend from a newer Blender, losing what is new in it",
    )  # fmt: skip


def _add_turn_flags(turn: _ActionsContainer) -> None:
    axis = turn.add_mutually_exclusive_group(required=True)
    axis.add_argument("--axis", type=str.lower, choices=("x", "y", "z"), help="a world axis")
    _add_points(axis)
    for flag, count, about in (
        ("--vertices", 2, "the axis runs from one vertex to the other"),
        ("--faces", 2, "the axis is where their planes meet, or else through their centres"),
        ("--surface", 1, "the axis is that of the hole, pin or flat side that this face is on"),
    ):
        axis.add_argument(flag, nargs=count, type=_element, metavar="OBJECT:INDEX", help=about)
    axis.add_argument(
        "--matrix", metavar="FILE",
        help="in place of an axis and an angle: a rigid motion as text, or - for standard input",
    )  # fmt: skip
    turn.add_argument(
        "--through", type=_place, choices=("origin", "center"),
        help="where --axis passes: the origin (default), or the centre of the box round what turns",
    )  # fmt: skip
    _add_angle(turn)


def _check_rotate_flags(options: Namespace) -> None:
    if options.matrix is None and options.angle is None:
        raise RotaxisError("Say how far to turn, with --angle DEGREES")
    if options.matrix is not None and options.angle is not None:
        raise RotaxisError("--matrix holds the angle already: drop --angle")
    if options.through and not options.axis:
        raise RotaxisError("--through goes with --axis: drop it, or give --axis x, y or z")
    if options.all and (options.objects or options.collection is not None):
        raise RotaxisError("--all leaves nothing to choose: drop --objects and --collection")
    if not (options.output or options.output_dir or options.in_place or options.dry_run):
        raise RotaxisError(
            "Say where the results go, with --output, --output-dir or --in-place; or try --dry-run"
        )


def _add_points(parser: _ActionsContainer, required: bool = False) -> None:
    parser.add_argument(
        "--points", nargs=6, type=_number, required=required,
        metavar=("X1", "Y1", "Z1", "X2", "Y2", "Z2"), help="the axis runs from one to the other",
    )  # fmt: skip


def _add_angle(parser: _ActionsContainer, required: bool = False) -> None:
    parser.add_argument(
        "--angle", type=_number, required=required, metavar="DEGREES",
        help="counter-clockwise, seen from the tip of the axis",
    )  # fmt: skip


def _with_numbers_shielded(arguments: Sequence[str]) -> list[str]:
    """Put a space before each number, or argparse would take -1e-3 for a flag."""
    shielded = []
    numbers_to_come = 0
    for argument in arguments:
        if numbers_to_come and not argument.startswith("--"):
            shielded.append(f" {argument}")
            numbers_to_come -= 1
        else:
            shielded.append(argument)
            numbers_to_come = _NUMBER_COUNTS.get(argument, 0)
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


def _place(text: str) -> str:
    return text.lower().replace("centre", "center")


def _element(text: str) -> tuple[str, int]:
    name, _, index = text.rpartition(":")
    if not (name and index.isdecimal()):
        raise ArgumentTypeError(f"{text!r} is not OBJECT:INDEX, such as Cube:3")
    return name, int(index)
