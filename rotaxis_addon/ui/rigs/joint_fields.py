"""Fields for the hinge panel. They store nothing: each reads and writes the hinge itself."""

import math

import bpy
from bpy.props import BoolProperty, IntProperty, PointerProperty
from bpy.types import Object, Scene

from ...scene.hierarchy import children_by_parent
from ...scene.joints import keys
from ...scene.joints.survey import active_joint, parts_of
from ...scene.records.joint_record import limits_of
from ...scene.records.relation_record import is_follower
from ...scene.rigs.joint_views import Hinge
from .. import undo
from ..settings import angle_property

_LIMIT = "Where the angle stops"


def _set_angle(fields: "RotaxisHingeFields", angle: float) -> None:
    if is_follower(fields.id_data):  # No panel offers this, and an error would be a traceback.
        return
    Hinge(fields.id_data).angle = angle
    if bpy.context.scene.tool_settings.use_keyframe_insert_auto:
        keys.auto_key([fields.id_data])
    undo.note_panel_change()


def _set_limited(fields: "RotaxisHingeFields", limited: bool) -> None:
    hinge = Hinge(fields.id_data)
    span = min(hinge.angle, -math.pi / 2), max(hinge.angle, math.pi / 2)
    hinge.limits = (hinge.limits or span) if limited else None


def _set_lowest(fields: "RotaxisHingeFields", angle: float) -> None:
    hinge = Hinge(fields.id_data)
    _, highest = hinge.limits or (angle, angle)
    hinge.limits = angle, max(angle, highest)


def _set_highest(fields: "RotaxisHingeFields", angle: float) -> None:
    hinge = Hinge(fields.id_data)
    lowest, _ = hinge.limits or (angle, angle)
    hinge.limits = min(angle, lowest), angle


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
    hinge = active_joint()
    return scene.objects.find(hinge.name) if hinge else -1


def _activate_row(scene: Scene, row: int) -> None:
    select_with_parts(scene.objects[row])


def select_with_parts(hinge: Object) -> None:
    """Select the joint with its parts, so that Key and Rotate act on that one alone."""
    objects = bpy.context.view_layer.objects
    if bpy.context.mode != "OBJECT" or hinge.name not in objects:
        return
    wanted = {hinge, *parts_of(hinge, children_by_parent())}
    for obj in objects:
        obj.select_set(obj in wanted)
    objects.active = hinge


classes = (RotaxisHingeFields,)
properties = {
    (bpy.types.Object, "rotaxis"): PointerProperty(type=RotaxisHingeFields),
    (bpy.types.Scene, "rotaxis_hinge_row"): IntProperty(
        name="Hinge", get=_row_of_active, set=_activate_row, options={"HIDDEN"}
    ),
}
