"""Operators that pose and key joints from where the parts should go: Reach and Roll."""

from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty
from bpy.types import Context, Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from ...core.wording import by_reason
from ...scene.evaluation import update
from ...scene.joints.keys import auto_key
from ...scene.joints.survey import joint_under, selected_joints
from ...scene.reaching.grips import Grip, has_useful_origin, middle_of, part_at
from ...scene.reaching.reach_targets import key_reach, reach_with
from ...scene.reaching.rolling import key_rolling, steering_of, wheels_among
from ...scene.records.joint_record import is_rig_empty
from ...scene.rigs.joint_views import Hinge
from ...scene.rigs.posing import why_it_cannot_move
from ..operators.base import Operator, object_mode
from ..settings import distance_property

_NO_PART = "Select a part that is on a joint"
_POINTS = {"ORIGIN": "its origin", "MIDDLE": "its middle", "CURSOR": "the point at the 3D cursor"}


def _a_part(context: Context) -> str:
    return "" if selected_joints() else _NO_PART


class _OverFrames(Operator):
    frame_start: IntProperty(name="First Frame", options={"SKIP_SAVE"})
    frame_end: IntProperty(name="Last Frame", options={"SKIP_SAVE"})

    def frames(self, context: Context) -> tuple[int, int]:
        self.fill_in(frame_start=context.scene.frame_start, frame_end=context.scene.frame_end)
        return self.frame_start, self.frame_end


class _Reaches(Operator):
    needs = (object_mode, _a_part)

    target: StringProperty(
        name="Target",
        description="The object to reach for. With none, it is the 3D cursor",
        options={"SKIP_SAVE"},
        search=lambda self, context, text: context.scene.objects.keys(),
    )
    grip: EnumProperty(
        name="With",
        items=(
            ("ORIGIN", "Origin", "Put the part's origin on the target"),
            ("MIDDLE", "Middle", "Put the centre of the part's bounds on the target"),
            ("CURSOR", "3D Cursor", "Put the point where the 3D cursor is now on the target"),
        ),
        options={"SKIP_SAVE"},
    )
    orient: BoolProperty(
        name="Match Rotation", description="Take the target's rotation too", options={"SKIP_SAVE"}
    )

    def wish(self, context: Context) -> tuple[Object, Object | None, Array | None]:
        """Give the part, the target if it is an object, and the point if it is not the origin."""
        objects = context.view_layer.objects
        chosen = sorted(objects.selected, key=lambda obj: obj != objects.active) or [objects.active]
        chosen = [obj for obj in chosen if not is_rig_empty(obj)] or chosen
        part = next(filter(joint_under, chosen), None)
        if part is None:
            raise RotaxisError(_NO_PART)
        others = [obj for obj in chosen if joint_under(obj) != joint_under(part)]
        if len(others) > 1 and not self.properties.is_property_set("target"):
            raise RotaxisError("Select only the target, and then with Shift the part")
        self.fill_in(target=others[0].name if others else "")
        if self.target and self.target not in context.scene.objects:
            raise RotaxisError(f'There is no object "{self.target}" to reach for: choose another')
        update()
        cursor = np.array(context.scene.cursor.location[:])
        if self.is_by_hand:
            is_marked = self.target and part_at([part], cursor)
            usual = "ORIGIN" if has_useful_origin(part) else "MIDDLE"
            self.fill_in(grip="CURSOR" if is_marked else usual)
        point = {"ORIGIN": None, "MIDDLE": middle_of(part), "CURSOR": cursor}[self.grip]
        return part, context.scene.objects.get(self.target), point


class ROTAXIS_OT_reach(_Reaches):
    """Pose the joints to put the active part on the other selected object, or on the 3D cursor"""

    bl_idname = "rotaxis.reach"
    bl_label = "Reach"

    def run(self, context: Context) -> None:
        part, target, point = self.wish(context)
        grip = Grip(part, point)
        reach_with(grip, target or context.scene.cursor.location, self.orient)
        for warning in auto_key(grip.movers):
            warn(warning)


class ROTAXIS_OT_key_reach(_Reaches, _OverFrames):
    """Key the joints on every frame, so that the active part stays on the other selected object"""

    bl_idname = "rotaxis.key_reach"
    bl_label = "Key Reach"

    def run(self, context: Context) -> str:
        part, target, point = self.wish(context)
        first, last = self.frames(context)
        key_reach(part, target or context.scene.cursor.location, first, last, point, self.orient)
        return f'Keyed "{part.name}" to reach with {_POINTS[self.grip]}, frames {first} to {last}'


class ROTAXIS_OT_key_rolling(_OverFrames):
    """Key the selected wheels to roll as what they are mounted on travels"""

    bl_idname = "rotaxis.key_rolling"
    bl_label = "Roll"
    needs = (object_mode, _a_part)

    steer: BoolProperty(
        name="Steer",
        description="Also key an upright hinge just above a wheel, to point it along the way",
        default=True,
        options={"SKIP_SAVE"},
    )
    radius: distance_property(
        "Radius", description="At 0, each wheel is measured", min=0, options={"SKIP_SAVE"}
    )

    def run(self, context: Context) -> str:
        update()
        wheels = wheels_among(selected_joints())
        reasons = {wheel.name: why for wheel in wheels if (why := why_it_cannot_move(wheel))}
        wheels = [wheel for wheel in wheels if wheel.name not in reasons]
        if not wheels:
            raise RotaxisError(by_reason(reasons) or "Select wheels that are on level hinges")
        steering = steering_of(wheels) if self.steer else []
        first, last = self.frames(context)
        key_rolling(map(Hinge, wheels), first, last, map(Hinge, steering), self.radius or None)
        if reasons:
            warn(f"Left alone: {by_reason(reasons)}")
        return f"Wheels keyed: {len(wheels)}. Steering hinges keyed: {len(steering)}"


classes = (ROTAXIS_OT_reach, ROTAXIS_OT_key_reach, ROTAXIS_OT_key_rolling)
