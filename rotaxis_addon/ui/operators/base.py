"""What all the operators share: reasons for being greyed out, error reports and undo."""

from collections.abc import Callable
from typing import Any

import bpy

from ...core.errors import RotaxisError
from ...scene.objects.turning import quoted
from .. import undo
from ..settings import NO_AXIS, has_axis

# Gives the reason why an operator cannot run, or "".
Need = Callable[[Any], str]


def edited_mesh(context: Any) -> str:
    if context.mode == "EDIT_MESH":
        return ""
    if context.mode.startswith("EDIT"):
        return "This needs a mesh: convert the object to one first"
    return "This needs a mesh in Edit Mode: select one and press Tab"


def selected_objects(context: Any) -> str:
    if context.mode.startswith("EDIT"):
        return ""
    if context.mode != "OBJECT":
        return "Switch to Object Mode or Edit Mode"
    return "" if next(iter(context.view_layer.objects.selected), None) else "Select some objects"


def object_mode(context: Any) -> str:
    return "" if context.mode == "OBJECT" else "Switch to Object Mode"


def objects_or_mesh(context: Any) -> str:
    return (edited_mesh if context.mode.startswith("EDIT") else selected_objects)(context)


def an_axis(context: Any) -> str:
    return "" if has_axis(context.scene.rotaxis) else NO_AXIS


class Operator(bpy.types.Operator):
    """Subclasses write `run`, which may raise `RotaxisError` and may return a message."""

    bl_options: Any = {"REGISTER", "UNDO"}
    needs: tuple[Need, ...] = ()
    changes_only_meshes = False  # Then Edit Mode's own undo is enough, and much cheaper.

    @classmethod
    def poll(cls, context: Any) -> bool:
        for need in cls.needs:
            if reason := need(context):
                cls.poll_message_set(reason)
                return False
        return True

    def invoke(self, context: Any, event: Any) -> Any:
        if "UNDO" in self.bl_options and not self.changes_only_meshes:
            undo.record_panel()
        return self.execute(context)

    def execute(self, context: Any) -> Any:
        try:
            message = self.run(context)
        except RotaxisError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if "UNDO" in self.bl_options and not self.changes_only_meshes:
            undo.record_whole_scene()
        if message:
            self.report({"INFO"}, message)
        return {"FINISHED"}

    def run(self, context: Any) -> str | None:
        raise NotImplementedError

    def warn(self, message: str) -> None:
        if message:
            self.report({"WARNING"}, message)

    def warn_if_shared(self, names: list[str]) -> None:
        if names:
            self.warn(f"The mesh is shared with {quoted(names)}, which changed too")

    def fill_from_panel(self, context: Any, *names: str) -> None:
        self.fill_in(**{name: getattr(context.scene.rotaxis, name) for name in names})

    def fill_in(self, **defaults: Any) -> None:
        """Set the properties that the call left out."""
        for name, value in defaults.items():
            if not self.properties.is_property_set(name):
                setattr(self, name, value)
