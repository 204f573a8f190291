"""USD, by one more transform op in front on the topmost prims. This needs OpenUSD's `pxr`."""

import itertools
import os
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from pxr import Gf, Sdf, Tf, Usd, UsdGeom, UsdUtils

from ..core.errors import RotaxisError
from ..core.inputs import MAX32, Array
from ..core.rotation import change_frame, inverse
from .edit import NOTHING, TRUNCATED, Y_UP, Edit, Result, as_blender_names, file_beside, is_foreign

_RESET = "!resetXformStack!"
_OP = "xformOp:transform:rotaxis"
_DEFAULT_UNIT = 0.01  # Metres.
_SAME = 1e-6  # Relative, between two world matrices.


class Conventions(NamedTuple):
    is_y_up: bool
    unit: float  # In metres.
    unit_is_misread: bool  # It is stored as a float, for which Blender takes the default.
    has_variants: bool

    @property
    def to_world(self) -> Array:
        return (Y_UP if self.is_y_up else np.eye(4)) @ np.diag([self.unit] * 3 + [1])


class _Look(NamedTuple):
    """A variant in place of the selected one."""

    prim: Sdf.Path
    variant_set: str
    variant: str


def conventions_of(path: Path) -> Conventions:
    with _opened(path) as stage:
        return _conventions(stage)


def turn(edit: Edit) -> Result:
    with _opened(edit.source) as stage:
        layer = stage.GetRootLayer()
        names = [prim.GetName() for prim in stage.Traverse() if _is_object(prim)]
        _turn_stage(stage, edit)
        if edit.changes_folder:
            UsdUtils.ModifyAssetPaths(layer, partial(_in_reach, edit))
        with edit.source.open("rb") as file:
            form = "usda" if file.read(5) == b"#usda" else "usdc"
        options = {"format": form} if edit.scratch.suffix == ".usd" else {}
        # On a full disk, an export can leave a valid but empty file, and report success.
        is_written = layer.Export(str(edit.scratch), args=options)
        written = Sdf.Layer.OpenAsAnonymous(str(edit.scratch)) if is_written else None
        if not written or len(written.rootPrims) != len(layer.rootPrims):
            raise RotaxisError("Cannot write the result; the disk may be full")
    return Result(as_blender_names(names))


@contextmanager
def _opened(path: Path) -> Iterator[Usd.Stage]:
    """With every layer that a URL or an absolute path names left unread."""
    try:
        if not (layer := Sdf.Layer.FindOrOpen(str(path))):
            raise RotaxisError(TRUNCATED)
        layer.Reload(force=True)  # Something may still hold it as it once was.
        foreign = _foreign_layers(layer, {layer.identifier})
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


def _foreign_layers(layer: Sdf.Layer, seen: set[str]) -> list[str]:
    foreign = []
    for reference in filter(None, layer.GetCompositionAssetDependencies()):
        if is_foreign(reference) and reference in layer.subLayerPaths:
            raise _cannot_follow(reference)
        if is_foreign(reference):
            foreign.append(reference)
        elif (place := layer.ComputeAbsolutePath(reference)) not in seen:
            seen.add(place)
            if inner := Sdf.Layer.FindOrOpen(place):
                foreign += _foreign_layers(inner, seen)
    return foreign


def _cannot_follow(reference: str) -> RotaxisError:
    return RotaxisError(
        f"Where it stands depends on {reference[:200]}, and Rotaxis follows no URL or absolute "
        "path: make that a relative one"
    )


def _conventions(stage: Usd.Stage) -> Conventions:
    root = stage.GetRootLayer().pseudoRoot
    unit = root.GetInfo("metersPerUnit") if root.HasInfo("metersPerUnit") else _DEFAULT_UNIT
    if not isinstance(unit, float | int) or not 0 < unit < MAX32:
        raise RotaxisError("Its metersPerUnit is no length: the file is damaged")
    try:
        is_misread = UsdGeom.GetStageMetersPerUnit(stage) != unit
    except Tf.ErrorException:
        is_misread = True
    has_variants = any(prim.HasVariantSets() for prim in stage.Traverse())
    return Conventions(stage.GetMetadata("upAxis") != "Z", unit, is_misread, has_variants)


