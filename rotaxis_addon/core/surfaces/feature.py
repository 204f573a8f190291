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
from .revolution import Kind
from .rims import steps_between
from .welded import Polygons, WeldedMesh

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
        if not (size := math.hypot(*along)) or is_flat(matrix[None])[0]:
            raise RotaxisError("The object has a zero scale, so it has no surface: give it a scale")
        across = (
            np.transpose(perpendiculars(along / size)).T
            @ linear
            @ np.transpose(perpendiculars(self.direction))
        )
        high, low = np.linalg.svd(across, compute_uv=False)
        direction = pointing_up(along / size)
        if not self.radii[1]:  # A flat side's normal does not move as a line does.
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
    """What rounding leaves in place of 0 would spoil a quarter turn about a grid-aligned axis."""
    return Axis(
        np.where(np.abs(center) > EPS32 * radius, center, 0),
        np.where(np.abs(direction) > EPS32, direction, 0),
    )


def round_feature(mesh: WeldedMesh, seed: int, grown: Grown) -> Feature:
    shape, faces = grown.fit.shape, with_whole_profile(mesh, seed, grown)
    _, radii, heights = shape.cylindrical(mesh.points[mesh.vertices_of(faces)])
    outward = unit(shape.cylindrical(mesh.centers[grown.faces])[0], (0, 0, 0))
    is_hollow = mesh.areas[grown.faces] @ dot(mesh.normals[grown.faces], outward) < 0
    radius = shape.radius if grown.kind is Kind.CYLINDER else radii.max()
    if grown.kind is Kind.TORUS or faces.sum() > grown.faces.sum():
        name = "Turned surface"
    elif grown.kind is Kind.CONE:
        name = "Countersink" if is_hollow else "Cone"
    elif steps_between(shape.bearings(mesh.points[grown.vertices]), 0).sum() < _NEARLY_HALF:
        name = "Fillet"
    else:
        name = "Hole" if is_hollow else "Pin"
    center = shape.origin + shape.direction * (heights.min() + heights.max()) / 2
    polygons = mesh.polygons(faces)
    return Feature(
        name, center, shape.direction, (radius, radius), np.ptp(heights) / 2, polygons, mesh.noise
    )
