"""The subcommands and their flags."""

import argparse
from collections.abc import Sequence
from pathlib import Path


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    return build_parser().parse_args(arguments)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("rotaxis", description="Rotate things about any line in space.")
    commands = parser.add_subparsers(dest="command", required=True)
    demo = commands.add_parser("demo", help="open a hatch on a slanted roof, and render it")
    demo.add_argument(
        "--output-dir", type=Path, default=Path("rotaxis-demo"), metavar="DIR",
        help="where the .blend and the picture go (default: %(default)s)",
    )  # fmt: skip
    return parser
