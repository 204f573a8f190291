"""Notice when Blender's own Mirror has left a hinge's parts in the wrong place.

It negates one scale and turns the Empty to match. The locks on X and Y can prevent that turn.
The channels then look as if the scale had been typed, so only the last operator tells.
"""

import bpy
from bpy.types import Object
import numpy as np

from ...core.vectors import length
from ..evaluation import from_blender
from ..hierarchy import topmost
from ..records.joint_record import is_hinge, scale_of
from ..what_counts import chosen_objects

_SAME_AIM = 1e-4  # Radians.


def hinges_that_mirror_missed() -> list[Object]:
    """List the selected hinges that the last operator, if it was Mirror, could not aim."""
    manager = bpy.context.window_manager
    if manager is None or not manager.operators:
        return []
    last = manager.operators[-1]
    if last.bl_idname != "TRANSFORM_OT_mirror":
        return []
    signs = np.where(last.properties.constraint_axis[:], -1, 1)
    orientation = np.array(last.properties.orient_matrix)  # Its columns are the three axes.
    mirror = orientation @ np.diag(signs) @ orientation.T

    missed = []
    for obj in topmost(chosen_objects()):
        is_locked = is_hinge(obj) and any(obj.lock_rotation[:2])
        if is_locked and scale_of(obj).min() < 0:
            aim = from_blender(obj.matrix_world)[:3, 2]
            wanted = signs[2] * mirror @ aim
            if length(wanted - aim) > _SAME_AIM * length(aim):
                missed.append(obj)
    return missed
