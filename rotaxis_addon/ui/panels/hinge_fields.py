"""Fields for the hinge panel. They store nothing: each reads and writes the hinge itself."""

import math
from typing import Any

import bpy
from bpy.props import BoolProperty, IntProperty, PointerProperty

from ...scene.hinges.hinge import Hinge
from ...scene.hinges.record import HINGE, is_hinge
from .. import undo
from ..operators.hinges import active_hinge, key_now
from ..settings import angle_property


def limits_of(obj: Any) -> Any:
    return obj[HINGE].get("limits") if is_hinge(obj) else None


def _set_angle(fields: Any, angle: float) -> None:
    hinge, scene = Hinge(fields.id_data), bpy.context.scene
    hinge.angle = angle
    if scene.tool_settings.use_keyframe_insert_auto and hinge.object.animation_data:
        key_now(bpy.context, hinge, angle)
    undo.note_panel_change()


def _set_limited(fields: Any, limited: bool) -> None:
    hinge = Hinge(fields.id_data)
    span = min(hinge.angle, -math.pi / 2), max(hinge.angle, math.pi / 2)
    hinge.limits = (hinge.limits or span) if limited else None


def _limit(name: str, side: int) -> Any:
    def write(fields: Any, angle: float) -> None:
        hinge = Hinge(fields.id_data)
        low, high = hinge.limits or (angle, angle)
        hinge.limits = (min(low, angle), angle) if side else (angle, max(high, angle))

    def read(fields: Any) -> float:
        return (limits_of(fields.id_data) or (0, 0))[side]

    return angle_property(
        name, description="Where the angle stops", get=read, set=write, options=set()
    )


class RotaxisHingeFields(bpy.types.PropertyGroup):
    # Not animatable: keys belong on the Empty's own channel, which plays without the add-on.
    angle: angle_property(
        get=lambda fields: fields.id_data.rotation_euler.z, set=_set_angle, options=set()
    )
    use_limits: BoolProperty(
        name="Limits",
        description="Stop the angle at a lowest and a highest value",
        get=lambda fields: limits_of(fields.id_data) is not None,
        set=_set_limited,
        options=set(),
    )
    lowest: _limit("Min", 0)
    highest: _limit("Max", 1)


def _row_of_active(scene: Any) -> int:
    hinge = active_hinge(bpy.context)
    return scene.objects.find(hinge.name) if hinge else -1


def _activate_row(scene: Any, row: int) -> None:
    objects, hinge = bpy.context.view_layer.objects, scene.objects[row]
    if bpy.context.mode == "OBJECT" and hinge.name in objects:
        objects.active = hinge


classes = (RotaxisHingeFields,)
properties = {
    (bpy.types.Object, "rotaxis"): PointerProperty(type=RotaxisHingeFields),
    (bpy.types.Scene, "rotaxis_hinge_row"): IntProperty(
        name="Hinge", get=_row_of_active, set=_activate_row, options={"HIDDEN"}
    ),
}
