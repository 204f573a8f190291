"""What the header and the status bar say during Pick and Rotate."""

import math
from typing import TYPE_CHECKING

import bpy
from bpy.types import Context

from ...core.picking.gesture import Gesture, Stage

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems

Hint = tuple["IconItems", str]
_WIDE_ICONS = ("EVENT_ESC", "EVENT_CTRL", "EVENT_TAB")


def prompt(gesture: Gesture) -> str:
    """Say what to do next, or give the angle."""
    if gesture.stage is Stage.SOURCE:
        return "Click a point on the moving part"
    if gesture.stage is Stage.TARGET:
        return "Click a vertex to aim at, or a face to touch"
    if gesture.stage is Stage.TURN and gesture.hinging and not gesture.typed:
        return "Click to make the hinge"
    if gesture.stage is Stage.TURN:
        return f"Angle: {angle_text(gesture, gesture.angle)}"
    if gesture.first and gesture.first.kind == "face":
        return "Click the second face, or press N for this one's normal"
    if gesture.first:
        return "Click the second point, or press X, Y or Z"
    verb = "Hinge on: click" if gesture.hinging else "Click"
    if gesture.plain:
        return f"{verb} an edge, two vertices or two faces"
    return f"{verb} a hole, a pin, an edge, two vertices or two faces"


def angle_text(gesture: Gesture, angle: float) -> str:
    """Give the angle in the scene's unit, after what was typed for it."""
    text = f"{angle + 0.0:.4f} rad"
    if gesture.in_degrees:
        text = f"{math.degrees(angle) + 0.0:.2f}°"
    if gesture.typed:
        return f"[{gesture.typed.text}|] = {text}"
    return text


def keys(gesture: Gesture) -> list[Hint]:
    """List the icons and labels of the keys that work now."""
    if gesture.stage is Stage.TURN:
        return _keys_while_turning(gesture)
    shown: list[Hint] = [("MOUSE_LMB", "Pick"), ("EVENT_ESC", "Cancel"), ("MOUSE_MMB", "Orbit")]
    if gesture.stage is not Stage.AXIS:
        return [*shown, ("EVENT_T", "Back to Turning")]
    if gesture.first:
        shown.append(("NONE", "X Y Z  Direction"))
    shown += [
        ("EVENT_CTRL", "Centre or Midpoint"),
        ("EVENT_N", "Normal of Flat Side"),
        ("EVENT_P", _switch("Any Vertex, Edge or Face", gesture.plain)),
    ]
    if not gesture.must_hinge:
        shown.append(("EVENT_H", _switch("Make Hinge", gesture.hinging)))
    return shown


def _keys_while_turning(gesture: Gesture) -> list[Hint]:
    shown: list[Hint] = [("MOUSE_LMB", "Confirm"), ("EVENT_ESC", "Cancel")]
    shown.append(("NONE", "0–9  Type Angle"))
    if gesture.along:
        shown.append(("NONE", "X Y Z  Global or Local"))
    if len(gesture.solutions) > 1:
        shown.append(("EVENT_TAB", "Other Solution"))
    if gesture.solutions:
        shown.append(("NONE", "Backspace  Drag Again"))
    else:
        shown += [("EVENT_CTRL", "Steps"), ("EVENT_SHIFT", "Fine")]
    shown.append(("EVENT_C", _switch("Stop at Contact", gesture.stopping)))
    return [*shown, ("EVENT_F", "Flip Axis"), ("EVENT_T", "Turn To…"), ("EVENT_H", "Make Hinge")]


def _switch(label: str, is_on: bool) -> str:
    return f"{label} ({'On' if is_on else 'Off'})"


def show(context: Context, header: list[str], key_hints: list[Hint]) -> None:
    """Put the texts in the viewport's header, and the keys in the status bar."""

    def draw(bar: bpy.types.Header, _: Context) -> None:
        for icon, label in key_hints:
            row = bar.layout.row(align=True)
            if icon != "NONE":
                row.label(text="", icon=icon)
                row.separator(factor=1.5 if icon in _WIDE_ICONS else 0)
            row.label(text=label)

    context.area.header_text_set("     ".join(filter(None, header)))
    context.workspace.status_text_set(draw)


def hide(area_pointer: int) -> None:
    """Take the texts away. The area is looked up again, as it may have been closed."""
    for window in bpy.context.window_manager.windows:
        window.cursor_modal_restore()
        with bpy.context.temp_override(window=window):
            window.workspace.status_text_set(None)
    for screen in bpy.data.screens:
        for area in screen.areas:
            if area.as_pointer() == area_pointer:
                area.header_text_set(None)
