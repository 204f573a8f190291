"""Go through the looks of a prim: every combination of the variants of its sets."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from pxr import Sdf, Usd


class Choice(NamedTuple):
    prim: Sdf.Path
    variant_set: str
    variant: str


Look = tuple[Choice, ...]


def each_look(stage: Usd.Stage, path: Sdf.Path, look: Look) -> Generator[Look, None, None]:
    """Select each look in turn while it is yielded, also of sets that only a variant brings."""
    sets = stage.GetPrimAtPath(path).GetVariantSets()
    chosen = {choice.variant_set for choice in look if choice.prim == path}
    for name in sets.GetNames():
        variants = sets.GetVariantSet(name).GetVariantNames()
        if name in chosen or not variants:
            continue
        selected = sets.GetVariantSelection(name)
        # The selected one comes first, even if that is none.
        for variant in dict.fromkeys([selected, *variants]):
            choice = Choice(path, name, variant)
            with selecting(stage, (choice,)):
                yield from each_look(stage, path, (*look, choice))
        return
    yield look


@contextmanager
def selecting(stage: Usd.Stage, look: Look) -> Iterator[None]:
    """Select the variants in the session's layer, which is not written."""
    specs = []
    for prim, variant_set, variant in look:
        if variant:
            spec = Sdf.CreatePrimInLayer(stage.GetSessionLayer(), prim)
            spec.variantSelections[variant_set] = variant
            specs.append((spec, variant_set))
    try:
        yield
    finally:
        for spec, variant_set in reversed(specs):
            del spec.variantSelections[variant_set]


def path_within(look: Look, path: Sdf.Path) -> Sdf.Path:
    """Spell the place in a layer for what holds only in that look, such as /Car{pose=open}Door."""
    place = Sdf.Path.absoluteRootPath
    for prefix in path.GetPrefixes():
        place = place.AppendChild(prefix.name)
        for prim, variant_set, variant in look:
            if prim == prefix and variant:
                place = place.AppendVariantSelection(variant_set, variant)
    return place
