"""Tell a flat side from a facet of something curved, and measure it."""

import math

import numpy as np

from ..inputs import Array
from ..vectors import dot
from .feature import Feature
from .polygon import fan_triangles, following_corners
from .rims import ON_SURFACE
from .sections import Section
from .welded import MAX_STEP, WeldedMesh, components

_CURVED_FACETS = 4  # So many in a gentle row are a curve, and no longer a few flat sides.
_MUCH_SMALLER = 1 / 3
_LEAST_BEND = math.radians(1.5)
_NEARLY_LEVEL = math.radians(30)
_SLENDER = 0.04  # A triangle's area over the square of its longest side.


def is_among_facets(mesh: WeldedMesh, seed: int) -> bool:
    """Say whether the seed's flat stretch is one of several alike. A side dwarfs its fillets."""
    areas = np.bincount(mesh.facets, mesh.areas)
    pairs = mesh.facets[mesh.joints[~mesh.is_flat & (mesh.bends <= MAX_STEP)]]
    pairs = np.vstack([pairs, pairs[:, ::-1]])
    if mesh.sizes[mesh.facets == mesh.facets[seed]].sum() > 3:
        pairs = pairs[areas[pairs[:, 1]] >= _MUCH_SMALLER * areas[pairs[:, 0]]]
    elif mesh.areas[seed] < _SLENDER * mesh.lengths[mesh.edge_of[mesh.face_of == seed]].max() ** 2:
        return True  # Lone triangles come in all sizes on a curve, and slivers face any way.
    found = mesh.facets[[seed]]
    for _ in range(_CURVED_FACETS - 1):
        found = np.union1d(found, pairs[np.isin(pairs[:, 0], found), 1])
    return len(found) >= _CURVED_FACETS


def is_in_a_row_of_facets(section: Section) -> bool:
    """Say whether a cut shows the seed's flat stretch among several that are about as wide.

    Widths tell where areas do not, as when the facets beside it are split into short pieces.
    """
    outline = section.smooth_run(MAX_STEP).opened()
    normals = outline.normals
    is_bend = dot(normals[1:], normals[:-1]) < math.cos(_LEAST_BEND)
    stretches = np.append(0, np.cumsum(is_bend))
    widths = np.bincount(stretches, outline.lengths)
    own = stretches[outline.seed]
    first_of_each = np.flatnonzero(np.append(True, is_bend))
    is_nearly_level = normals[first_of_each] @ normals[outline.seed] > math.cos(_NEARLY_LEVEL)
    count = 1
    for beyond in (np.arange(own + 1, len(widths)), np.arange(own)[::-1]):
        shares = widths[beyond] / widths[own]
        count += max(_alike_at_once(shares), _alike_among_slivers(shares, is_nearly_level[beyond]))
    return count >= _CURVED_FACETS


def _alike_at_once(shares: Array) -> int:
    """Count the next few stretches for as long as they are, on average, about as wide."""
    near = shares[: _CURVED_FACETS - 1]
    means = np.cumsum(near) / np.arange(1, len(near) + 1)
    is_alike = (means >= _MUCH_SMALLER) & (near <= 1 / _MUCH_SMALLER)
    return int(np.logical_and.accumulate(is_alike).sum())


def _alike_among_slivers(shares: Array, is_nearly_level: Array) -> int:
    """Count the stretches about as wide, up to a far wider one or to where the surface turns away.

    A decimated mesh has slivers between its facets.
    """
    is_in_reach = np.logical_and.accumulate(is_nearly_level & (shares <= 1 / _MUCH_SMALLER))
    return int((shares[is_in_reach] >= _MUCH_SMALLER).sum())


def measure_side(mesh: WeldedMesh, seed: int) -> Feature | None:
    """The seed's flat stretch, centred on its outline. None if it has no area, or is not flat."""
    own = mesh.facets == mesh.facets[seed]
    polygons = mesh.polygons(own)
    first, second, third = polygons.points[fan_triangles(polygons.sizes)]
    faces = np.repeat(np.flatnonzero(own), np.maximum(polygons.sizes - 2, 0))
    windings = np.where(mesh.normals[faces] @ mesh.normals[seed] < 0, -1, 1)
    doubled = np.cross(second - first, third - first) * windings[:, None]  # Twice each area.
    size = math.hypot(*doubled.sum(axis=0))
    if not size > mesh.noise**2:
        return None
    normal = doubled.sum(axis=0) / size
    center = (doubled @ normal) @ (first + second + third) / (3 * size)
    # Many faces, each flat with the next to within rounding, can still add up to a curve.
    bulge = np.abs((polygons.points - center) @ normal).max()
    if own.sum() > 1 and bulge > ON_SURFACE * mesh.noise:
        return None
    hole_area, hole_moment = _holes(mesh, own, center, normal)
    center += hole_moment / (size / 2 + hole_area)
    center[np.abs(center) < mesh.noise / 4] = 0
    return Feature("Flat side", center, normal, (0.0, 0.0), 0.0, polygons, mesh.noise)


def border_corners(mesh: WeldedMesh, faces: Array) -> Array:
    """List the corners of the masked faces whose edges no other of those has."""
    corners = np.flatnonzero((faces & mesh.is_face)[mesh.face_of])
    edges = mesh.edge_of[corners]
    return corners[np.bincount(edges)[edges] == 1]


def _holes(mesh: WeldedMesh, faces: Array, center: Array, normal: Array) -> tuple[float, Array]:
    """Measure the holes in a flat stretch: their area, and its moment about `center`."""
    corners = border_corners(mesh, faces)
    ends = mesh.corners[np.column_stack([corners, following_corners(mesh.sizes)[corners]])]
    tails, heads = mesh.points[ends.T] - center
    windings = np.where(mesh.normals[mesh.face_of[corners]] @ normal < 0, -1, 1)
    areas = -windings * (np.cross(tails, heads) @ normal) / 2  # A hole's border runs clockwise.
    loops = components(len(mesh.points), ends)[ends[:, 0]]
    areas = np.where(np.bincount(loops, areas)[loops] > 0, areas, 0)
    return float(areas.sum()), areas @ (tails + heads) / 3