def _turn_stage(stage: Usd.Stage, edit: Edit) -> None:
    matrix = edit.in_file(_conventions(stage).to_world)
    worlds = _world_matrices(stage)
    orders = {prim.GetPath(): _order(prim) for prim in stage.Traverse() if _is_placed(prim)}
    taken = {op for order in orders.values() for op in order}
    op = next(
        name for n in itertools.count(1) if (name := f"{_OP}{n if n > 1 else ''}") not in taken
    )
    targets = _targets(stage, edit.chosen)
    if not targets:
        raise RotaxisError(NOTHING)
    for path, order_by_look in targets.items():
        _add_op(stage, path, order_by_look, op, matrix)
    for path, order in orders.items():  # What refers to a turned prim would take its op over.
        if path not in targets and op in _order(prim := stage.GetPrimAtPath(path)):
            _set_order(prim, order)
    _check(stage, worlds, set(targets), matrix)


def _targets(
    stage: Usd.Stage, chosen: Collection[str] | None
) -> dict[Sdf.Path, dict[_Look | None, list[str]]]:
    """The prims to turn, each with its order of ops in every variant that could change that."""
    targets: dict[Sdf.Path, dict[_Look | None, list[str]]] = defaultdict(dict)
    for look in [None, *_looks(stage, _topmost(stage, chosen))]:
        with _selecting(stage, look):
            for prim in _topmost(stage, chosen):
                if look is None or prim.GetPath().HasPrefix(look.prim):
                    targets[prim.GetPath()][look] = _order(prim)
    return targets


def _topmost(stage: Usd.Stage, chosen: Collection[str] | None) -> list[Usd.Prim]:
    """Those that no turned prim carries. A point instancer's prototypes turn with it."""
    instancers = (
        UsdGeom.PointInstancer(p) for p in stage.Traverse() if p.IsA(UsdGeom.PointInstancer)
    )
    prototypes = {path for each in instancers for path in each.GetPrototypesRel().GetTargets()}
    found, pending = [], [(prim, False, False) for prim in stage.GetPseudoRoot().GetChildren()]
    while pending:
        prim, is_meant, is_carried = pending.pop()
        if prim.GetPath() in prototypes:
            continue
        is_meant = is_meant or chosen is None or str(prim.GetPath()) in chosen
        if is_meant and not is_carried:
            _require_known(prim)
        if is_meant and _can_turn(prim) and (not is_carried or _RESET in _order(prim)):
            found.append(prim)
            is_carried = True
        pending += [(child, is_meant, is_carried) for child in prim.GetChildren()]
    return found


def _require_known(prim: Usd.Prim) -> None:
    for spec in prim.GetPrimStack():
        for item in (*spec.referenceList.GetAppliedItems(), *spec.payloadList.GetAppliedItems()):
            if is_foreign(item.assetPath):
                raise _cannot_follow(item.assetPath)


def _looks(stage: Usd.Stage, prims: list[Usd.Prim]) -> list[_Look]:
    paths = {path for prim in prims for path in prim.GetPath().GetPrefixes()}
    return [
        _Look(path, name, variant)
        for path in sorted(paths | {prim.GetPath() for prim in stage.GetPseudoRoot().GetChildren()})
        for name in stage.GetPrimAtPath(path).GetVariantSets().GetNames()
        for variant in stage.GetPrimAtPath(path).GetVariantSet(name).GetVariantNames()
    ]


@contextmanager
def _selecting(stage: Usd.Stage, look: _Look | None) -> Iterator[None]:
    """In the session's layer, which is not written."""
    if look:
        with Usd.EditContext(stage, stage.GetSessionLayer()):
            stage.GetPrimAtPath(look.prim).GetVariantSet(look.variant_set).SetVariantSelection(
                look.variant
            )
    try:
        yield
    finally:
        if look:
            stage.GetSessionLayer().Clear()


