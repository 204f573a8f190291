"""Fields for the Joints panel. They store nothing: each reads and writes the joint itself.

With Alt, Blender sets a field on every selected object, so a part's fields are its joint's.
"""

import math
from collections.abc import Callable
from typing import Any

import bpy
from bpy.props import BoolProperty, PointerProperty
from bpy.types import Object

from ...core.rig.kinematics import Kind
from ...scene.editability import is_library_data, is_local
from ...scene.joints import keys
from ...scene.joints.survey import joint_under
from ...scene.records.joint_channel import value_of
from ...scene.records.joint_record import VERSION, is_joint, kind_of, limits_of, version_of
from ...scene.records.relation_record import is_follower
from ...scene.rigs.joint_views import view_of
from .. import undo
from ..settings import angle_property, distance_property

# For each kind, the names of the fields for its value, its lowest and its highest.
FIELDS = {
    "HINGE": ("angle", "lowest", "highest"),
    "SLIDER": ("distance", "lowest_distance", "highest_distance"),
}
_LIMIT = "Where the joint stops"


def can_set_value(joint: Object) -> bool:
    """Say whether its field can be set. Blender would show an error as a traceback."""
    return version_of(joint) <= VERSION and not is_library_data(joint) and not is_follower(joint)


def can_set_limits(joint: Object) -> bool:
    return can_set_value(joint) and is_local(joint)


def _set_value(joint: Object, value: float) -> None:
    view_of(joint).value = value
    if bpy.context.scene.tool_settings.use_keyframe_insert_auto:
        keys.auto_key([joint])
    undo.note_panel_change()


def _set_limited(joint: Object, limited: bool) -> None:
    view = view_of(joint)
    reach = math.pi / 2 if kind_of(joint) == "HINGE" else joint.empty_display_size
    span = min(view.value, -reach), max(view.value, reach)
    view.limits = (view.limits or span) if limited else None


def _set_lowest(joint: Object, value: float) -> None:
    _, highest = limits_of(joint) or (value, value)
    view_of(joint).limits = value, max(value, highest)


def _set_highest(joint: Object, value: float) -> None:
    lowest, _ = limits_of(joint) or (value, value)
    view_of(joint).limits = min(value, lowest), value


def _lowest(joint: Object) -> float:
    return (limits_of(joint) or (0, 0))[0]


def _highest(joint: Object) -> float:
    return (limits_of(joint) or (0, 0))[1]


def _field(
    kind: Kind | None, read: Callable[[Object], float], write: Callable[[Object, Any], None]
) -> dict[str, Any]:
    """Give the options of a field that acts on joints of this kind, or with None of any."""
    can_set = can_set_value if write is _set_value else can_set_limits

    def joint_of(fields: "RotaxisHingeFields") -> Object | None:
        joint = fields.id_data if is_joint(fields.id_data) else joint_under(fields.id_data)
        return joint if joint and kind in (None, kind_of(joint)) else None

    def getter(fields: "RotaxisHingeFields") -> float:
        joint = joint_of(fields)
        return read(joint) if joint else False

    def setter(fields: "RotaxisHingeFields", value: float) -> None:
        joint = joint_of(fields)
        if joint and can_set(joint):
            write(joint, value)

    # Not animatable: keys belong on the Empty's own channel, which plays without the add-on.
    return {"get": getter, "set": setter, "options": set()}


class RotaxisHingeFields(bpy.types.PropertyGroup):
    id_data: Object

    angle: angle_property(**_field("HINGE", value_of, _set_value))
    distance: distance_property(**_field("SLIDER", value_of, _set_value))
    use_limits: BoolProperty(
        name="Limits",
        description="Stop the joint at a lowest and a highest value",
        **_field(None, lambda joint: limits_of(joint) is not None, _set_limited),
    )
    lowest: angle_property("Min", description=_LIMIT, **_field("HINGE", _lowest, _set_lowest))
    highest: angle_property("Max", description=_LIMIT, **_field("HINGE", _highest, _set_highest))
    lowest_distance: distance_property(
        "Min", description=_LIMIT, **_field("SLIDER", _lowest, _set_lowest)
    )
    highest_distance: distance_property(
        "Max", description=_LIMIT, **_field("SLIDER", _highest, _set_highest)
    )


def fields_of(obj: Object) -> RotaxisHingeFields:
    return obj.rotaxis  # type: ignore[attr-defined]


classes = (RotaxisHingeFields,)
properties = {(bpy.types.Object, "rotaxis"): PointerProperty(type=RotaxisHingeFields)}
