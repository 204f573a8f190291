"""Operators that make hinges follow one another, and set them free again."""

from fractions import Fraction

from bpy.props import EnumProperty, FloatProperty, StringProperty
from bpy.types import Context, Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.wording import quoted
from ...scene.hierarchy import ancestors
from ...scene.joints.survey import active_hinge, selected_hinges
from ...scene.records.relation_record import free_leaders
from ...scene.relations.following import follow, unlink
from ...scene.rigs.joint_views import Hinge
from ...scene.rigs.linking import link_hinges
from ..operators.base import Operator
from ..settings import axis_of, has_axis, settings_of

_MOST_TEETH = 1000
_NO_AXIS = {
    "PIN": "Take the pin that joins the two parts as the panel's axis first",
    "SLIDE": "Take the line along which the piston runs as the panel's axis first",
}


def _a_leader_and_followers(context: Context) -> str:
    if active_hinge() and len(selected_hinges()) > 1:
        return ""
    return "Select the hinged parts that should follow, and their leader last"


def _two_hinges(context: Context) -> str:
    return "" if len(selected_hinges()) == 2 else "Select two hinges, or a part on each"


def _leader_and_followers() -> tuple[Object, list[Object]]:
    leader, *followers = selected_hinges()  # The active one comes first.
    return leader, followers


def _intended_ratio(stored: float) -> float:
    """Read a typed ratio such as 12/36 as that fraction, of which float32 keeps seven digits."""
    if not np.isfinite(stored):
        return stored
    simple = float(Fraction(stored).limit_denominator(_MOST_TEETH))
    return simple if np.float32(simple) == stored else stored


class ROTAXIS_OT_follow_hinge(Operator):
    """Have the selected hinges turn with the active one, as gears and double doors do"""

    bl_idname = "rotaxis.follow_hinge"
    bl_label = "Follow Hinge"
    needs = (_a_leader_and_followers,)

    ratio: FloatProperty(
        name="Ratio",
        description="Turns of a follower for one of the leader, each about its own axis",
        default=1,
        precision=4,
    )

    def run(self, context: Context) -> str:
        leader, followers = _leader_and_followers()
        follow(followers, leader, _intended_ratio(self.ratio))
        return f'{quoted(each.name for each in followers)}: now following "{leader.name}"'


class ROTAXIS_OT_link_hinges(Operator):
    """Join the parts of two hinges, so that both follow the hinges that they ride on"""

    bl_idname = "rotaxis.link_hinges"
    bl_label = "Link Hinges"
    needs = (_two_hinges,)

    kind: EnumProperty(
        name="Joint",
        items=(
            ("PIN", "At a Pin", "Keep the two parts joined at the panel's axis, as in a four-bar"),
            ("STRUT", "As a Strut", "Keep a cylinder and its rod pointing at each other"),
            ("SLIDE", "As a Piston", "Keep the piston on a rod running along the panel's axis"),
        ),
    )

    def run(self, context: Context) -> str:
        settings = settings_of(context)
        if self.kind != "STRUT" and not has_axis(settings):
            raise RotaxisError(_NO_AXIS[self.kind])
        second, (first,) = _leader_and_followers()
        if second in ancestors(first):  # The rod comes before its piston.
            first, second = second, first
        pin = axis_of(settings) if self.kind == "PIN" else None
        slide = axis_of(settings).direction if self.kind == "SLIDE" else None
        link_hinges(Hinge(first), Hinge(second), pin, slide)
        leaders = quoted(leader.name for leader in free_leaders(first))
        return f'"{first.name}" and "{second.name}" now follow {leaders}'


class ROTAXIS_OT_unlink_hinge(Operator):
    """Set the hinge free where it stands, and its partner in a link too"""

    bl_idname = "rotaxis.unlink_hinge"
    bl_label = "Unlink Hinge"

    name: StringProperty(description="If not the selected hinges", options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: Context) -> str:
        hinges = selected_hinges()
        if self.name:
            hinges = [obj for obj in context.scene.objects if obj.name == self.name]
        freed = unlink(hinges)
        if not freed:
            raise RotaxisError("Select a hinge that follows another, or a part that is on one")
        return f"{quoted(each.name for each in freed)}: free to turn"


classes = (ROTAXIS_OT_follow_hinge, ROTAXIS_OT_link_hinges, ROTAXIS_OT_unlink_hinge)
