"""Take away what formats 1 to 3 kept for the glTF exporter, which our hook has no need of."""

import bpy
from bpy.types import Object

from ..animation import curves_of, players_of
from .shared_actions import NAME, is_ours, removing_keys_of
from .take_marks import TAKE


def drop_stand_ins(joint: Object) -> None:
    """Remove the muted tracks that only named a clip, and let go of an action with no keys."""
    data = joint.animation_data
    if data is None or data.use_tweak_mode:
        return
    for track in data.nla_tracks[:]:
        if _only_names_a_clip(joint, track):
            data.nla_tracks.remove(track)
    has_keys = any(TAKE not in curve.data_path for curve in curves_of(data))
    if data.action and not has_keys and (is_ours(data.action) or data.drivers):
        with removing_keys_of(joint):
            data.action = None


def _only_names_a_clip(joint: Object, track: bpy.types.NlaTrack) -> bool:
    if not (track.mute and len(track.strips) == 1 and track.strips[0].name.startswith(NAME)):
        return False
    (strip,) = track.strips
    plays_it_too = sum(player.action == strip.action for player in players_of(joint)) > 1
    return strip.name == f"{NAME} Follower" or (track.name == NAME and plays_it_too)
