"""Arrange the hinges' actions so that glTF and FBX, with default settings, play them right.

glTF makes an animation of each action, and only the first plays after an import. So the hinges
share one action; before Blender 4.4, an NLA track name, by which the exporter merges them.

FBX makes a take of every action that fits an animated object, each starting at its first key,
and an import plays the first take. So the hinges' actions sort first, and where it matters have a
one-key curve, at the common start, on a property that no other object has.
"""

import bpy
from bpy.types import Action, Object

from .. import current
from ..animation import animation_data_of, curve_collection, curves_of, has_slots, players_of
from ..hinge_record import is_hinge

_NAME = "(Hinges)"
TAKE = "rotaxis_take_"


def give_action(hinge: Object, action: Action | None = None) -> None:
    """This one, in place of the one that it is a copy of; or else one for new keys."""
    data = animation_data_of(hinge)
    clips = [strip.action for strip in players_of(hinge)[1:]]
    if not has_slots(data):
        for track in name_tracks(hinge):
            named = track.strips[0].action
            if named == data.action or clips.count(named) > 1:  # Else it alone keeps the action.
                data.nla_tracks.remove(track)
        data.action = action or bpy.data.actions.new(_NAME)
        track = data.nla_tracks.new()
        track.strips.new(_NAME, 1, data.action)
        track.name, track.mute, track.lock = _NAME, True, True  # Or Push Down would use it.
    elif action:
        data.action = action
    else:
        in_use = (each for each in _keyed_hinges().values() if each not in clips)
        shared = next((each for each in in_use if each.name.startswith(_NAME)), None)
        data.action = shared or bpy.data.actions.new(_NAME)
        data.action_slot = data.action.slots.new("OBJECT", hinge.name)


def name_tracks(hinge: Object) -> list[bpy.types.NlaTrack]:
    """Those that `give_action` added for their name. A pushed-down one can have the same name."""
    tracks = hinge.animation_data.nla_tracks if hinge.animation_data else ()
    return [
        track
        for track in tracks
        if track.name == _NAME and track.mute
        if [strip.name.startswith(_NAME) for strip in track.strips] == [True]
    ]


def mark_takes() -> None:
    hinges = _keyed_hinges()
    curves = (curve for hinge in hinges for curve in curves_of(hinge.animation_data))
    first = min((c.range()[0] for c in curves if TAKE not in c.data_path), default=1)
    is_needed = first > 1 or len(bpy.data.actions) > 1
    for number, hinge in enumerate(hinges):
        _mark(hinge, f"{TAKE}{number}", min(first, 1) if is_needed else None)


def _mark(hinge: Object, name: str, frame: float | None) -> None:
    if (curves := curve_collection(hinge.animation_data)) is None:
        return
    marks = {(c.data_path, c.range()[0]): c for c in curves if TAKE in c.data_path}
    if list(marks) == ([] if frame is None else [(f'["{name}"]', frame)]):
        return
    if hinge.override_library:  # It would lose the property when the file is saved.
        return
    for curve in marks.values():
        curves.remove(curve)
    for key in [key for key in hinge.keys() if key.startswith(TAKE)]:  # noqa: SIM118
        del hinge[key]
    if frame is not None:
        hinge[name] = 0.0
        hinge.keyframe_insert(f'["{name}"]', frame=frame)


def _keyed_hinges() -> dict[Object, Action]:
    return {
        obj: action
        for obj in current.scene().objects
        if obj.animation_data and is_hinge(obj) and obj.is_editable
        if not obj.animation_data.use_tweak_mode  # A mark would lengthen the user's clip.
        if (action := obj.animation_data.action) and action.is_editable
    }
