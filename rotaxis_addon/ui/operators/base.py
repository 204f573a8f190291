"""What all the operators share: reasons for being greyed out, error reports and undo."""

from collections.abc import Callable
from typing import Literal, cast

import bpy
from bpy.types import Context, Event, Object, OperatorProperties

from ...core.errors import RotaxisError, collecting_warnings, warn
from ...core.wording import quoted
from ...scene.points.point_turns import has_points
from ...scene.units import scene_units
from ...scene.what_counts import chosen_bones
from .. import attention, undo
from ..attention import Phase
from ..buttons import take_drawn_line, why_greyed_out
from ..settings import NO_AXIS, has_axis, settings_of

# Gives the reason why an operator cannot run, or "".
Need = Callable[[Context], str]
Status = set[Literal["RUNNING_MODAL", "CANCELLED", "FINISHED", "PASS_THROUGH", "INTERFACE"]]


def edited_mesh(context: Context) -> str:
    if context.mode == "EDIT_MESH":
        return ""
    if context.mode.startswith("EDIT"):
        return "This needs a mesh: convert the object to one first"
    return "This needs a mesh in Edit Mode: select one and press Tab"


def selected_objects(context: Context) -> str:
    if context.mode.startswith("EDIT"):
        return ""
    if context.mode != "OBJECT":
        return "Switch to Object Mode or Edit Mode"
    first = next(iter(context.view_layer.objects.selected), None)
    return "" if first else "Select some objects"


def object_mode(context: Context) -> str:
    return "" if context.mode == "OBJECT" else "Switch to Object Mode"


def objects_or_mesh(context: Context) -> str:
    if context.mode.startswith("EDIT"):
        return edited_mesh(context)
    return selected_objects(context)


def edited_geometry(context: Context) -> str:
    if not context.mode.startswith("EDIT"):
        return "This needs Edit Mode: select an object and press Tab"
    is_turnable = has_points(cast(Object, context.view_layer.objects.active))
    return "" if is_turnable else "Text has no points to turn: convert it to a curve or a mesh"


def objects_or_bones(context: Context) -> str:
    if context.mode == "POSE":
        return "" if chosen_bones() else "Select some bones"
    return selected_objects(context)


def anything_selected(context: Context) -> str:
    if context.mode.startswith("EDIT"):
        return edited_geometry(context)
    return objects_or_bones(context)


def an_axis(context: Context) -> str:
    return "" if has_axis(settings_of(context)) else NO_AXIS


class Operator(bpy.types.Operator):
    """Subclasses write `run`, which may raise `RotaxisError` and may return a message."""

    bl_options = {"REGISTER", "UNDO"}
    needs: tuple[Need, ...] = ()
    changes_only_points = False  # Then Edit Mode's own undo is enough, and much cheaper.

    @classmethod
    def poll(cls, context: Context) -> bool:
        for need in cls.needs:
            reason = need(context)
            if reason:
                cls.poll_message_set(reason)
                return False
        return True

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        text = cls.__doc__ or ""
        reason = why_greyed_out(context, cls.bl_idname.removeprefix("rotaxis."))
        return f"{text}.\n{reason}" if reason else text

    def invoke(self, context: Context, event: Event) -> Status:
        if "UNDO" in self.bl_options and not self.changes_only_points:
            undo.record_panel()
        take_drawn_line(context, type(self).bl_idname.removeprefix("rotaxis."))
        return self.execute(context)

    def execute(self, context: Context) -> Status:
        plans = attention.count_plans()
        try:
            with scene_units(), collecting_warnings() as warnings:
                message = self.run(context)
        except RotaxisError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if "UNDO" in self.bl_options and not self.changes_only_points:
            undo.record_whole_scene()
        if "UNDO" in self.bl_options and attention.count_plans() == plans:
            turns_about_an_axis = hasattr(self.properties, "point")
            attention.begin(Phase.TURNED if turns_about_an_axis else Phase.AWAY)
        if message:
            self.report({"INFO"}, message)
        if warnings:  # Last, as the status bar shows only that.
            self.report({"WARNING"}, ". ".join(warnings))
        return {"FINISHED"}

    def run(self, context: Context) -> str | None:
        raise NotImplementedError

    @property
    def is_by_hand(self) -> bool:
        """Say whether a button, a key or the redo panel runs it, and not a script."""
        return self.options.is_invoke or self.options.is_repeat

    def warn_if_shared(self, names: list[str]) -> None:
        if names:
            warn(f"Its data is shared with {quoted(names)}, which changed too")

    def fill_from_panel(self, context: Context, *names: str) -> None:
        self.fill_in(**{name: getattr(settings_of(context), name) for name in names})

    def fill_in(self, **defaults: object) -> None:
        """Set the properties that the call left out."""
        for name, value in defaults.items():
            if not self.properties.is_property_set(name):
                setattr(self, name, value)