def _add_op(
    stage: Usd.Stage, path: Sdf.Path, orders: dict[_Look | None, list[str]], op: str, matrix: Array
) -> None:
    """Once; or inside each variant of a set whose variants have different ops."""
    usual = next(iter(orders.values()))
    differing = next((look for look, order in orders.items() if order != usual), None)
    looks: list[_Look | None] = [
        look for look in orders if look and differing and look[:2] == differing[:2]
    ]
    for look in looks or [next(iter(orders))]:
        with _selecting(stage, look), ExitStack() as inside:
            if look and differing:
                variants = stage.GetPrimAtPath(look.prim).GetVariantSet(look.variant_set)
                variants.AddVariant(look.variant)
                inside.enter_context(variants.GetVariantEditContext(stage.GetRootLayer()))
            prim, order = stage.GetPrimAtPath(path), orders[look]
            front = order.index(_RESET) + 1 if _RESET in order else 0
            space = np.eye(4) if front else _rows(_cache(stage).GetParentToWorldTransform(prim))
            step = change_frame(matrix, inverse(space, f'parent of "{prim.GetName()}"'))
            prim.CreateAttribute(op, Sdf.ValueTypeNames.Matrix4d, False).Set(
                Gf.Matrix4d(step.T.tolist())
            )
            _set_order(prim, [*order[:front], op, *order[front:]])


def _check(
    stage: Usd.Stage, before: dict[Sdf.Path, Array], targets: set[Sdf.Path], matrix: Array
) -> None:
    """Composition can do anything, so look at where every prim has gone."""
    for path, world in _world_matrices(stage).items():
        expected = before[path] if targets.isdisjoint(path.GetPrefixes()) else matrix @ before[path]
        if np.abs(world - expected).max() > _SAME * max(
            np.abs(expected).max(), np.abs(matrix).max()
        ):
            raise RotaxisError(
                f"{path} would not turn exactly, for the way it is composed: flatten the file first"
            )


def _world_matrices(stage: Usd.Stage) -> dict[Sdf.Path, Array]:
    cache, prims = _cache(stage), stage.Traverse(Usd.TraverseInstanceProxies())
    return {p.GetPath(): _rows(cache.GetLocalToWorldTransform(p)) for p in prims if _is_placed(p)}


def _cache(stage: Usd.Stage) -> UsdGeom.XformCache:
    # GetStartTimeCode raises on a file that stores it as a float.
    return UsdGeom.XformCache(float(stage.GetMetadata("startTimeCode") or 0))


def _rows(matrix: Gf.Matrix4d) -> Array:
    """USD's matrices are for row vectors."""
    return np.array(matrix).T


def _is_placed(prim: Usd.Prim) -> bool:
    return prim.IsA(UsdGeom.Xformable)


def _can_turn(prim: Usd.Prim) -> bool:
    """Blender's importer drops the root that its exporter added, and any turn that is on it."""
    is_dropped = prim.GetParent().IsPseudoRoot() and prim.GetCustomDataByKey("Blender:generated")
    return _is_placed(prim) and not is_dropped


def _is_object(prim: Usd.Prim) -> bool:
    """Blender makes one object of a transform and the only shape in it."""
    parent = prim.GetParent()
    is_merged = parent.IsA(UsdGeom.Xform) and len(parent.GetChildren()) == 1 and not _order(prim)
    return _can_turn(prim) and (prim.IsA(UsdGeom.Xform) or not is_merged)


def _order(prim: Usd.Prim) -> list[str]:
    return list(UsdGeom.Xformable(prim).GetXformOpOrderAttr().Get() or ())


def _set_order(prim: Usd.Prim, order: list[str]) -> None:
    UsdGeom.Xformable(prim).CreateXformOpOrderAttr().Set(order)


def _in_reach(edit: Edit, reference: str) -> str:
    """A name that is not beside the file is for a search path, and stays."""
    path = Path(os.path.normpath(edit.source.parent / reference))
    is_beside = (
        reference.startswith(".") or "<" in reference or file_beside(edit.source.parent, reference)
    )
    if not reference or is_foreign(reference) or not is_beside:
        return reference
    place = edit.from_target(path)
    return place if place.startswith("../") or is_foreign(place) else f"./{place}"
