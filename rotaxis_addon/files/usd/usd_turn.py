"""Turn a USD layer by one more transform op, in front on the topmost prims."""

import itertools
from pathlib import Path

import numpy as np
from pxr import Gf, Sdf, Usd, UsdGeom, Vt

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from ...core.wording import by_reason
from ..edit import NOTHING_TO_TURN, Edit, Result, as_blender_names, step_under
from .usd_paths import keep_files_in_reach
from .usd_stage import (
    RESET,
    all_prims,
    as_array,
    is_placed,
    op_order,
    opened,
    stage_conventions,
    transform_cache,
)
from .usd_targets import Sighting, Targets, can_turn, is_bare_instance
from .usd_variants import Look, path_within, selecting
from .usd_world_space import turn_the_rest

_OP = "xformOp:transform:rotaxis"
_SAME = 1e-6  # Relative, between two world matrices.


def turn(edit: Edit) -> Result:
    with opened(edit.source) as stage:
        layer = stage.GetRootLayer()
        names = [prim.GetName() for prim in stage.Traverse() if _is_object(prim)]
        _turn_stage(stage, edit)
        if edit.changes_folder:
            keep_files_in_reach(layer, edit)
        _write(layer, edit)
    return Result(as_blender_names(names))


def has_something_to_turn(path: Path) -> bool:
    try:
        with opened(path) as stage:
            return any(map(is_placed, all_prims(stage)))
    except RotaxisError:  # Its own turn will report that.
        return False


def _write(layer: Sdf.Layer, edit: Edit) -> None:
    options = {}
    if edit.scratch.suffix == ".usd":
        with edit.source.open("rb") as file:
            options["format"] = "usda" if file.read(5) == b"#usda" else "usdc"
    # On a full disk, an export can leave a valid but empty file, and report success.
    if layer.Export(str(edit.scratch), args=options):
        written = Sdf.Layer.OpenAsAnonymous(str(edit.scratch))
        if written and len(written.rootPrims) == len(layer.rootPrims):
            return
    raise RotaxisError("Cannot write the result; the disk may be full")


def _turn_stage(stage: Usd.Stage, edit: Edit) -> None:
    matrix = edit.in_file(stage_conventions(stage).to_world)
    worlds = _world_matrices(stage)
    orders = {prim.GetPath(): op_order(prim) for prim in stage.Traverse() if is_placed(prim)}
    found = Targets(stage, edit.chosen)
    targets = found.sightings
    if not targets:
        raise RotaxisError(NOTHING_TO_TURN)
    if found.left_out:
        warn(by_reason(found.left_out))
    taken = set(itertools.chain(*orders.values()))
    for sightings in targets.values():
        for sighting in sightings:
            taken.update(sighting.order)
    op = _free_op_name(taken)
    for path, sightings in targets.items():
        _add_op(stage, path, sightings, op, matrix)
    for path, order in orders.items():  # What refers to a turned prim would take its op over.
        if path not in targets and op in op_order(stage.GetPrimAtPath(path)):
            _set_order(stage, path, order)
    _check(stage, worlds, set(targets), matrix)
    turn_the_rest(stage, set(targets), matrix)


def _free_op_name(taken: set[str]) -> str:
    name = _OP
    number = 1
    while name in taken:
        number += 1
        name = f"{_OP}{number}"
    return name


def _add_op(
    stage: Usd.Stage, path: Sdf.Path, sightings: list[Sighting], op: str, matrix: Array
) -> None:
    usual = sightings[0]
    with selecting(stage, usual.look):
        prim = stage.GetPrimAtPath(path)
        step = matrix
        if RESET not in usual.order:
            parent = as_array(transform_cache(stage).GetParentToWorldTransform(prim))
            step = step_under(parent, matrix, prim.GetName())
        if is_bare_instance(prim):
            prim.SetTypeName("Xform")
        attribute = prim.CreateAttribute(op, Sdf.ValueTypeNames.Matrix4d, False)
        attribute.Set(Gf.Matrix4d(step.T.tolist()))
    if all(each.order == usual.order for each in sightings):
        _set_order(stage, path, _with_op(usual.order, op))
    else:
        _add_op_in_variants(stage, path, sightings, op)


