"""Keep hinges in order when a file is opened, and when Blender duplicates them."""

import bpy
from bpy.app import handlers
from bpy.types import Depsgraph, Scene

from ...scene.animation import all_curves
from ...scene.clips.follower_clips import share_clips
from ...scene.joints.keys import gather_duplicates
from ...scene.joints.upkeep import upgrade_all
from ...scene.records.relation_record import all_followers

_action_count = 0  # As last seen. Counting is all that most updates of the scene cost.
_actions_seen: list[tuple[tuple[float, ...], int]] = []  # The range and the size of each.


@handlers.persistent
def _upgrade_loaded_hinges(*_: object) -> None:
    upgrade_all()
    share_clips()  # An older Blender may have saved them in its own way.


@handlers.persistent
def _gather_duplicated_hinges(scene: Scene, depsgraph: Depsgraph) -> None:
    """Shift+D copies the hinges' action, which glTF would export as a second clip."""
    global _action_count
    has_new_action = len(bpy.data.actions) > _action_count
    _action_count = len(bpy.data.actions)
    if has_new_action and scene == bpy.context.scene:
        gather_duplicates()
        _action_count = len(bpy.data.actions)


@handlers.persistent
def _keep_followers_in_clip(scene: Scene, depsgraph: Depsgraph) -> None:
    """Blender's own tools can give a leader a new action, or other keys."""
    global _actions_seen
    if not depsgraph.id_type_updated("ACTION") or scene != bpy.context.scene or not all_followers():
        return
    # Exporters swap the actions that objects play, and must be left to it. They edit none.
    actions = [(each.frame_range[:], len(all_curves(each))) for each in bpy.data.actions]
    if actions != _actions_seen:
        _actions_seen = actions
        share_clips()


@handlers.persistent
def _count_actions(*_: object) -> None:
    global _action_count
    _action_count = len(bpy.data.actions)


_HANDLERS = (
    (handlers.load_post, _upgrade_loaded_hinges),
    (handlers.load_post, _count_actions),
    (handlers.undo_post, _count_actions),
    (handlers.depsgraph_update_post, _gather_duplicated_hinges),
    (handlers.depsgraph_update_post, _keep_followers_in_clip),
)


def register() -> None:
    global _action_count
    _action_count = 0
    for functions, function in _HANDLERS:
        functions.append(function)


def unregister() -> None:
    for functions, function in _HANDLERS:
        if function in functions:
            functions.remove(function)
