"""Fields for the hinge panel. They store nothing: each reads and writes the hinge itself."""

import math

import bpy
from bpy.props import BoolProperty, IntProperty, PointerProperty
from bpy.types import Object, Scene

from ...scene.hinge_record import limits_of
from ...scene.hinges.hinge import Hinge
from .. import undo
from ..operators.hinge_operators import active_hinge, key_now
from ..settings import angle_property

_LIMIT = "Where the angle stops"


def _set_angle(fields: "RotaxisHingeFields", angle: float) -> None:
    hinge, scene = Hinge(fields.id_data), bpy.context.scene
    hinge.angle = angle
    if scene.tool_settings.use_keyframe_insert_auto and hinge.object.animation_data:
        key_now(bpy.context, hinge, angle)
    undo.note_panel_change()


def _set_limited(fields: "RotaxisHingeFields", limited: bool) -> None:
    hinge = Hinge(fields.id_data)
    span = min(hinge.angle, -math.pi / 2), max(hinge.angle, math.pi / 2)
    hinge.limits = (hinge.limits or span) if limited else None


def _set_lowest(fields: "RotaxisHingeFields", angle: float) -> None:
    hinge = Hinge(fields.id_data)
    hinge.limits = angle, max(angle, hinge.limits[1]) if hinge.limits else angle


def _set_highest(fields: "RotaxisHingeFields", angle: float) -> None:
    hinge = Hinge(fields.id_data)
    hinge.limits = min(angle, hinge.limits[0]) if hinge.limits else angle, angle


def _limits(fields: "RotaxisHingeFields") -> tuple[float, float]:
    return limits_of(fields.id_data) or (0, 0)


class RotaxisHingeFields(bpy.types.PropertyGroup):
    id_data: Object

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
    lowest: angle_property(
        "Min", description=_LIMIT, get=lambda f: _limits(f)[0], set=_set_lowest, options=set()
    )
    highest: angle_property(
        "Max", description=_LIMIT, get=lambda f: _limits(f)[1], set=_set_highest, options=set()
    )


def fields_of(obj: Object) -> RotaxisHingeFields:
    return obj.rotaxis  # type: ignore[attr-defined]


def _row_of_active(scene: Scene) -> int:
    hinge = active_hinge(bpy.context)
    return scene.objects.find(hinge.name) if hinge else -1


def _activate_row(scene: Scene, row: int) -> None:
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
