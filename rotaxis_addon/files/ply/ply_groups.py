"""Which properties of a PLY element are points or directions, and so turn together."""

import re
from typing import NamedTuple

import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array
from ..edit import require_storable
from .ply_header import Element
from .splats import splat_maps

POSITION = ["x", "y", "z"]
# With {} for x, y and z. A camera is as MeshLab and the Point Cloud Library write it.
_POINTS = {"vertex": ["{}"], "camera": ["view_p{}"]}
_CAMERA_AXES = ["x_axis{}", "y_axis{}", "z_axis{}"]
_NORMALS = ["n{}", "normal_{}"]
_NOT_VECTORS = re.compile(r"(f_dc|f_rest|scale|rot)_")  # Of a splat.
_WHOLE = 1e-6  # How near a whole number the result must be, for an integer to hold it.


class Group(NamedTuple):
    names: list[str]
    matrix: Array  # k×k.
    offset: Array | None = None  # Only points have one.

    def turned(self, values: Array, kinds: dict[str, np.dtype]) -> Array:
        """Turn n×k values, ready to be stored as their own kinds."""
        with np.errstate(all="ignore"):
            images = values @ self.matrix.T
            if self.offset is not None:
                images += self.offset
        is_missing = ~np.isfinite(values).all(axis=1)
        images[is_missing] = values[is_missing]
        for column, name in enumerate(self.names):
            if kinds[name].kind == "f":
                require_storable(images[:, column], kinds[name])
            else:
                images[:, column] = self._as_integers(images[:, column], name, kinds[name])
        return images

    def _as_integers(self, values: Array, name: str, kind: np.dtype) -> Array:
        whole = np.clip(np.rint(values), np.iinfo(kind).min, np.iinfo(kind).max)
        # A signed direction is as good as it ever was when rounded. A position has moved.
        is_signed_direction = self.offset is None and kind.kind == "i"
        allowed = 1 if is_signed_direction else _WHOLE
        if not (np.abs(whole - values) <= allowed).all():
            raise RotaxisError(
                f"Its {name} is stored as an integer, which cannot hold the result: "
                "save it with floats first"
            )
        return whole


def groups_of(element: Element, matrix: Array) -> list[Group]:
    rotation = matrix[:3, :3]
    groups = []
    for names in _triples(element, _POINTS.get(element.name, [])):
        groups.append(Group(names, rotation, matrix[:3, 3]))
    for names in _triples(element, _NORMALS + _CAMERA_AXES):
        groups.append(Group(names, rotation))
    if element.name == "vertex":
        for names, mixing in splat_maps(element.scalars, rotation):
            groups.append(Group(names, mixing))
    return groups


def unknown_vectors(element: Element, groups: list[Group]) -> list[str]:
    """Describe the properties that look like points or directions, but are in no group."""
    left = set(element.scalars)
    for group in groups:
        left -= set(group.names)
    found = []
    for name in sorted(left):
        if _NOT_VECTORS.match(name):
            continue
        for letters in ("xyz", "012"):
            for match in re.finditer(letters[0], name):
                before, after = name[: match.start()], name[match.end() :]
                triple = [before + letter + after for letter in letters]
                if left.issuperset(triple) and f"{before}3{after}" not in left:
                    found.append(" ".join(triple))
    for each in element.properties:
        is_list_of_floats = each.count_kind is not None and each.kind.kind == "f"
        if is_list_of_floats and re.search("norm|tangent|pos|vec|vel|dir|point", each.name):
            found.append(each.name)
    return found


def _triples(element: Element, patterns: list[str]) -> list[list[str]]:
    triples = [[pattern.format(letter) for letter in "xyz"] for pattern in patterns]
    return [names for names in triples if set(names) <= set(element.scalars)]
