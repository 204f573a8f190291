"""The operator that makes a hinge of a bone."""

from typing import cast

from bpy.props import StringProperty
from bpy.types import Armature, Context, Object

from ...core.geometry import Axis
from ...scene.hinge_bones.hinge_bone import add_hinge_bone_for
from ...scene.what_counts import chosen_objects
from ..settings import axis_of, settings_of
from .base import Operator, an_axis


def make_hinge_bone(context: Context, axis: Axis, name: str) -> tuple[Object, str]:
    """On the active armature, under its active bone."""
    armature = cast(Object, context.view_layer.objects.active)
    data = cast(Armature, armature.data)
    parent = (data.edit_bones if data.is_editmode else data.bones).active
    others = [obj for obj in chosen_objects() if obj.mode == "OBJECT"]
    return armature, add_hinge_bone_for(
        armature, others, axis, name, parent.name if parent else None
    )


def _an_armature(context: Context) -> str:
    active = context.view_layer.objects.active
    return "" if active and active.type == "ARMATURE" else "Make an armature the active object"


class ROTAXIS_OT_add_hinge_bone(Operator):
    """Add a bone along the axis that turns only about it, and attach the other selected objects"""

    bl_idname = "rotaxis.add_hinge_bone"
    bl_label = "Hinge Bone"
    needs = (_an_armature, an_axis)

    name: StringProperty(name="Name", default="Hinge", options={"SKIP_SAVE"})

    def run(self, context: Context) -> str:
        _, name = make_hinge_bone(context, axis_of(settings_of(context)), self.name)
        return f'Made the bone "{name}". Its Y rotation is the angle'


classes = (ROTAXIS_OT_add_hinge_bone,)
