"""Find the prims that get the turn: those that no turned prim carries."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import closing
from typing import NamedTuple

from pxr import Sdf, Usd, UsdGeom

from ...core.errors import warn
from ..edit import is_foreign
from .usd_paths import evaluated
from .usd_stage import RESET, cannot_follow, is_placed, op_order
from .usd_variants import Look, each_look

_MOST_LOOKS = 256  # Of one prim. Each takes a new composition of all below it.


class Sighting(NamedTuple):
    """A prim as it is in one look."""

    look: Look
    order: list[str]  # Of its transform ops.
    own_spec: Sdf.Path | None  # Where the root layer says that order, if it is what counts.


class Targets:
    def __init__(self, stage: Usd.Stage, chosen: Collection[str] | None) -> None:
        self.sightings: dict[Sdf.Path, list[Sighting]] = defaultdict(list)
        self.left_out: dict[str, str] = {}  # The path of a prim → why it cannot be turned.
        self._stage = stage
        self._chosen = chosen
        self._prototypes = _prototypes(stage)
        self._ways = set()  # The paths that lead to a chosen prim.
        for name in chosen or ():
            self._ways.update(Sdf.Path(name).GetPrefixes())
        self._visit_children(stage.GetPseudoRoot(), (), is_meant=chosen is None)

    def _visit_children(self, parent: Usd.Prim, look: Look, is_meant: bool) -> None:
        for path in [child.GetPath() for child in parent.GetAllChildren()]:
            prim = self._stage.GetPrimAtPath(path)
            if path in self._prototypes or prim.IsAbstract() or not prim.IsDefined():
                continue
            if is_meant or str(path) in (self._chosen or ()):
                self._visit(path, look, is_meant=True)
            elif path in self._ways:
                self._visit(path, look, is_meant=False)

    def _visit(self, path: Sdf.Path, outer_look: Look, is_meant: bool) -> None:
        with closing(each_look(self._stage, path, outer_look)) as looks:
            for count, look in enumerate(looks):
                if count == _MOST_LOOKS:
                    warn(f"{path}: only {count} combinations of its variants were gone through")
                    return
                self._see(self._stage.GetPrimAtPath(path), look, is_meant)

    def _see(self, prim: Usd.Prim, look: Look, is_meant: bool) -> None:
        if is_meant:
            self._check_known(prim)
        if not (is_meant and can_turn(prim)):
            self._visit_children(prim, look, is_meant)
            return
        self._note(prim, look)
        below = iter(Usd.PrimRange(prim))
        next(below, None)
        for inner in below:
            if inner.GetPath() in self._prototypes:
                below.PruneChildren()
            elif is_placed(inner) and RESET in op_order(inner):  # It ignores the prims above it.
                self._note(inner, look)

    def _note(self, prim: Usd.Prim, look: Look) -> None:
        attribute = prim.GetAttribute("xformOpOrder")
        specs = attribute.GetPropertyStack(Usd.TimeCode.Default()) if attribute else []
        own_spec = None
        if specs and specs[0].layer == self._stage.GetRootLayer():
            place = specs[0].path.GetParentPath()
            if place.StripAllVariantSelections() == prim.GetPath():
                own_spec = place
        self.sightings[prim.GetPath()].append(Sighting(look, op_order(prim), own_spec))

    def _check_known(self, prim: Usd.Prim) -> None:
        """See whether something that could place the prim is out of sight."""
        name = str(prim.GetPath())
        root = self._stage.GetRootLayer()
        for spec in prim.GetPrimStack():
            for arc in (*spec.referenceList.GetAppliedItems(), *spec.payloadList.GetAppliedItems()):
                reference = evaluated(arc.assetPath, spec.layer, root)
                if is_foreign(reference):
                    raise cannot_follow(reference)
                is_missing = reference and not Sdf.Layer.FindOrOpenRelativeToLayer(
                    spec.layer, reference
                )
                if is_missing and not can_turn(prim):
                    self.left_out[name] = f"not turned, as {reference[:200]} was not found"
        if not prim.IsActive():
            self.left_out[name] = "inactive, and so not turned"
        elif prim.HasAttribute("xformOpOrder") and prim.GetTypeName() and not is_placed(prim):
            self.left_out[name] = "of a type whose own transform Rotaxis cannot turn"


def can_turn(prim: Usd.Prim) -> bool:
    if not prim.IsActive():
        return False
    if is_bare_instance(prim):
        return True
    # Blender's importer drops the root that its exporter added, and any turn that is on it.
    is_dropped = prim.GetParent().IsPseudoRoot() and prim.GetCustomDataByKey("Blender:generated")
    return is_placed(prim) and not is_dropped


def is_bare_instance(prim: Usd.Prim) -> bool:
    """Tell whether it is an instance with no transform of its own. Its inside cannot be edited."""
    if not prim.IsInstance() or prim.GetTypeName() not in ("", "Scope"):
        return False
    return any(map(is_placed, Usd.PrimRange(prim.GetPrototype())))


def _prototypes(stage: Usd.Stage) -> set[Sdf.Path]:
    """List the prototypes of point instancers, which turn with those."""
    paths = set()
    for prim in stage.Traverse():
        if prim.IsA(UsdGeom.PointInstancer):
            paths.update(UsdGeom.PointInstancer(prim).GetPrototypesRel().GetTargets())
    return paths
