"""`scene.rotaxis`: the axis and the angle, which are saved in the .blend."""

import math
from typing import Any, Protocol, cast

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
)
from bpy.types import Context, SpaceView3D
from mathutils import Vector

from ..core.errors import RotaxisError
from ..core.float32 import intended_angle
from ..core.geometry import Axis
from ..core.identify.meaning import Meaning
from ..core.inputs import MAX32
from . import attention, undo

FORMAT_VERSION = 1
NO_AXIS = "There is no axis yet: take one from the model, or type a direction under Rotaxis > Axis"


class HoldsAxis(Protocol):
    """The settings, or an operator with the same properties."""

    point: Vector
    direction: Vector


class HoldsAngle(Protocol):
    angle: float


# These pass their options on to bpy.props, whose stubs have no type for them or for the result.
def angle_property(name: str = "Angle", **options: Any) -> Any:
    options.setdefault("description", "Counter-clockwise, seen from the tip of the axis")
    return FloatProperty(name=name, subtype="ANGLE", step=100, precision=3, **options)


def distance_property(name: str = "Distance", **options: Any) -> Any:
    options.setdefault("description", "Along the axis")
    return FloatProperty(name=name, subtype="DISTANCE", precision=4, **options)


def point_property(name: str = "Point", **options: Any) -> Any:
    options.setdefault("description", "A point on the axis, in world space")
    return FloatVectorProperty(name=name, subtype="TRANSLATION", precision=3, **options)


def direction_property(name: str = "Direction", **options: Any) -> Any:
    options.setdefault("description", "Which way the axis runs, in world space; any length")
    return FloatVectorProperty(name=name, subtype="XYZ", precision=3, **options)


def plane_point_property(**options: Any) -> Any:
    return point_property("Plane Point", description="A point on the plane", **options)


def plane_normal_property(**options: Any) -> Any:
    return direction_property("Normal", description="Which way the plane faces", **options)


def target_property(**options: Any) -> Any:
    items = (
        ("OBJECTS", "Objects", "Change the transforms of the selected objects"),
        ("MESHES", "Meshes", "Move the vertices of the selected objects, which takes any matrix"),
    )
    return EnumProperty(name="Apply To", items=items, **options)


def redraw(context: Context) -> None:
    for window in context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()


def viewport_of(context: Context) -> SpaceView3D:
    return cast(SpaceView3D, context.space_data)


def _changed(settings: "RotaxisSettings", context: Context) -> None:
    if not settings.format_version:
        settings.format_version = FORMAT_VERSION
    undo.note_panel_change()
    redraw(context)


def _turn_changed(settings: "RotaxisSettings", context: Context) -> None:
    attention.begin(attention.Phase.PLANNING)
    _changed(settings, context)


def _angle_changed(settings: "RotaxisSettings", context: Context) -> None:
    # An angle that is typed while a joint's line is drawn is for that line, not for an older axis.
    (_changed if attention.shows_handle(context) else _turn_changed)(settings, context)


class RotaxisSettings(bpy.types.PropertyGroup):
    format_version: IntProperty(options={"HIDDEN"})
    point: point_property(update=_turn_changed, options=set())
    direction: direction_property(update=_turn_changed, options=set())
    angle: angle_property(update=_angle_changed, options=set())
    plane_point: plane_point_property(update=_changed, options=set())
    plane_normal: plane_normal_property(update=_changed, options=set())
    apply_to: target_property(options=set())
    show_preview: BoolProperty(
        name="Preview",
        description="Show the axis, its ring and where the selection will land",
        default=True,
        update=_turn_changed,
        options=set(),
    )


def settings_of(context: Context) -> RotaxisSettings:
    return context.scene.rotaxis


def has_axis(holder: HoldsAxis) -> bool:
    point, direction = holder.point[:], holder.direction[:]
    return any(direction) and all(map(math.isfinite, (*point, *direction)))


def axis_of(holder: HoldsAxis) -> Axis:
    if not any(holder.direction[:]):
        raise RotaxisError(NO_AXIS)
    return Axis(holder.point, holder.direction)


def angle_of(holder: HoldsAngle) -> float:
    return intended_angle(holder.angle)


def store_axis(holder: HoldsAxis, axis: Axis) -> None:
    if abs(axis.point).max() > MAX32:
        raise RotaxisError("The axis lies too far away for Blender's numbers: choose a nearer one")
    holder.point, holder.direction = axis.point.tolist(), axis.direction.tolist()


def store_turn(settings: RotaxisSettings, meaning: Meaning) -> None:
    """Fill in the axis and the angle, if it is a rotation or a screw."""
    if meaning.axis is not None:
        store_axis(settings, meaning.axis)
        settings.angle = meaning.angle


classes = (RotaxisSettings,)
properties = {(bpy.types.Scene, "rotaxis"): PointerProperty(type=RotaxisSettings)}
