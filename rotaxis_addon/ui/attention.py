"""Whether the user is working with the panel's axis or with a joint, and so which is shown."""

from dataclasses import dataclass, field
from enum import Enum, auto

import bpy
from bpy.types import Context, Object

from ..scene.joints.survey import active_joint
from ..scene.rigs.posing import why_it_cannot_move
from ..scene.what_counts import chosen_objects
from .running_picks import running

_PANEL = "ROTAXIS_PT_main"
# Parts of the names of operators that only get ready for a turn.
_PREPARING = ("ROTAXIS_", "select", "mode_toggle", "mode_set", "VIEW3D_", "SCREEN_", "OUTLINER_")


class Phase(Enum):
    """How far the user is with a turn."""

    AWAY = auto()  # Nothing is drawn.
    PLANNING = auto()  # The axis, the ring, the arc and the ghost are drawn.
    TURNED = auto()  # The axis and the ring stay, for one more turn.


@dataclass
class _State:
    phase: Phase = Phase.AWAY
    plans: int = 0  # How often the axis or the angle was changed.
    operators: set[int] = field(default_factory=set)  # Those that had run when the phase began.
    turned: set[int] = field(default_factory=set)  # The objects that were selected then.
    areas_with_tab: set[int] = field(default_factory=set)


_state = _State()


def begin(phase: Phase) -> None:
    """Note what the user has just done."""
    _state.phase = phase
    _state.plans += phase is Phase.PLANNING
    _state.operators = {each.as_pointer() for each in bpy.context.window_manager.operators}
    _state.turned = _selection() if phase is Phase.TURNED else set()


def count_plans() -> int:
    """Return a number that grows whenever the axis or the angle is changed."""
    return _state.plans


def current_phase() -> Phase:
    """Return the phase. Other work ends any, and a new selection ends the one after a turn."""
    if _state.phase is Phase.AWAY:
        return Phase.AWAY
    has_new_selection = _state.phase is Phase.TURNED and _selection() != _state.turned
    if has_new_selection or _has_done_other_work():
        _state.phase = Phase.AWAY
    return _state.phase


def joint_with_handle(context: Context) -> Object | None:
    """Find the active joint, if the user is working on it and can move it."""
    active = context.view_layer.objects.active
    if context.mode != "OBJECT" or running or active is None or not active.select_get():
        return None
    joint = active_joint()
    return None if joint is None or why_it_cannot_move(joint) else joint


def shows_handle(context: Context) -> bool:
    has_gizmos = getattr(context.space_data, "show_gizmo", False)
    return has_gizmos and joint_with_handle(context) is not None


def watch_tab(context: Context) -> None:
    """Take opening the sidebar's tab as coming back, and leaving it as moving on."""
    area = context.area.as_pointer()
    sidebar = next(region for region in context.area.regions if region.type == "UI")
    tab = getattr(bpy.types, _PANEL).bl_category  # The user can rename it.
    is_open = sidebar.width > 1 and sidebar.active_panel_category == tab
    if is_open and area not in _state.areas_with_tab:
        _state.areas_with_tab.add(area)
        if current_phase() is Phase.AWAY and not shows_handle(context):
            begin(Phase.PLANNING)
    elif not is_open and area in _state.areas_with_tab:
        _state.areas_with_tab.remove(area)
        begin(Phase.AWAY)


@bpy.app.handlers.persistent
def forget(*_: object) -> None:
    """Start afresh, as for a file that was just opened."""
    begin(Phase.AWAY)
    _state.areas_with_tab.clear()


def _selection() -> set[int]:
    return {obj.session_uid for obj in chosen_objects()}


def _has_done_other_work() -> bool:
    for operator in bpy.context.window_manager.operators:
        is_new = operator.as_pointer() not in _state.operators
        if is_new and not any(part in operator.bl_idname for part in _PREPARING):
            return True
    return False
