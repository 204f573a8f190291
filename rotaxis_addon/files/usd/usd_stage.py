"""Open a USD file without following it to foreign places, and ask where its prims stand."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pxr import Gf, Sdf, Tf, Usd, UsdGeom

from ...core.errors import RotaxisError
from ...core.inputs import MAX32, Array
from ..edit import TRUNCATED, Y_UP, damaged, is_foreign
from .usd_paths import evaluated

RESET = "!resetXformStack!"
_DEFAULT_UNIT = 0.01  # Metres.


class Conventions(NamedTuple):
    is_y_up: bool
    unit: float  # In metres.
    unit_is_misread: bool  # It is stored as a float, for which Blender takes the default.
    has_variants: bool
    has_physics: bool

    @property
    def to_world(self) -> Array:
        axes = Y_UP if self.is_y_up else np.eye(4)
        return axes @ np.diag([self.unit] * 3 + [1])


def conventions_of(path: Path) -> Conventions:
    with opened(path) as stage:
        return stage_conventions(stage)


def layers_of(path: Path) -> list[Path]:
    """List the other files that it is composed of, in any variant. None if it cannot be read."""
    try:
        root = _root_layer(path)
        places = {root.identifier}
        _foreign_layers(root, root, places)
    except (RotaxisError, Tf.ErrorException):  # Its own turn will report that.
        return []
    return [Path(place) for place in places - {root.identifier}]


@contextmanager
def opened(path: Path) -> Iterator[Usd.Stage]:
    """Open it, with every layer that a URL or an absolute path names left unread."""
    try:
        layer = _root_layer(path)
        foreign = _foreign_layers(layer, layer, {layer.identifier})
        stage = Usd.Stage.OpenMasked(layer, Usd.StagePopulationMask())
        stage.MuteAndUnmuteLayers(foreign, [])
        stage.SetPopulationMask(Usd.StagePopulationMask.All())
        try:
            yield stage
        finally:
            if layer.dirty:  # Whoever still holds it must not see the turn.
                stage.SetPopulationMask(Usd.StagePopulationMask())
                layer.Reload(force=True)
    except Tf.ErrorException as error:
        reason = " ".join(str(error).rpartition(" : ")[2].split())[:200]
        raise RotaxisError(
            f"OpenUSD cannot read or write it; it may be damaged ({reason})"
        ) from error


def cannot_follow(reference: str) -> RotaxisError:
    return RotaxisError(
        f"Where it stands depends on {reference[:200]}, and Rotaxis follows no URL or absolute "
        "path: make that a relative one"
    )


def stage_conventions(stage: Usd.Stage) -> Conventions:
    root = stage.GetRootLayer().pseudoRoot
    unit = root.GetInfo("metersPerUnit") if root.HasInfo("metersPerUnit") else _DEFAULT_UNIT
    if not isinstance(unit, float | int) or not 0 < unit < MAX32:
        raise damaged("its metersPerUnit is no length")
    try:
        is_misread = UsdGeom.GetStageMetersPerUnit(stage) != unit
    except Tf.ErrorException:
        is_misread = True
    has_variants = any(prim.HasVariantSets() for prim in all_prims(stage))
    has_physics = any(map(_is_physical, all_prims(stage)))
    is_y_up = stage.GetMetadata("upAxis") != "Z"
    return Conventions(is_y_up, unit, is_misread, has_variants, has_physics)


def all_prims(stage: Usd.Stage) -> Iterator[Usd.Prim]:
    """Go through the prims, those inside instances too."""
    return iter(stage.Traverse(Usd.TraverseInstanceProxies()))


def transform_cache(stage: Usd.Stage) -> UsdGeom.XformCache:
    # GetStartTimeCode raises on a file that stores it as a float.
    return UsdGeom.XformCache(float(stage.GetMetadata("startTimeCode") or 0))


def as_array(matrix: Gf.Matrix4d) -> Array:
    """Convert one of USD's matrices, which are for row vectors."""
    return np.array(matrix).T


def is_placed(prim: Usd.Prim) -> bool:
    return prim.IsA(UsdGeom.Xformable)


def op_order(prim: Usd.Prim) -> list[str]:
    return list(UsdGeom.Xformable(prim).GetXformOpOrderAttr().Get() or ())


def _root_layer(path: Path) -> Sdf.Layer:
    layer = Sdf.Layer.FindOrOpen(str(path))
    if not layer:
        raise RotaxisError(TRUNCATED)
    layer.Reload(force=True)  # Something may still hold it as it once was.
    return layer


def _foreign_layers(layer: Sdf.Layer, root: Sdf.Layer, seen: set[str]) -> list[str]:
    """List the URLs and absolute paths that it leads to. All other layers are added to `seen`."""
    foreign = []
    for spelling in layer.GetCompositionAssetDependencies():
        reference = evaluated(spelling, layer, root)
        if not reference:
            continue
        if is_foreign(reference):
            if spelling in layer.subLayerPaths:
                raise cannot_follow(reference)
            foreign.append(reference)
            continue
        place = layer.ComputeAbsolutePath(reference)
        if place not in seen:
            seen.add(place)
            inner = Sdf.Layer.FindOrOpen(place)
            if inner:
                foreign += _foreign_layers(inner, root, seen)
    return foreign


def _is_physical(prim: Usd.Prim) -> bool:
    schemas = [prim.GetTypeName(), *prim.GetPrimTypeInfo().GetAppliedAPISchemas()]
    return any(name.startswith("Phys") for name in schemas)
