"""The `rotaxis` command. Only the subcommands that need Blender load it."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from ..core.errors import RotaxisError
from .arguments import parse

_commands: list[Any] = []


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 done, 1 an input failed, 2 wrong usage."""
    try:
        options = parse(sys.argv[1:] if arguments is None else arguments)
    except SystemExit as stop:  # Blender would print a traceback for it.
        return int(stop.code or 0)
    try:
        return import_module(f".{options.command}", __name__).run(options)
    except ModuleNotFoundError as error:
        if error.name != "bpy":
            raise
        problem = "This needs Blender's bpy module, which exists for Python 3.11 and 3.13: use one"
    except (RotaxisError, OSError) as error:
        problem = str(error)
    except KeyboardInterrupt:
        return 130
    print(f"rotaxis: {problem}", file=sys.stderr)
    return 1


def register() -> None:
    import bpy

    # The bpy wheel has no command line, and its 4.x versions crash on exit with a command left.
    if bpy.app.binary_path:
        _commands.append(bpy.utils.register_cli_command("rotaxis", main))


def unregister() -> None:
    import bpy

    while _commands:
        bpy.utils.unregister_cli_command(_commands.pop())
