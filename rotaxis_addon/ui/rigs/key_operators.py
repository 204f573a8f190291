"""Operators that key hinges."""

from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty, IntProperty, StringProperty
from bpy.types import Context, Object

from ...core.errors import RotaxisError
from ...core.float32 import intended_angle
from ...core.wording import quoted
from ...scene.joints.keys import is_driven
from ...scene.joints.survey import rig_of, selected_hinges
from ...scene.records.joint_record import is_hinge
from ...scene.records.relation_record import free_leaders, mechanism_of
from ...scene.rigs.animating import Timing, angle_at, animate, key_hinges, usual_end
from ...scene.rigs.joint_by_hand import select_empty
from ...scene.rigs.joint_views import Hinge
from ..operators.base import Operator
from ..settings import angle_property, settings_of
from .joint_operators import NO_HINGE

_MOST_NAMES = 3


def _some_hinges(context: Context) -> str:
    return "" if selected_hinges() else NO_HINGE


def _without_driven(hinges: list[Object]) -> list[Object]:
    """Leave out the hinges that drivers turn, unless that would leave none to tell of."""
    return [hinge for hinge in hinges if not is_driven(hinge)] or hinges


def _key(hinges: list[Object]) -> str:
    if not hinges:
        raise RotaxisError(NO_HINGE)
    # A follower's pose is kept by keys on the hinges that turn it.
    leaders = [leader for hinge in hinges for leader in free_leaders(hinge)]
    hinges = _without_driven(list(dict.fromkeys(hinges + leaders)))
    key_hinges(hinges)
    if len(hinges) > _MOST_NAMES:
        return f"Keyed {len(hinges)} hinges"
    return f"Keyed {quoted(hinge.name for hinge in hinges)}"


class ROTAXIS_OT_key_hinge(Operator):
    """Key the angles of the selected hinges at the current frame"""

    bl_idname = "rotaxis.key_hinge"
    bl_label = "Key Hinge"

    name: StringProperty(description="If not the selected hinges", options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: Context) -> str:
        if not self.name:
            return _key(selected_hinges())
        if self.name not in context.scene.objects:
            raise RotaxisError(NO_HINGE)
        return _key([context.scene.objects[self.name]])


class ROTAXIS_OT_key_rig(Operator):
    """Key every hinge on the same base as the selected ones; with none selected, every hinge"""

    bl_idname = "rotaxis.key_rig"
    bl_label = "Key All Hinges"

    def run(self, context: Context) -> str:
        rig = [each for hinge in selected_hinges() for each in rig_of(hinge)]
        hinges = rig or filter(is_hinge, context.scene.objects)
        return _key(list(dict.fromkeys(hinges)))


class ROTAXIS_OT_animate_hinge(Operator):
    """Key a swing or a steady spin of the selected hinges, in place of the keys in its range"""

    bl_idname = "rotaxis.animate_hinge"
    bl_label = "Animate Hinge"
    needs = (_some_hinges,)

    kind: EnumProperty(
        name="Motion",
        items=(
            ("SWING", "Swing", "Ease from one angle to the other"),
            ("SPIN", "Spin", "Turn at a steady speed"),
        ),
    )
    start_angle: angle_property("From", options={"SKIP_SAVE"})
    angle: angle_property("To", options={"SKIP_SAVE"})
    frame_start: IntProperty(name="First Frame", options={"SKIP_SAVE"})
    frame_end: IntProperty(name="Last Frame", options={"SKIP_SAVE"})
    and_back: BoolProperty(name="And Back", description="Return by the last frame")
    endless: BoolProperty(
        name="Endless",
        description="Go on spinning before the first frame and after the last, as a fan does",
        options={"SKIP_SAVE"},
    )
    # The redo panel hands back what a run filled in. While those are unchanged, they are no wish.
    filled_in: FloatVectorProperty(size=2, default=(1e30, 1e30), options={"HIDDEN", "SKIP_SAVE"})

    def run(self, context: Context) -> None:
        timing = self._timing(context)
        given_start = self._given("start_angle", 0)
        given_end = self._given("angle", 1)
        spans = {}
        for hinge in map(Hinge, _without_driven(selected_hinges())):
            start = angle_at(hinge, timing.first) if given_start is None else given_start
            end = usual_end(hinge, start, timing.is_spin, settings_of(context).angle)
            spans[hinge] = start, end if given_end is None else given_end
        animate(spans, timing)
        for hinge in spans:
            for each in mechanism_of(hinge.object):
                select_empty(each)
        start, end = next(iter(spans.values()))
        if given_start is None:
            self.start_angle = self.filled_in[0] = start
        if given_end is None:
            self.angle = self.filled_in[1] = end

    def _given(self, name: str, place: int) -> float | None:
        """Read an angle that the user or the script chose."""
        value = getattr(self, name)
        if not self.properties.is_property_set(name) or value == self.filled_in[place]:
            return None
        return intended_angle(value)

    def _timing(self, context: Context) -> Timing:
        scene = context.scene
        has_default_end = not self.properties.is_property_set("frame_end")
        if self.options.is_repeat and self.frame_end == scene.frame_end:
            has_default_end = True
        self.fill_in(frame_start=scene.frame_start, frame_end=scene.frame_end)
        is_spin = self.kind == "SPIN"
        endless = self.endless and is_spin
        last = self.frame_end
        if endless and has_default_end:
            last += 1  # In a loop, the first frame's pose comes after the last frame.
        return Timing(self.frame_start, last, is_spin, self.and_back, endless)

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        for name in ("kind", "start_angle", "angle", "frame_start", "frame_end"):
            self.layout.prop(self, name)
        if self.kind == "SPIN":
            self.layout.prop(self, "endless")
        if not (self.kind == "SPIN" and self.endless):
            self.layout.prop(self, "and_back")


classes = (ROTAXIS_OT_key_hinge, ROTAXIS_OT_key_rig, ROTAXIS_OT_animate_hinge)
