"""Guesses at the round surface that a face belongs to, each from a few vertices near it."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ..geometry import perpendiculars
from ..inputs import Array
from ..vectors import dot, length, unit
from .revolution import Kind, Revolution, fit_revolution, guess_profile
from .rims import ON_SURFACE, SAGITTA, circles_through, rims_through
from .welded import MAX_STEP, WeldedMesh

FLATTEST = math.radians(89.5)  # A cone that leans more is taken for a flat side.
_MOST_BORDERS, _MOST_VOTERS, _MOST_GUESSES = 4, 200, 3
_ROUGHLY = 40  # Times the noise: a guess from three lines is no better.
_SMOOTH = math.radians(30)
_PATCH_SIZES = (20, 60, 150)  # Faces.
_HIGHEST_DEGREE = 5
_ROUGH = 0.01  # Of a patch's size. One that a polynomial misses by more is not one smooth surface.


class Guess(NamedTuple):
    shape: Revolution
    kind: Kind


class _Border(NamedTuple):
    edge: int
    beyond: int | None  # The facet across it, if the bend is gentle enough for a round surface.


def guesses(mesh: WeldedMesh, seed: int) -> Iterator[Guess]:
    """The cheapest and most exact ways first."""
    borders = cache(partial(_borders, mesh))
    yield from _from_ridges(mesh, seed, borders)
    yield from _from_rims(mesh, seed, [each.edge for each in borders(mesh.facets[seed])])
    yield from _from_normals(mesh, seed)


def axis_of_normals(centers: Array, normals: Array) -> tuple[Array, Array]:
    """A point and the direction of the line that the lines along the normals come nearest to."""
    middle = centers.mean(axis=0)
    moments = np.cross(centers - middle, normals)
    # A line (direction, moment) meets them all if moments·direction + normals·moment = 0.
    moment_of = -np.linalg.lstsq(normals, moments, rcond=1e-3)[0]
    direction = np.linalg.svd(moments + normals @ moment_of, full_matrices=False)[2][-1]
    return middle + np.cross(direction, moment_of @ direction), direction


def _borders(mesh: WeldedMesh, facet: int) -> list[_Border]:
    """The longest edge to each of a few neighbours across gentle bends, and a few sharp edges."""
    inside = mesh.facets[mesh.joints] == facet
    joints = np.flatnonzero((inside[:, 0] != inside[:, 1]) & (mesh.bends <= MAX_STEP))
    joints = joints[np.argsort(mesh.lengths[mesh.joint_edges[joints]])]
    beyond = mesh.facets[mesh.joints[joints][~inside[joints]]]
    longest = dict(zip(beyond.tolist(), mesh.joint_edges[joints].tolist(), strict=True))
    gentle = sorted(longest.items(), key=lambda pair: -mesh.lengths[pair[1]])[:_MOST_BORDERS]
    edges, uses = np.unique(mesh.edge_of[(mesh.facets == facet)[mesh.face_of]], return_counts=True)
    sharp = edges[(uses == 1) & ~np.isin(edges, mesh.joint_edges[joints])]
    sharp = sharp[np.argsort(-mesh.lengths[sharp])][: _MOST_BORDERS - 1]
    return [_Border(edge, other) for other, edge in gentle] + [
        _Border(e, None) for e in sharp.tolist()
    ]


def _from_ridges(
    mesh: WeldedMesh, seed: int, borders: Callable[[int], list[_Border]]
) -> Iterator[Guess]:
    """Guess from three ridges in a row, which lie on a cylinder or a cone however it is cut."""
    own = int(mesh.facets[seed])
    facets = [own, *(each.beyond for each in borders(own) if each.beyond is not None)]
    triples: list[tuple[int, int, int]] = []
    met = set(facets)
    for facet in facets:
        for middle, beyond in borders(facet):
            if beyond is not None:
                firsts = [edge for edge, other in borders(facet) if other != beyond]
                lasts = [edge for edge, other in borders(beyond) if other != facet]
                triples += product(firsts, [middle], lasts)
                met.update(other for _, other in borders(beyond) if other is not None)
    if not triples:
        return
    ends = mesh.points[mesh.edges[np.array(triples)]]  # n×3×2×3.
    ways = unit(ends[:, :, 1] - ends[:, :, 0], (0, 0, 0))
    ways *= np.where(dot(ways, ways[:, 1:2]) < 0, -1, 1)[..., None]
    in_a_row = (dot(ways, ways[:, 1:2]) >= math.cos(MAX_STEP)).all(axis=1)
    ends, ways = ends[in_a_row], ways[in_a_row]
    # Slide along the outer ridges to the level of the middle one's centre: three points of a ring.
    ring, between = ends.mean(axis=2), ways + ways[:, 1:2]
    ring += ways * (dot(ring[:, 1:2] - ring, between) / dot(ways, between))[..., None]
    centers, directions, radii = circles_through(ring)
    rises, outward = (
        dot(ways[:, 1], directions),
        dot(ways[:, 1], unit(ring[:, 1] - centers, (0, 0, 0))),
    )
    leans = np.arctan2(-outward * np.sign(rises), np.abs(rises))

    voters = mesh.points[mesh.vertices_of(np.isin(mesh.facets, list(met)))]
    voters = voters[np.argsort(length(voters - mesh.centers[seed]))[:_MOST_VOTERS]]
    offsets = voters - centers[:, None]
    heights = dot(offsets, directions[:, None])
    away = np.sqrt(np.maximum(dot(offsets, offsets) - heights**2, 0)) - radii[:, None]
    misses = np.abs(away * np.cos(leans)[:, None] + heights * np.sin(leans)[:, None])
    votes = (misses <= _ROUGHLY * mesh.noise).sum(axis=1) + (misses <= ON_SURFACE * mesh.noise).sum(
        axis=1
    )
    votes[(np.abs(leans) > FLATTEST) | (radii <= _ROUGHLY * mesh.noise)] = 0

    corners = mesh.points[mesh.corners[mesh.face_of == seed]]
    given: list[Revolution] = []
    for row in np.argsort(-votes)[: np.count_nonzero(votes)][: 8 * _MOST_GUESSES]:
        shape = Revolution(centers[row], directions[row], radii[row], leans[row])
        points = ends[row].reshape(-1, 3)
        is_new = all(np.abs(each.distances(points)).max() > _ROUGHLY * mesh.noise for each in given)
        if is_new and lie_near(shape, corners, _ROUGHLY * mesh.noise).all():
            given.append(fit_revolution(points, shape, Kind.CONE).shape)
            yield Guess(given[-1], Kind.CONE)
            if len(given) == _MOST_GUESSES:
                return


def lie_near(shape: Revolution, points: Array, tolerance: float) -> Array:
    """Mask the points that are on the surface, or so little inside that they may be on a facet."""
    distances = shape.distances(points)
    depth = SAGITTA * shape.cylindrical(points)[1] * abs(math.cos(shape.lean)) / (1 - SAGITTA)
    return (distances <= tolerance) & (distances >= -depth - tolerance)


def _from_rims(mesh: WeldedMesh, seed: int, edges: list[int]) -> Iterator[Guess]:
    """A band of triangles between two rings, which need not line up."""
    corners = mesh.points[mesh.vertices_of(mesh.facets == mesh.facets[seed])]
    for rim in rims_through(mesh, edges[:_MOST_BORDERS]):
        ring = Revolution(rim.circle.center, rim.circle.normal, rim.circle.radius)
        _, radii, heights = ring.cylindrical(corners)
        far = np.abs(heights).argmax()
        lean = math.atan2((ring.radius - radii[far]) * np.sign(heights[far]), abs(heights[far]))
        if len(rim.corners) > 3 and abs(heights[far]) > ON_SURFACE * mesh.noise:
            yield Guess(ring._replace(lean=lean), Kind.CONE)


def _from_normals(mesh: WeldedMesh, seed: int) -> Iterator[Guess]:
    """Guess from smoothed normals, which serves irregular triangles."""
    joints = mesh.joints[mesh.bends <= _SMOOTH]
    faces = np.arange(len(mesh.sizes)) == seed
    if not faces[joints].any():  # A sliver's own normal can point anywhere.
        faces[mesh.joints[faces[mesh.joints].any(axis=1)]] = True
    for size in _PATCH_SIZES:
        while faces.sum() < size:
            count = faces.sum()
            faces[joints[faces[joints].any(axis=1)]] = True
            if faces.sum() == count:
                break
        points = mesh.points[mesh.vertices_of(faces)]
        if len(points) <= Kind.TORUS + 1:
            return
        normals, roughness = _smooth_normals(points, mesh.areas[faces] @ mesh.normals[faces])
        if roughness > _ROUGH * np.ptp(points, axis=0).max():
            continue
        origin, direction = axis_of_normals(points, normals)
        for kind in (Kind.CONE, Kind.TORUS):
            fit = fit_revolution(points, guess_profile(origin, direction, points, kind), kind)
            if np.abs(fit.errors).max() <= ON_SURFACE * mesh.noise:
                yield Guess(fit.shape, kind)
                break


def _smooth_normals(points: Array, up: Array) -> tuple[Array, float]:
    """Fit a polynomial surface to the points. Return its normals there, and its largest miss."""
    up = unit(up, (0, 0, 1))
    frame = np.array([*perpendiculars(up), up])
    size = np.ptp(points, axis=0).max()
    x, y, heights = ((points - points.mean(axis=0)) @ frame.T / size).T[..., None]
    degree = min(math.isqrt(2 * len(points)) - 2, _HIGHEST_DEGREE)
    i, j = np.transpose([(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)])
    terms = x**i * y**j
    weights = np.linalg.lstsq(terms, heights, rcond=None)[0]
    slopes = i * x ** np.maximum(i - 1, 0) * y**j, j * x**i * y ** np.maximum(j - 1, 0)
    normals = np.hstack([-slopes[0] @ weights, -slopes[1] @ weights, np.ones_like(x)]) @ frame
    return unit(normals, (0, 0, 1)), size * np.abs(terms @ weights - heights).max()
