"""Why an object or a bone did not land on its target, and what the user can do about it."""

from bpy.types import Constraint, Object

from ..animation import transform_drivers
from .dependencies import active_constraints

DRIVER_OVERRIDES = "a driver would override the move; remove or mute it"
FLAT_PARENT = "what it follows has a zero scale; give that a scale"


def overridden_by(constraints: list[Constraint]) -> str:
    names = " or ".join(f'"{constraint.name}"' for constraint in constraints)
    return f"the constraint {names} would override the move; disable or apply it"


def what_overrides(obj: Object) -> str:
    """Say why an object ended elsewhere than its channels put it."""
    constraints = active_constraints(obj)
    if constraints:
        return overridden_by(constraints)
    if transform_drivers(obj):
        return DRIVER_OVERRIDES
    if obj.rigid_body:
        return "the rigid body simulation places it; go to the simulation's first frame"
    return "what it follows would carry it elsewhere; move it by itself"
