"""Find Hinges, and the buttons that review what it found."""

from typing import cast

from bpy.props import StringProperty
from bpy.types import Context, Object

from ...core.errors import RotaxisError
from ...scene.assemblies.review_marks import awaits_review, clear_mark, is_unsure
from ...scene.assemblies.rigging import make_rigid, rig_assembly, try_next_axis
from ...scene.rigs.joint_by_hand import select_empties
from ...scene.rigs.joint_views import Hinge
from ...scene.what_counts import chosen_objects
from ..operators.base import Operator, object_mode


def _an_assembly(context: Context) -> str:
    chosen = context.view_layer.objects.selected
    active = context.view_layer.objects.active
    if len(chosen) < 2 or active is None or not active.select_get():
        return "Select the parts, and last the one that stays still"
    return ""


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}" if count == 1 else f"{count} {thing}s"


def _show_ring(context: Context, hinge: Hinge) -> None:
    """Make the hinge the active object, so that the user sees its axis and can try it."""
    if hinge.object.name in context.view_layer.objects:
        select_empties([hinge.object])
        context.view_layer.objects.active = hinge.object


class ROTAXIS_OT_find_hinges(Operator):
    """Find where the selected parts are hinged, and rig them. The active part stays still"""

    bl_idname = "rotaxis.find_hinges"
    bl_label = "Find Hinges"
    needs = (object_mode, _an_assembly)

    def run(self, context: Context) -> str:
        base = cast(Object, context.view_layer.objects.active)
        hinges, riders = rig_assembly(chosen_objects(), base)
        select_empties([hinge.object for hinge in hinges])
        if len(hinges) == 1:
            _show_ring(context, hinges[0])
        message = f"Found {_counted(len(hinges), 'hinge')}"
        unsure = sum(is_unsure(hinge.object) for hinge in hinges)
        if unsure:
            message += f", {unsure} unsure"
        if riders:
            message += f". Riding along without one: {_counted(len(riders), 'part')}"
        return message


class _ReviewOperator(Operator):
    needs = (object_mode,)

    name: StringProperty(description="The hinge", options={"HIDDEN", "SKIP_SAVE"})

    def hinge(self, context: Context) -> Hinge:
        if self.name not in context.scene.objects:
            raise RotaxisError(f'There is no hinge "{self.name}": give the name of its Empty')
        return Hinge(context.scene.objects[self.name])


class ROTAXIS_OT_next_hinge_axis(_ReviewOperator):
    """Move this hinge to the next axis that its parts could turn about"""

    bl_idname = "rotaxis.next_hinge_axis"
    bl_label = "Next Axis"

    def run(self, context: Context) -> str:
        hinge = self.hinge(context)
        number, count = try_next_axis(hinge)
        _show_ring(context, hinge)
        return f'"{self.name}" is on axis {number} of {count}'


class ROTAXIS_OT_make_rigid(_ReviewOperator):
    """This joint does not turn: remove the hinge, and parent its part to the mount"""

    bl_idname = "rotaxis.make_rigid"
    bl_label = "Make Rigid"

    def run(self, context: Context) -> None:
        make_rigid(self.hinge(context))


class ROTAXIS_OT_keep_hinge(_ReviewOperator):
    """Keep what was found, and take it off the list to review"""

    bl_idname = "rotaxis.keep_hinge"
    bl_label = "Keep"

    def run(self, context: Context) -> None:
        if self.name:
            clear_mark(self.hinge(context).object)
            return
        for obj in filter(awaits_review, context.scene.objects):
            clear_mark(obj)


classes = (
    ROTAXIS_OT_find_hinges,
    ROTAXIS_OT_next_hinge_axis,
    ROTAXIS_OT_make_rigid,
    ROTAXIS_OT_keep_hinge,
)
