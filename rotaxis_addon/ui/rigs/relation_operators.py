"""Operators that make joints follow one another, and set them free again."""

from fractions import Fraction

from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Event, Object
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.wording import quoted
from ...scene.hierarchy import ancestors
from ...scene.joints.survey import active_joint, selected_joints
from ...scene.records.joint_channel import value_curve
from ...scene.records.joint_record import is_slider
from ...scene.records.relation_record import free_leaders, leaders_of
from ...scene.relations.following import follow, unlink
from ...scene.relations.linking import link
from ...scene.relations.racks import rack_ratio
from ..operators.base import Operator, Status
from ..settings import axis_of, has_axis, settings_of

_MOST_TEETH = 1000
_NO_AXIS = {
    "PIN": "Take the pin that joins the two parts as the panel's axis first",
    "SLIDE": "Take the line along which the piston runs as the panel's axis first",
}


def _a_leader_and_followers(context: Context) -> str:
    if active_joint() and len(selected_joints()) > 1:
        return ""
    return "Select the jointed parts that should follow, and their leader last"


def _hinges_to_link(context: Context) -> str:
    # With one, the button explains itself better than a grey one could.
    return "" if 1 <= len(selected_joints()) <= 2 else "Select two hinges, or a part on each"


def _leader_and_followers() -> tuple[Object, list[Object]]:
    leader, *followers = selected_joints()  # The active one comes first.
    return leader, followers


def _intended_ratio(stored: float) -> float:
    """Read a typed ratio such as 12/36 as that fraction, of which float32 keeps seven digits."""
    if not np.isfinite(stored):
        return stored
    simple = float(Fraction(stored).limit_denominator(_MOST_TEETH))
    return simple if np.float32(simple) == stored else stored


class ROTAXIS_OT_follow_hinge(Operator):
    """Have the selected joints move with the active one, as gears, racks and double doors do"""

    bl_idname = "rotaxis.follow_hinge"
    bl_label = "Follow"
    needs = (_a_leader_and_followers,)

    ratio: FloatProperty(
        name="Ratio",
        description="How far a follower moves for one of the leader, in turns or lengths; between "
        "a hinge and a slider, in lengths and radians",
        default=1,
        precision=4,
    )
    add: BoolProperty(
        name="Keep Other Leaders",
        description="Add this leader's effect to that of the earlier ones",
        options={"SKIP_SAVE"},
    )
    clear_keys: BoolProperty(
        name="Clear Followers' Keys",
        description="Remove the keys that the followers have, which would no longer play",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> Status:
        leader, followers = _leader_and_followers()
        proposed = rack_ratio(followers[0], leader)
        if proposed is not None:
            self.fill_in(ratio=proposed)
        return _offering_to_clear(self, context, event, followers) or super().invoke(context, event)

    def run(self, context: Context) -> str:
        leader, followers = _leader_and_followers()
        dropped = {each for follower in followers for each in leaders_of(follower)} - {leader}
        follow(followers, leader, _intended_ratio(self.ratio), self.add, self.clear_keys)
        if dropped and not self.add and self.is_by_hand:
            names = quoted(sorted(each.name for each in dropped))
            warn(f"It no longer follows {names}. To follow both, tick Keep Other Leaders")
        return f'{quoted(each.name for each in followers)}: now following "{leader.name}"'


class ROTAXIS_OT_link_hinges(Operator):
    """Join the parts of two hinges, so that both follow the joints that they ride on"""

    bl_idname = "rotaxis.link_hinges"
    bl_label = "Link"
    needs = (_hinges_to_link,)

    kind: EnumProperty(
        name="Link",
        items=(
            ("PIN", "At a Pin", "Keep the two parts joined at their pin, as in a four-bar"),
            ("STRUT", "As a Strut", "Keep a cylinder and its rod pointing at each other"),
            ("SLIDE", "As a Piston", "Keep the piston on a rod running along a straight line"),
        ),
    )
    use_axis: BoolProperty(
        name="Use the Panel's Axis",
        description="Take the panel's axis as the pin, or as the piston's line. Else that is found",
        default=True,
        options={"SKIP_SAVE"},
    )
    clear_keys: BoolProperty(
        name="Clear Their Keys",
        description="Remove the keys that the two hinges have, which would no longer play",
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Context, event: Event) -> Status:
        self.fill_in(use_axis=False)
        return _offering_to_clear(self, context, event, selected_joints()) or super().invoke(
            context, event
        )

    def run(self, context: Context) -> str:
        first, second = _two_hinges()
        settings, line = settings_of(context), None
        if self.kind != "STRUT" and self.use_axis:
            if not has_axis(settings):
                raise RotaxisError(_NO_AXIS[self.kind])
            line = axis_of(settings)
        link(self.kind, first, second, line, strict=self.is_by_hand, clear_keys=self.clear_keys)
        leaders = quoted(leader.name for leader in free_leaders(first))
        return f'"{first.name}" and "{second.name}" now follow {leaders}'


def _two_hinges() -> tuple[Object, Object]:
    second, others = _leader_and_followers()
    if not others:
        raise RotaxisError(
            f'A link joins the parts of two hinges. To pin "{second.name}" to a part that stands '
            "still, move it to that pin with Move to Axis, and mount it on that part. Then link it "
            "to the part that it was mounted on before"
        )
    for joint in filter(is_slider, (second, *others)):
        raise RotaxisError(
            f'"{joint.name}" is a slider, which can lead a link but not be linked: select the two '
            "hinged parts that meet"
        )
    # The rod comes before its piston.
    return (second, others[0]) if second in ancestors(others[0]) else (others[0], second)


def _offering_to_clear(
    operator: Operator, context: Context, event: Event, followers: list[Object]
) -> Status | None:
    """Ask before the followers' keys are cleared. None if there is nothing to ask."""
    keyed = quoted(joint.name for joint in followers if value_curve(joint))
    if not keyed or operator.properties.is_property_set("clear_keys"):
        return None
    operator.fill_in(clear_keys=True)
    message = f"A follower plays no keys. Clear those of {keyed}?"
    return context.window_manager.invoke_confirm(
        operator, event, message=message, confirm_text="Clear Keys"
    )


class ROTAXIS_OT_unlink_hinge(Operator):
    """Set the joint free where it stands, and its partner in a link too"""

    bl_idname = "rotaxis.unlink_hinge"
    bl_label = "Unlink"

    name: StringProperty(description="If not the selected joints", options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: Context) -> str:
        hinges = selected_joints()
        if self.name:
            hinges = [obj for obj in context.scene.objects if obj.name == self.name]
        freed = unlink(hinges)
        if not freed:
            raise RotaxisError("Select a joint that follows another, or a part that is on one")
        return f"{quoted(each.name for each in freed)}: free to move"


classes = (ROTAXIS_OT_follow_hinge, ROTAXIS_OT_link_hinges, ROTAXIS_OT_unlink_hinge)
