"""Find Joints, and Find Hinges, which scripts know."""

import time
from typing import cast

from bpy.types import Context, Event, Object

from ...core.errors import RotaxisError
from ...scene.assemblies.findings import Findings, findings_of, survey
from ...scene.assemblies.review_marks import is_unsure
from ...scene.assemblies.rigging import move_as_one, rig_assembly, rig_findings, rig_missed_joint
from ...scene.rigs.joint_by_hand import select_empties
from ...scene.what_counts import chosen_objects
from .. import undo
from ..operators.base import Operator, Status, object_mode
from .joint_list import select_with_parts

_SELECT_THE_PARTS = "Select the parts, and last the one that stays still"
_AT_ONCE, _SLICE = 0.5, 0.1  # Seconds of searching: before the progress shows, and between events.
_LOOKING_AROUND = ("MIDDLEMOUSE", "WHEELUPMOUSE", "WHEELDOWNMOUSE", "TRACKPADPAN", "TRACKPADZOOM")


def _an_assembly(context: Context) -> str:
    chosen = context.view_layer.objects.selected
    active = context.view_layer.objects.active
    if len(chosen) < 2 or active is None or not active.select_get():
        return _SELECT_THE_PARTS
    return ""


def _some_parts(context: Context) -> str:
    active = context.view_layer.objects.active
    return "" if active and active.select_get() else _SELECT_THE_PARTS


def _parts_and_base(context: Context) -> tuple[list[Object], Object]:
    objects, base = chosen_objects(), cast(Object, context.view_layer.objects.active)
    if objects == [base]:
        raise RotaxisError(
            f'Only "{base.name}" is selected. If it holds all the parts, separate it first: in '
            f"Edit Mode, Mesh > Separate > By Loose Parts. {_SELECT_THE_PARTS}"
        )
    return objects, base


def _missed_pair(context: Context) -> tuple[Object, Object] | None:
    """Whoever selects just two parts of one body says that there is a joint between them."""
    mount = cast(Object, context.view_layer.objects.active)
    parts = [obj for obj in chosen_objects() if obj != mount and obj.type != "EMPTY"]
    is_pair = len(parts) == 1 and mount.type != "EMPTY" and move_as_one(parts[0], mount)
    return (parts[0], mount) if is_pair else None


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}" if count == 1 else f"{count} {thing}s"


def show_joint(context: Context, joint: Object) -> None:
    """Make the joint the active object, so that the user sees its axis and can try it."""
    if joint.name in context.view_layer.objects:
        select_empties([joint])
        context.view_layer.objects.active = joint


def _found(joints: list[Object], noun: str) -> str:
    unsure = sum(map(is_unsure, joints))
    return f"Found {_counted(len(joints), noun)}" + (f", {unsure} unsure" if unsure else "")


class ROTAXIS_OT_find_joints(Operator):
    """Find the hinges, sliders and loops of the selected parts. The active part stays still"""

    bl_idname = "rotaxis.find_joints"
    bl_label = "Find Joints"
    needs = (object_mode, _some_parts)

    _findings: Findings | None = None

    def invoke(self, context: Context, event: Event) -> Status:
        undo.record_panel()
        if _missed_pair(context):
            return self.execute(context)
        try:
            self._steps = survey(*_parts_and_base(context))
        except RotaxisError:
            return self.execute(context)  # It reports the error.
        self._timer = None
        status = self._search(context, _AT_ONCE if context.window else float("inf"))
        if status == {"RUNNING_MODAL"}:
            self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
            context.window_manager.modal_handler_add(self)
        return status

    def modal(self, context: Context, event: Event) -> Status:
        if event.type in ("ESC", "RIGHTMOUSE"):
            self.cancel(context)
            self.report({"INFO"}, "Find Joints was stopped, and nothing has changed")
            return {"CANCELLED"}
        if event.type == "TIMER":
            return self._search(context, _SLICE)
        # Nothing else may happen meanwhile, as the search relies on the scene as it is.
        return {"PASS_THROUGH"} if event.type in _LOOKING_AROUND else {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        self._steps.close()
        context.workspace.status_text_set(None)
        if self._timer is not None:
            context.window_manager.event_timer_remove(self._timer)

    def _search(self, context: Context, seconds: float) -> Status:
        end = time.monotonic() + seconds
        try:
            share = next(self._steps)
            while time.monotonic() < end:
                share = next(self._steps)
        except StopIteration as finished:
            self._findings = finished.value
        except RotaxisError as error:
            self.cancel(context)
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        except BaseException:
            self.cancel(context)
            raise
        else:
            context.workspace.status_text_set(f"Finding joints: {share:.0%}    Esc: Stop")
            return {"RUNNING_MODAL"}
        self.cancel(context)
        return self.execute(context)

    def run(self, context: Context) -> str:
        findings, self._findings = self._findings, None
        base = cast(Object, context.view_layer.objects.active)
        if pair := _missed_pair(context):
            rig = rig_missed_joint(*pair)
        else:
            rig = rig_findings(findings or findings_of(*_parts_and_base(context)))
        select_empties(rig.joints)
        if self.is_by_hand:  # With the base still selected, G would move the whole machine.
            select_with_parts(max(rig.joints, key=is_unsure))
        closed = f", and closed {_counted(rig.closed_loops, 'loop')}" if rig.closed_loops else ""
        return f'{_found(rig.joints, "joint")}{closed}. "{base.name}" is the base'


class ROTAXIS_OT_find_hinges(Operator):
    """Find where the selected parts are hinged, with no sliders and no closed loops"""

    bl_idname = "rotaxis.find_hinges"
    bl_label = "Find Hinges"
    needs = (object_mode, _an_assembly)

    def run(self, context: Context) -> str:
        base = cast(Object, context.view_layer.objects.active)
        hinges, riders = rig_assembly(chosen_objects(), base)
        joints = [hinge.object for hinge in hinges]
        select_empties(joints)
        if len(joints) == 1:
            show_joint(context, joints[0])
        riding = f". Riding along without one: {_counted(len(riders), 'part')}" if riders else ""
        return _found(joints, "hinge") + riding


classes = (ROTAXIS_OT_find_joints, ROTAXIS_OT_find_hinges)