def _add_op_in_variants(
    stage: Usd.Stage, path: Sdf.Path, sightings: list[Sighting], op: str
) -> None:
    """Give each look its own order of ops. One order for the prim would override them all."""
    deciding = _deciding_sets(sightings)
    for look, order, own_spec in sightings:
        place = own_spec or path_within(_only(look, deciding), path)
        # Outside all variants it would override them, and a look with no selection has no inside.
        if own_spec or place != path:
            _set_order(stage, place, _with_op(order, op))
    for look, order, _ in sightings:
        with selecting(stage, look):
            is_right = op_order(stage.GetPrimAtPath(path)) == _with_op(order, op)
        if is_right:
            continue
        if look == sightings[0].look:
            raise _not_exact(path)
        choices = ", ".join(f"{each.variant_set}={each.variant}" for each in _only(look, deciding))
        warn(f"{path} is not turned with the variants {choices}")


def _deciding_sets(sightings: list[Sighting]) -> set[tuple[Sdf.Path, str]]:
    """Find the variant sets on which a prim's order of ops depends."""
    deciding = {choice[:2] for sighting in sightings for choice in sighting.look}
    for candidate in sorted(deciding):
        others = deciding - {candidate}
        outcomes = {(_only(each.look, others), tuple(each.order)) for each in sightings}
        if len(outcomes) == len({look for look, _ in outcomes}):
            deciding = others
    return deciding


def _only(look: Look, sets: set[tuple[Sdf.Path, str]]) -> Look:
    return tuple(choice for choice in look if choice[:2] in sets)


def _with_op(order: list[str], op: str) -> list[str]:
    front = order.index(RESET) + 1 if RESET in order else 0
    return [*order[:front], op, *order[front:]]


def _set_order(stage: Usd.Stage, place: Sdf.Path, order: list[str]) -> None:
    spec = Sdf.CreatePrimInLayer(stage.GetRootLayer(), place)
    if "xformOpOrder" not in spec.attributes:
        kind = Sdf.ValueTypeNames.TokenArray
        Sdf.AttributeSpec(spec, "xformOpOrder", kind, Sdf.VariabilityUniform)
    spec.attributes["xformOpOrder"].default = Vt.TokenArray(order)


def _check(
    stage: Usd.Stage, before: dict[Sdf.Path, Array], targets: set[Sdf.Path], matrix: Array
) -> None:
    """Look at where every prim has gone, since composition can do anything."""
    after = _world_matrices(stage)
    for path, expected in before.items():
        if not targets.isdisjoint(path.GetPrefixes()):
            expected = matrix @ expected
        size = max(np.abs(expected).max(), np.abs(matrix).max())
        if np.abs(after[path] - expected).max() > _SAME * size:
            raise _not_exact(path)


def _not_exact(path: Sdf.Path) -> RotaxisError:
    return RotaxisError(
        f"{path} would not turn exactly, for the way it is composed: flatten the file first"
    )


def _world_matrices(stage: Usd.Stage) -> dict[Sdf.Path, Array]:
    cache = transform_cache(stage)
    prims = filter(is_placed, all_prims(stage))
    return {prim.GetPath(): as_array(cache.GetLocalToWorldTransform(prim)) for prim in prims}


def _is_object(prim: Usd.Prim) -> bool:
    """Tell whether Blender makes an object of it. A transform and its only shape become one."""
    if not can_turn(prim):
        return False
    parent = prim.GetParent()
    is_merged = parent.IsA(UsdGeom.Xform) and len(parent.GetChildren()) == 1 and not op_order(prim)
    return prim.IsA(UsdGeom.Xform) or not is_merged
