"""The `rotaxis` command. Only the subcommands that need Blender load it."""

import io
import json
import locale
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from ..core.errors import RotaxisError
from .arguments import parse
from .memory_limit import why_blender_does_not_fit
from .output import NEEDS_BLENDER, describe

_MODULES = {
    "demo": ".demo.demo_command",
    "rotate": ".rotate.rotate_command",
    "rig": ".rig.rig_command",
    "worker": ".rotate.worker",
    "matrix": ".matrix",
    "identify": ".identify",
}
_INTERRUPTED = 130  # The status that shells give to Ctrl+C.
_commands: list[Any] = []  # Blender's handles, which the stubs do not describe.


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status: 0 done, 1 an input failed, 2 wrong usage."""
    with _paths_in_utf8():
        return _run(sys.argv[1:] if arguments is None else arguments)


def _run(arguments: Sequence[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # Not every terminal can show every name.
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        options = parse(arguments)
    except SystemExit as stop:  # Blender would print a traceback for it.
        return int(stop.code or 0)
    except KeyboardInterrupt:
        return _INTERRUPTED
    try:
        if options.command == "demo" and why_blender_does_not_fit():
            raise RotaxisError(why_blender_does_not_fit())
        return import_module(_MODULES[options.command], __name__).run(options)
    except ModuleNotFoundError as error:
        if error.name != "bpy":
            raise
        problem = NEEDS_BLENDER
    except (RotaxisError, OSError) as error:
        problem = describe(error)
    except KeyboardInterrupt:
        return _INTERRUPTED
    print(f"rotaxis: {problem}", file=sys.stderr)
    if getattr(options, "json", False):
        print(json.dumps({"error": problem}))
    return 1


@contextmanager
def _paths_in_utf8() -> Iterator[None]:
    """Have Windows's C library read paths as UTF-8, or OpenUSD finds none that is not ASCII."""
    if sys.platform != "win32":
        yield
        return
    former = locale.setlocale(locale.LC_CTYPE)
    with suppress(locale.Error):  # Windows 8 has no such locale.
        locale.setlocale(locale.LC_CTYPE, ".UTF-8")
    try:
        yield
    finally:
        locale.setlocale(locale.LC_CTYPE, former)


def register() -> None:
    import bpy

    _commands.append(bpy.utils.register_cli_command("rotaxis", main))  # type: ignore[func-returns-value]


def unregister() -> None:
    import bpy

    bpy.utils.unregister_cli_command(_commands.pop())
