"""The operator that makes a hinge of a bone."""

from typing import cast

from bpy.props import BoolProperty, StringProperty
from bpy.types import Armature, Context, Event, Object

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...scene.armatures.flaps import hinge_selection
from ...scene.armatures.hinge_bone import add_hinge_bone_for
from ...scene.bones.skeleton import armature_of, pose_bones
from ...scene.meshes.elements import edited_objects, mesh_of
from ...scene.what_counts import chosen_objects
from ..settings import axis_of, has_axis, settings_of
from .base import Operator, Status, an_axis


def make_hinge_bone(context: Context, axis: Axis, name: str) -> tuple[Object, str]:
    """Hinge the selected faces, or else the selected objects under the armature's active bone.

    Returns the armature and the name of the new bone, which is now the active one.
    """
    if context.mode == "EDIT_MESH":
        return _hinge_faces(axis, name)
    armature = cast(Object, context.view_layer.objects.active)
    data = cast(Armature, armature.data)
    active = data.edit_bones.active if data.is_editmode else data.bones.active
    parent = active.name if active else None
    others = [obj for obj in chosen_objects() if obj.mode == "OBJECT"]
    name = add_hinge_bone_for(armature, others, axis, name, parent)
    _make_active(armature, name)
    return armature, name


def _hinge_faces(
    axis: Axis | None, name: str, prefer_crease: bool = False, other_side: bool = False
) -> tuple[Object, str]:
    meshes = [obj for obj in edited_objects() if mesh_of(obj).total_vert_sel]
    if len(meshes) != 1:
        raise RotaxisError("Select the faces that should swing, or their crease, in one mesh")
    bone = hinge_selection(meshes[0], axis, name, prefer_crease, other_side)
    _make_active(armature_of(bone), bone.name)
    return armature_of(bone), bone.name


def _make_active(armature: Object, name: str) -> None:
    data = cast(Armature, armature.data)
    if data.is_editmode:
        data.edit_bones.active = data.edit_bones[name]
    else:
        data.bones.active = data.bones[name]


def _a_flap_or_an_armature(context: Context) -> str:
    if context.mode == "EDIT_MESH":
        return ""
    active = context.view_layer.objects.active
    if active is None or active.type != "ARMATURE":
        return "Make an armature the active object, or select a flap's faces in Edit Mode"
    return an_axis(context)


class ROTAXIS_OT_add_hinge_bone(Operator):
    """Add a bone that turns only about the axis, to carry the selected objects or faces"""

    bl_idname = "rotaxis.add_hinge_bone"
    bl_label = "Hinge Bone"
    needs = (_a_flap_or_an_armature,)

    name: StringProperty(name="Name", default="Hinge", options={"SKIP_SAVE"})
    at_border: BoolProperty(
        name="At the Border",
        description="If the selected faces join the rest along one straight line, turn about that",
        options={"SKIP_SAVE"},
    )
    other_side: BoolProperty(
        name="Other Side",
        description="Of a selected crease, hinge the other side instead",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> Status:
        # The panel's axis is most likely left over from the flap before.
        self.fill_in(at_border=True)
        return super().invoke(context, event)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        self.layout.prop(self, "name")
        if context.mode == "EDIT_MESH":
            self.layout.prop(self, "at_border")
            self.layout.prop(self, "other_side")

    def run(self, context: Context) -> str:
        settings = settings_of(context)
        if context.mode == "EDIT_MESH":
            axis = axis_of(settings) if has_axis(settings) else None
            armature, name = _hinge_faces(axis, self.name, self.at_border, self.other_side)
        else:
            armature, name = make_hinge_bone(context, axis_of(settings), self.name)
        parent = pose_bones(armature)[name].parent
        under = f' under "{parent.name}"' if parent else ""
        return f'Made the bone "{name}"{under}. Its Y rotation is the angle'


classes = (ROTAXIS_OT_add_hinge_bone,)
