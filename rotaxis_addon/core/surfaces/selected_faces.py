"""The axis of some faces that the user has chosen, however few they are."""

import math
from typing import NamedTuple

import numpy as np

from ..errors import RotaxisError
from ..inputs import TINY, Array
from ..poses.motion import stretches
from ..vectors import dot, unit
from .circle import POOR_FIT, fit_circle, poor_fit, straight_ends
from .feature import Feature, round_feature
from .growth import Grown, grow_best, is_sure, turned_faces
from .guesses import FLATTEST
from .revolution import SURE_TILT, Fit, Kind, Revolution, fit_revolution
from .rims import ON_SURFACE
from .welded import MAX_STEP, Polygons, WeldedMesh, likely_noises

_MOST_SEEDS = 6
# How unsure an axis may be, as a multiple of what counts as sure, and still be given with a
# warning. Faces that go all round cannot be far wrong, however oval or bumpy they are.
_MOST_DOUBT, _MOST_DOUBT_ALL_ROUND = 30, 200
_TOO_FEW = (
    "The faces are too few, or not round enough, to pin an axis down: "
    "select more of the way round, or use Axis from Surface"
)


class RoundFaces(NamedTuple):
    feature: Feature
    noun: str  # "cylinder", "cone" or "round surface".
    doubt: str = ""


_NOUNS = {Kind.CYLINDER: "cylinder", Kind.CONE: "cone", Kind.TORUS: "round surface"}


def fit_faces(polygons: Polygons, matrix: Array) -> RoundFaces:
    """Fit a round surface to polygons, in the space that `matrix` takes to the world."""
    spaces = [(polygons, matrix)]
    if stretches(matrix):  # The stretch may be what makes them round.
        shift = np.eye(4)
        shift[:3, 3] = matrix[:3, 3]
        spaces.append((polygons._replace(points=polygons.points @ matrix[:3, :3].T), shift))
    for some, to_world in spaces:
        for noise in likely_noises(some.points, some.points):
            found = _largest_surface(WeldedMesh(some, noise))
            if found:
                return found._replace(feature=found.feature.transformed(to_world))
    return _nearest_surface(*spaces[-1])


def _largest_surface(mesh: WeldedMesh) -> RoundFaces | None:
    untried, found = mesh.is_face.copy(), []
    for _ in range(_MOST_SEEDS):
        if not untried.any():
            break
        seed = int(np.where(untried, mesh.areas, -1).argmax())
        untried &= mesh.facets != mesh.facets[seed]
        grown = grow_best(mesh, seed)
        if grown is None:
            continue
        is_all = grown.faces[mesh.is_face].all() and grown.fit.doubt(mesh.noise) <= 1
        if is_all or is_sure(mesh, seed, grown):
            found.append((mesh.areas[grown.faces].sum(), seed, grown))
            untried &= ~(grown.faces | turned_faces(mesh, grown.fit.shape))
    if not found:
        return None
    _, seed, grown = max(found, key=lambda each: each[0])
    is_flat_end = np.abs(mesh.normals @ grown.fit.shape.direction) > math.sin(FLATTEST)
    agrees = grown.faces | is_flat_end | ~mesh.is_face | turned_faces(mesh, grown.fit.shape)
    doubt = "" if agrees.all() else f"{(~agrees).sum()} of the faces are not round about it"
    return RoundFaces(round_feature(mesh, seed, grown), _NOUNS[grown.kind], doubt)


def _nearest_surface(polygons: Polygons, matrix: Array) -> RoundFaces:
    """Fit all the vertices, for a prism of few sides or a surface that is only roughly round."""
    mesh = WeldedMesh(polygons, likely_noises(polygons.points, polygons.points)[0])
    points, fits = mesh.points, []
    # The sides alone give the first direction. With the caps too, it is one of the others.
    for direction in np.linalg.eigh(mesh.normals.T @ mesh.normals)[1].T:
        flattened = points - np.outer((points - points.mean(axis=0)) @ direction, direction)
        if straight_ends(flattened, mesh.noise) is None:
            circle = fit_circle(flattened)
            guess = Revolution(circle.center, direction, circle.radius)
            for kind in (Kind.CYLINDER, Kind.CONE):
                fits.append((kind, fit_revolution(points, guess, kind)))
    fits = [(kind, fit) for kind, fit in fits if _is_sure_enough(mesh, fit)]
    if not fits:
        raise RotaxisError(_TOO_FEW)
    misses = [float(np.abs(fit.shape.distances(points)).max()) for _, fit in fits]
    good_enough = 2 * min(misses) + ON_SURFACE * mesh.noise
    first = next(place for place, miss in enumerate(misses) if miss <= good_enough)
    kind, fit = fits[first]
    all_faces = np.ones(len(mesh.sizes), dtype=bool)
    all_vertices = np.ones(len(points), dtype=bool)
    feature = round_feature(mesh, 0, Grown(fit, kind, all_faces, all_vertices))
    placed = feature.transformed(matrix)
    tilt = fit.doubt(mesh.noise) * SURE_TILT
    doubt = ""
    if misses[first] > POOR_FIT * feature.radii[1]:
        doubt = poor_fit(misses[first] * placed.radii[1] / feature.radii[1])
    elif tilt > SURE_TILT:
        doubt = f"the faces pin it down only to about {math.degrees(tilt):.1g}°"
    return RoundFaces(placed, _NOUNS[kind], doubt)


def _is_sure_enough(mesh: WeldedMesh, fit: Fit) -> bool:
    shape = fit.shape
    if not (shape.radius > 0 and abs(shape.lean) < FLATTEST):
        return False
    # Whatever the vertices do, the faces of a round thing look toward its axis or away from it.
    outward = unit(shape.cylindrical(mesh.centers)[0], (0, 0, 0))
    sideways = np.abs(dot(mesh.normals, np.cross(shape.direction, outward)))
    if np.average(sideways, weights=mesh.areas + TINY) > math.sin(MAX_STEP / 2):
        return False
    bearings = np.sort(shape.bearings(mesh.points))
    widest_gap = np.diff(bearings, append=bearings[0] + math.tau).max()
    return fit.doubt(mesh.noise) <= (_MOST_DOUBT if widest_gap > math.pi else _MOST_DOUBT_ALL_ROUND)
