"""Arrange the hinges' actions so that glTF and FBX, with default settings, play them right.

glTF makes an animation of each action, and only the first plays after an import. So the hinges
share one action; before Blender 4.4, an NLA track name, by which the exporter merges them.

FBX makes a take of every action that fits an animated object, each starting at its first key,
and an import plays the first take. So the hinges' actions sort first, and where it matters have a
one-key curve, at the common start, on a property that no other object has.
"""

from typing import Any

import bpy

from ..animation import curves_of
from .record import is_hinge

_NAME = "(Hinges)"
_TAKE = "rotaxis_take_"


def give_action(hinge: Any, action: Any = None) -> None:
    data = hinge.animation_data
    if not hasattr(data, "action_slot"):
        for track in [track for track in data.nla_tracks if track.name == _NAME]:
            data.nla_tracks.remove(track)
        data.action = action or bpy.data.actions.new(_NAME)
        track = data.nla_tracks.new()
        track.name, track.mute = _NAME, True
        track.strips.new(_NAME, 1, data.action)
    elif action:
        data.action = action
    else:
        in_use = (each.animation_data.action for each in _keyed_hinges())
        shared = next((each for each in in_use if each.name.startswith(_NAME)), None)
        data.action = shared or bpy.data.actions.new(_NAME)
        data.action_slot = data.action.slots.new("OBJECT", hinge.name)


def mark_takes() -> None:
    hinges = _keyed_hinges()
    curves = (curve for hinge in hinges for curve in curves_of(hinge.animation_data))
    first = min((c.range()[0] for c in curves if _TAKE not in c.data_path), default=1)
    if first <= 1 and len(bpy.data.actions) == 1:
        first = None
    for number, hinge in enumerate(hinges):
        _mark(hinge, f"{_TAKE}{number}", None if first is None else min(first, 1))


def _mark(hinge: Any, name: str, frame: float | None) -> None:
    curves = curves_of(hinge.animation_data)
    marks = {(c.data_path, c.range()[0]): c for c in curves if _TAKE in c.data_path}
    if list(marks) == ([] if frame is None else [(f'["{name}"]', frame)]):
        return
    for curve in marks.values():
        curves.remove(curve)
    for key in [key for key in hinge.keys() if key.startswith(_TAKE)]:  # noqa: SIM118
        del hinge[key]
    if frame is not None:
        hinge[name] = 0.0
        hinge.keyframe_insert(f'["{name}"]', frame=frame)


def _keyed_hinges() -> list[Any]:
    objects: Any = bpy.context.scene.objects
    animated = (obj for obj in objects if obj.animation_data and is_hinge(obj) and obj.is_editable)
    return [obj for obj in animated if getattr(obj.animation_data.action, "is_editable", False)]
