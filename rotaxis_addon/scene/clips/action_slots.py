"""Move a hinge's curves into a new slot of an action, from Blender 4.4."""

from typing import cast

import bpy
from bpy.types import Action, FCurve, Object, bpy_struct

from ..animation import animation_data_of, curves_of

_KEY_PROPERTIES = (
    "co", "interpolation", "easing", "back", "amplitude", "period", "type",
    "handle_left_type", "handle_right_type", "handle_left", "handle_right",
)  # fmt: skip


def copy_to_new_slot(hinge: Object, action: Action) -> None:
    """Have the hinge play copies of its curves, in a slot of `action` that is its alone."""
    data = animation_data_of(hinge)
    slot = action.slots.new("OBJECT", hinge.name)
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    curves = cast(bpy.types.ActionKeyframeStrip, strip).channelbag(slot, ensure=True).fcurves
    for curve in curves_of(data):
        _copy_curve(curve, curves.new(curve.data_path, index=curve.array_index))
    data.action = action
    data.action_slot = slot


def _copy_curve(source: FCurve, target: FCurve) -> None:
    target.keyframe_points.add(len(source.keyframe_points))
    for key, copy in zip(source.keyframe_points, target.keyframe_points, strict=True):
        for name in _KEY_PROPERTIES:
            setattr(copy, name, getattr(key, name))
    for modifier in source.modifiers:
        modifier_copy = target.modifiers.new(modifier.type)
        _copy_values(modifier, modifier_copy)
        for point in getattr(modifier, "control_points", ()):
            envelope = cast(bpy.types.FModifierEnvelope, modifier_copy)
            _copy_values(point, envelope.control_points.add(point.frame))
    for name in ("extrapolation", "auto_smoothing", "mute", "lock"):
        setattr(target, name, getattr(source, name))


def _copy_values(source: bpy_struct, target: bpy_struct) -> None:
    for item in cast(bpy.types.Struct, source.bl_rna).properties:
        if not item.is_readonly:
            setattr(target, item.identifier, getattr(source, item.identifier))
