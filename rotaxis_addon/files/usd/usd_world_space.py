"""What a USD stage holds outside the turned prims' spaces: it is turned, or named in a warning."""

from collections.abc import Callable

import numpy as np
from pxr import Gf, Sdf, Usd, UsdGeom, UsdPhysics

from ...core.errors import warn
from ...core.inputs import Array
from ...core.poses.motion import is_rigid
from ...core.vectors import transform_points
from ...core.wording import by_reason
from ..edit import step_under
from .usd_stage import all_prims, as_array, transform_cache

_VELOCITIES = ("physics:velocity", "physics:angularVelocity")
_UNEDITABLE = "a joint whose anchor in the world cannot be turned"


def turn_the_rest(stage: Usd.Stage, targets: set[Sdf.Path], matrix: Array) -> None:
    """Follow up on a turn that the `targets` have been given."""
    stays = {}
    for prim in list(all_prims(stage)):
        reason = None
        if prim.IsA(UsdPhysics.Joint):
            reason = _turn_anchor(prim, targets, matrix)
        elif prim.IsA(UsdPhysics.Scene):
            if _would_change(prim.GetAttribute("physics:gravityDirection"), matrix):
                reason = "its gravity keeps its direction"
        elif _has_velocity(prim, matrix) and _has_moved(prim.GetPath(), targets):
            reason = "its starting velocity is not turned"  # Simulators disagree on its space.
        if reason:
            stays[str(prim.GetPath())] = reason
    above = {prefix for path in targets for prefix in path.GetPrefixes()[:-1]}
    for path in sorted(above):
        prim = stage.GetPrimAtPath(path)
        if not prim or _has_moved(path, targets):
            continue
        _renew_extents(prim)
        if any(map(_has_value, prim.GetPropertiesInNamespace("constraintTargets"))):
            stays[str(path)] = "its constraint targets are not turned"
    if stays:
        warn(by_reason(stays))


def _has_moved(path: Sdf.Path, targets: set[Sdf.Path]) -> bool:
    return not targets.isdisjoint(path.GetPrefixes())


def _has_value(each: Usd.Property) -> bool:
    return isinstance(each, Usd.Attribute) and each.HasAuthoredValue()


def _has_velocity(prim: Usd.Prim, matrix: Array) -> bool:
    if not prim.HasAPI(UsdPhysics.RigidBodyAPI):
        return False
    return any(_would_change(prim.GetAttribute(name), matrix) for name in _VELOCITIES)


def _would_change(attribute: Usd.Attribute, matrix: Array) -> bool:
    vector = attribute.Get(Usd.TimeCode.EarliestTime())
    return vector is not None and not np.allclose(matrix[:3, :3] @ np.array(vector), vector)


def _turn_anchor(joint: Usd.Prim, targets: set[Sdf.Path], matrix: Array) -> str | None:
    """Turn the end of a joint that holds a moved body to the world. Returns why, if it stays."""
    stage = joint.GetStage()
    bodies: list[Sdf.Path] = []
    for end in (0, 1):
        paths = joint.GetRelationship(f"physics:body{end}").GetTargets()
        bodies.append(paths[0] if paths else Sdf.Path.absoluteRootPath)
    moved = [_has_moved(body, targets) for body in bodies]
    if moved[0] == moved[1]:
        return None
    end = moved.index(False)
    step = matrix
    if bodies[end] != Sdf.Path.absoluteRootPath:
        holder = stage.GetPrimAtPath(bodies[end])
        if not holder or holder.HasAPI(UsdPhysics.RigidBodyAPI) or _holds_nothing(holder, targets):
            return "a joint to something that does not turn"
        space = as_array(transform_cache(stage).GetLocalToWorldTransform(holder))
        step = step_under(space, matrix, joint.GetName())
    position = joint.GetAttribute(f"physics:localPos{end}")
    rotation = joint.GetAttribute(f"physics:localRot{end}")
    if joint.IsInstanceProxy() or not is_rigid(step) or _varies(position) or _varies(rotation):
        return _UNEDITABLE
    turn = Gf.Quatf(Gf.Matrix4d(step.T.tolist()).ExtractRotationQuat())
    _change(position, lambda point: Gf.Vec3f(*transform_points(step, np.array(point, float))))
    _change(rotation, lambda quaternion: turn * Gf.Quatf(quaternion))
    return None


def _holds_nothing(prim: Usd.Prim, targets: set[Sdf.Path]) -> bool:
    """Tell a part that stays from a prim above the turned ones, which stands for the world."""
    return not any(path.HasPrefix(prim.GetPath()) for path in targets)


def _varies(attribute: Usd.Attribute) -> bool:
    """Tell whether a variant gives its value, which one new value would override in all others."""
    specs = attribute.GetPropertyStack(Usd.TimeCode.Default())
    return bool(specs) and specs[0].path.ContainsPrimVariantSelection()


def _change(attribute: Usd.Attribute, function: Callable[[object], object]) -> None:
    """Put the function's result in place of its value, and of each of its time samples."""
    times = [Usd.TimeCode.Default(), *attribute.GetTimeSamples()]
    values = [attribute.Get(time) for time in times]
    for time, value in zip(times, values, strict=True):
        if value is not None:
            attribute.Set(function(value), time)


def _renew_extents(prim: Usd.Prim) -> None:
    """Measure again the boxes that a prim which stayed keeps round its turned contents."""
    hint = prim.GetAttribute("extentsHint")
    extent = prim.GetAttribute("extent")
    if extent and extent.HasAuthoredValue() and prim.GetTypeName() == "SkelRoot":
        extent.Block()  # Readers then compute it from the skeletons.
    if not (hint and hint.HasAuthoredValue()):
        return
    if any(each.HasVariantSets() for each in Usd.PrimRange(prim)):
        hint.Block()  # No one box is right for all variants.
        return
    times = hint.GetTimeSamples()
    if hint.Get() is not None:
        times.append(Usd.TimeCode.Default())
    purposes = UsdGeom.Imageable.GetOrderedPurposeTokens()
    for time in times:
        hint.Set(UsdGeom.ModelAPI(prim).ComputeExtentsHint(UsdGeom.BBoxCache(time, purposes)), time)
