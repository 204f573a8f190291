"""A hole, a pin, a rim or a flat side, once it is recognised."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..errors import RotaxisError
from ..geometry import Axis, perpendiculars
from ..inputs import EPS32, Array
from ..poses.motion import is_flat
from ..vectors import dot, pointing_up, transform_points, unit
from ..wording import distance
from .growth import Grown, with_whole_profile
from .revolution import Kind, Revolution
from .rims import steps_between
from .rounded_edges import RoundedEdge
from .walls import Wall
from .welded import Polygons, WeldedMesh

ROUNDED_EDGE = "Rounded edge"
ZERO_SCALE = "The object has a zero scale, so it has no surface: give it a scale"
_UPRIGHT = 0.2  # The sine of the mean lean of a wall that is still a pin or a hole.
_OVAL = 1e-3  # The share by which two diameters must differ to be told apart.
_NEARLY_HALF = 0.9 * math.pi  # A cylinder that goes less far round is a fillet.


class Feature(NamedTuple):
    name: str  # "Hole", "Rim", "Flat side" and so on.
    center: Array
    direction: Array
    radii: tuple[float, float]  # They differ where an uneven scale has made it oval.
    half_length: float
    polygons: Polygons  # What lights up: faces, or a rim's edges.
    noise: float

    @property
    def axis(self) -> Axis:
        return tidy_axis(self.center, self.direction, self.radii[1])

    def __str__(self) -> str:
        low, high = self.radii
        if not high:
            return self.name
        sizes = (low, high) if high > low * (1 + _OVAL) else (high,)
        return f"{self.name}, Ø {' × '.join(distance(2 * size) for size in sizes)}"

    def transformed(self, matrix: Array) -> Feature:
        linear = matrix[:3, :3]
        along = linear @ self.direction
        size = math.hypot(*along)
        if not size or is_flat(matrix[None])[0]:
            raise RotaxisError(ZERO_SCALE)
        across = (
            np.transpose(perpendiculars(along / size)).T
            @ linear
            @ np.transpose(perpendiculars(self.direction))
        )
        high, low = np.linalg.svd(across, compute_uv=False)
        direction = pointing_up(along / size)
        if not (
            self.radii[1] or self.half_length
        ):  # A flat side's normal does not move as a line does.
            direction = unit(self.direction @ np.linalg.inv(linear), (0, 0, 1))
        return self._replace(
            center=transform_points(matrix, self.center),
            direction=direction,
            radii=(low * self.radii[0], high * self.radii[1]),
            half_length=size * self.half_length,
            polygons=self.polygons._replace(points=transform_points(matrix, self.polygons.points)),
            noise=high * self.noise,
        )


def tidy_axis(center: Array, direction: Array, radius: float) -> Axis:
    """Make an axis with true zeros where rounding left specks, which would spoil a quarter turn."""
    return Axis(
        np.where(np.abs(center) > EPS32 * radius, center, 0),
        np.where(np.abs(direction) > EPS32, direction, 0),
    )


def round_feature(mesh: WeldedMesh, seed: int, grown: Grown) -> Feature:
    """Name and measure a surface whose vertices lie on a cylinder, a cone or a torus."""
    shape, faces = grown.fit.shape, with_whole_profile(mesh, seed, grown)
    is_hollow = _is_hollow(mesh, grown.faces, shape)
    arc = steps_between(shape.bearings(mesh.points[grown.vertices]), 0).sum()
    if grown.kind is Kind.TORUS or faces.sum() > grown.faces.sum():
        name = "Round surface"
    elif grown.kind is Kind.CONE:
        name = "Countersink" if is_hollow else "Cone"
    elif arc < _NEARLY_HALF:
        name = "Fillet"
    else:
        name = "Hole" if is_hollow else "Pin"
    feature = _measured(name, mesh, faces, shape)
    if grown.kind is Kind.CYLINDER:
        return feature._replace(radii=(shape.radius, shape.radius))
    return feature


def wall_feature(wall: Wall) -> Feature:
    """Name and measure a wall that goes round an axis."""
    shape, mesh, faces = wall
    rise = np.average(np.abs(mesh.normals[faces] @ shape.direction), weights=mesh.areas[faces])
    if rise > _UPRIGHT:
        name = "Round surface"
    else:
        name = "Hole" if _is_hollow(mesh, faces, shape) else "Pin"
    feature = _measured(name, mesh, faces, shape)
    if name == "Hole":  # What counts is its bore, and not how its mouth flares.
        _, radii, _ = shape.cylindrical(mesh.points[mesh.corners])
        bore = float(mesh.per_face(np.maximum, radii)[faces].min())
        return feature._replace(radii=(bore, bore))
    return feature


def edge_feature(edge: RoundedEdge, noise: float) -> Feature:
    """Return a rounded edge, with a straight strip along it as what lights up."""
    half = edge.direction * edge.half_length
    starts, ends = edge.middle.steps[:, 0], edge.middle.steps[:, 1]
    quads = np.stack([starts - half, ends - half, ends + half, starts + half], axis=1)
    strip = Polygons(quads.reshape(-1, 3), np.full(len(quads), 4), np.full(len(quads), -1))
    center = edge.middle.pivot
    return Feature(ROUNDED_EDGE, center, edge.direction, (0.0, 0.0), edge.half_length, strip, noise)


def _is_hollow(mesh: WeldedMesh, faces: Array, shape: Revolution) -> bool:
    outward = unit(shape.cylindrical(mesh.centers[faces])[0], (0, 0, 0))
    return bool(mesh.areas[faces] @ dot(mesh.normals[faces], outward) < 0)


def _measured(name: str, mesh: WeldedMesh, faces: Array, shape: Revolution) -> Feature:
    _, radii, heights = shape.cylindrical(mesh.points[mesh.vertices_of(faces)])
    center = shape.origin + shape.direction * (heights.min() + heights.max()) / 2
    widest, half_length = radii.max(), np.ptp(heights) / 2
    polygons = mesh.polygons(faces)
    return Feature(
        name, center, shape.direction, (widest, widest), half_length, polygons, mesh.noise
    )
