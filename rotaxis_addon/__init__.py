"""Rotaxis: rotate things about any line in space.

The mathematics imports without Blender. The names that need it load on first use.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from .core.errors import RotaxisError
from .core.geometry import Axis, Plane
from .core.rotation import rotate_points, rotation_matrix

if _TYPE_CHECKING:
    from .scene.axes import axis_from_faces as axis_from_faces
    from .scene.axes import axis_from_vertices as axis_from_vertices
    from .scene.objects import rotate_objects as rotate_objects

# Only the names that work without Blender, so that `import *` does too.
__all__ = [
    "Axis",
    "Plane",
    "RotaxisError",
    "register",
    "rotate_points",
    "rotation_matrix",
    "unregister",
]

_WITH_BLENDER = {
    "axis_from_faces": "axes",
    "axis_from_vertices": "axes",
    "rotate_objects": "objects",
}


def __getattr__(name: str) -> object:
    if name not in _WITH_BLENDER:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f".scene.{_WITH_BLENDER[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*globals(), *_WITH_BLENDER]


def register() -> None:
    """Add the panels, operators and the `rotaxis` command to Blender."""
    from . import cli, ui

    ui.register()
    cli.register()


def unregister() -> None:
    """Take away all that `register` added."""
    from . import cli, ui

    cli.unregister()
    ui.unregister()
