"""What the header and the status bar say during Pick and Rotate."""

import math
from typing import TYPE_CHECKING

import bpy
from bpy.types import Context

from ...core.picking.gesture import Gesture, Stage

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems

Hint = tuple["IconItems", str]


def prompt(gesture: Gesture) -> str:
    if gesture.stage is Stage.AXIS:
        if gesture.first:
            return f"Click the second {'face' if gesture.first.kind == 'face' else 'point'}"
        what = "an edge" if gesture.plain else "a hole, a pin, an edge"
        return (
            f"{'Hinge on: click' if gesture.hinging else 'Click'} {what}, two vertices or two faces"
        )
    if gesture.stage is Stage.SOURCE:
        return "Click a point on the moving part"
    if gesture.stage is Stage.TARGET:
        return "Click a vertex to aim at, or a face to touch"
    if gesture.typed:
        return f"Angle: [{gesture.typed}|]{'°' if gesture.in_degrees else ' rad'}"
    if gesture.in_degrees:
        return f"Angle: {math.degrees(gesture.angle):.2f}°"
    return f"Angle: {gesture.angle:.4f} rad"


def _switch(label: str, is_on: bool) -> str:
    return f"{label} ({'On' if is_on else 'Off'})"


def keys(gesture: Gesture) -> list[Hint]:
    """Icons and labels."""
    if gesture.stage is not Stage.TURN:
        more: list[Hint] = [("EVENT_T", "Back to Turning")]
        if gesture.stage is Stage.AXIS:
            more = [
                ("EVENT_CTRL", "Centre or Midpoint"),
                ("EVENT_N", "Normal of Flat Side"),
                ("EVENT_P", _switch("Plain Picks", gesture.plain)),
                ("EVENT_H", _switch("Make Hinge", gesture.hinging)),
            ]
        return [("MOUSE_LMB", "Pick"), ("EVENT_ESC", "Cancel"), ("MOUSE_MMB", "Orbit"), *more]
    shown: list[Hint] = [
        ("MOUSE_LMB", "Confirm"),
        ("EVENT_ESC", "Cancel"),
        ("NONE", "0–9  Type Angle"),
    ]
    if gesture.solutions:
        if len(gesture.solutions) > 1:
            shown.append(("EVENT_TAB", "Other Solution"))
        shown += [("NONE", "Backspace  Drag Again")]
    else:
        shown += [("EVENT_CTRL", "Steps"), ("EVENT_SHIFT", "Fine")]
    shown.append(("EVENT_C", _switch("Stop at Contact", gesture.stopping)))
    return [*shown, ("EVENT_F", "Flip Axis"), ("EVENT_T", "Turn To…"), ("EVENT_H", "Make Hinge")]


def show(context: Context, gesture: Gesture, remark: str) -> None:
    def draw(bar: bpy.types.Header, _: Context) -> None:
        for icon, label in keys(gesture):
            row = bar.layout.row(align=True)
            if icon != "NONE":
                row.label(text="", icon=icon)
                row.separator(factor=1.5 if icon in ("EVENT_ESC", "EVENT_CTRL", "EVENT_TAB") else 0)
            row.label(text=label)

    parts = prompt(gesture), gesture.note, remark
    context.area.header_text_set("     ".join(filter(None, parts)))
    context.workspace.status_text_set(draw)


def hide(area_pointer: int) -> None:
    """The area is looked up again, as it may have been closed."""
    for window in bpy.context.window_manager.windows:
        window.cursor_modal_restore()
        with bpy.context.temp_override(window=window):
            window.workspace.status_text_set(None)
    for screen in bpy.data.screens:
        for area in screen.areas:
            if area.as_pointer() == area_pointer:
                area.header_text_set(None)
