"""Operators that show a rig's keys, and step through them."""

from bpy.props import BoolProperty
from bpy.types import Context, Event, KeyMapItem, Object

from ...core.errors import RotaxisError
from ...scene.animation import SAME_FRAME, animation_data_of, curve_collection
from ...scene.joints.survey import active_joint
from ...scene.records.joint_channel import value_curve
from ...scene.records.joint_record import is_joint
from ...scene.relations.machines import rig_joints
from ...scene.rigs.joint_by_hand import select_empties
from ...scene.what_counts import chosen_objects
from ..operators.base import Operator, Status, object_mode
from .joint_list import select_with_parts
from .shortcuts import OnShortcut


class ROTAXIS_OT_show_rig_keys(Operator):
    """Show the whole rig's keys in the timeline, by selecting the Empties that hold them"""

    bl_idname = "rotaxis.show_rig_keys"
    bl_label = "Show Keys"
    needs = (object_mode,)

    def run(self, context: Context) -> None:
        rig = rig_joints(chosen_objects()) or filter(is_joint, context.scene.objects)
        shown = set(context.view_layer.objects[:])
        keyed = [joint for joint in rig if joint in shown and value_curve(joint)]
        if not keyed:
            raise RotaxisError("The rig has no keys yet: pose it, and press Key Rig")
        for joint in keyed:
            joint.hide_set(False)  # A hidden Empty cannot be selected.
        active = active_joint()
        select_with_parts(active if active and active in keyed else keyed[0])
        select_empties(keyed)


class ROTAXIS_OT_jump_to_key(OnShortcut):
    """Jump to the rig's next or previous key. Blender's own jump sees only the active object's"""

    bl_idname = "rotaxis.jump_to_key"
    bl_label = "Jump to Rig's Key"
    bl_options = {"INTERNAL"}

    next: BoolProperty(name="Next", default=True, options={"SKIP_SAVE"})

    def pressed(self, context: Context, event: Event, blenders: KeyMapItem) -> Status:
        self.next = blenders.properties.next  # Blender 5 has the arrows the other way round.
        return self.execute(context) if self._frames_ahead(context) else {"PASS_THROUGH"}

    def run(self, context: Context) -> None:
        frames = self._frames_ahead(context)
        if not frames:
            raise RotaxisError("The rig has no more keys in this direction")
        frame = min(frames) if self.next else max(frames)
        context.scene.frame_set(int(frame // 1), subframe=frame % 1)

    def _frames_ahead(self, context: Context) -> list[float]:
        scene, chosen = context.scene, chosen_objects()
        frames = {frame for obj in (*rig_joints(chosen), *chosen) for frame in _key_frames(obj)}
        if not scene.show_subframe:
            frames = set(map(round, frames))
        sense = 1 if self.next else -1
        return [frame for frame in frames if sense * (frame - scene.frame_float) > SAME_FRAME]


def _key_frames(obj: Object) -> list[float]:
    curves = curve_collection(obj.animation_data) or ()
    frames = [key.co.x for curve in curves for key in curve.keyframe_points]
    return [animation_data_of(obj).nla_tweak_strip_time_to_scene(frame) for frame in frames]


classes = (ROTAXIS_OT_show_rig_keys, ROTAXIS_OT_jump_to_key)
