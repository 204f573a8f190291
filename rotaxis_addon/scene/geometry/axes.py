"""Take an axis from a model."""

from dataclasses import replace
from typing import NamedTuple, cast

import bpy
from bpy.types import Object
import numpy as np
from bmesh.types import BMEdge

from ...core.errors import RotaxisError
from ...core.geometry import Axis, nearest_on
from ...core.identify.classify import motion_between
from ...core.identify.meaning import Meaning
from ...core.inputs import EPS32, Array
from ...core.surfaces.fitting import Fit, fit_circle, fit_cylinder, straight_ends
from ...core.surfaces.polygon import are_parallel, axis_of_polygons
from ...core.vectors import pointing_up
from ...core.wording import distance
from .. import current
from ..evaluation import world_matrices, world_matrix
from .selection import (
    Element,
    by_index,
    chosen_objects,
    click_history,
    count_selected,
    exactly,
    selected,
)


class Found(NamedTuple):
    axis: Axis
    source: str  # Completes "Axis …" for the user.
    doubt: str = ""


def axis_from_vertices(obj: Object, first: int, second: int, other: Object | None = None) -> Axis:
    """From vertex `first` of `obj` to vertex `second` of `other`, or else of `obj`."""
    return through(by_index(obj, "verts", first), by_index(other or obj, "verts", second))


def axis_from_faces(
    obj: Object, first: int, second: int, other: Object | None = None, mode: str = "AUTO"
) -> Axis:
    """From face `first` of `obj` and face `second` of `other`, or else of `obj`.

    `mode` is "INTERSECTION" (where their planes meet), "CENTERS" (through their centres of area)
    or "AUTO" (the intersection, and the centres if the faces are parallel).
    """
    faces = by_index(obj, "faces", first), by_index(other or obj, "faces", second)
    return axis_of_polygons(faces[0].polygon(), faces[1].polygon(), mode)[0]


def axis_from_selection() -> Axis:
    """From an edge, vertices or faces selected in Edit Mode, or two objects in Object Mode."""
    return from_selection().axis


def from_selection() -> Found:
    if bpy.context.mode == "OBJECT":
        return _from_origins()
    vertices, edges, faces = (
        count_selected("verts"),
        count_selected("edges"),
        count_selected("faces"),
    )
    if faces == 2:
        return from_selected_faces()
    if faces > 2:
        return _from_many_faces(selected("faces"))
    if faces == 1 and len((face := selected("faces")[0]).local) == vertices:
        return _from_one_face(face)
    if vertices == 2:
        found = from_selected_vertices()
        return found._replace(source="along the edge") if edges else found
    if vertices > 2:
        return _from_many_vertices(selected("verts"))
    raise RotaxisError("Select an edge, two or more vertices, or one or more faces")


def from_selected_vertices() -> Found:
    return Found(through(*exactly(2, "verts")), "through the two vertices")


def from_selected_faces(mode: str = "AUTO") -> Found:
    first, second = exactly(2, "faces")
    return Found(*axis_of_polygons(first.polygon(), second.polygon(), mode))


def from_object(obj: Object, letter: str) -> Found:
    matrix = world_matrix(obj)
    if not (direction := matrix[:3, "XYZ".index(letter)]).any():
        raise RotaxisError(f'"{obj.name}" has a zero scale in {letter}: choose another axis')
    return Found(Axis(matrix[:3, 3], direction), f'along the local {letter} of "{obj.name}"')


def through(first: Element, second: Element) -> Axis:
    start, end = first.points[0], second.points[0]
    if np.linalg.norm(end - start) <= (first.noise(second) + second.noise(first)) / 2:
        raise RotaxisError("The two vertices coincide: select two that lie apart")
    return Axis.from_points(start, end)


def motion_of_selected() -> Meaning:
    """The rotation or screw from one selected object to the active one, its axis close by."""
    before, after = _two_poses(": a part, then its copy in the other pose")
    motion = motion_between(before, after)
    if motion.axis is None:
        raise RotaxisError(
            f"The poses must differ by a turn, but this is what parts them. {motion}"
        )
    nearest = nearest_on(motion.axis, before[:3, 3])
    return replace(motion, axis=Axis(nearest, motion.axis.direction))


def _two_poses(advice: str) -> Array:
    objects = current.view_layer().objects
    pair = sorted(chosen_objects(), key=lambda obj: (obj == objects.active, obj.name))
    if len(pair) != 2:
        raise RotaxisError(f"Select exactly two objects ({len(pair)} selected){advice}")
    return world_matrices(pair)


def _from_origins() -> Found:
    start, end = _two_poses(", or vertices or faces in Edit Mode")[:, :3, 3]
    if np.linalg.norm(end - start) <= 2 * EPS32 * np.abs(start).max():
        raise RotaxisError("The two origins coincide: select objects whose origins lie apart")
    return Found(Axis.from_points(start, end), "through the two objects' origins")


def _from_one_face(face: Element) -> Found:
    plane = face.polygon().plane
    # Selecting the rim of a knob selects its cap too, whose centre of area may lie off the middle.
    clicked = face.bmesh is not None and face.item in click_history(face.bmesh)
    by_face = current.tool_settings().mesh_select_mode[2] or clicked
    if len(face.local) > 4 and not by_face:
        fit = fit_circle(face.points)
        if fit.error <= 1e-4 * fit.radius + 4 * face.noise():
            return _fitted(fit._replace(normal=plane.normal), "circle")
    return Found(Axis(plane.point, plane.normal), "along the face's normal, through its centre")


def _from_many_vertices(vertices: list[Element]) -> Found:
    points, noise = _points_of(vertices), max(each.noise(vertices[0]) for each in vertices)
    if (ends := straight_ends(points, noise)) is not None:
        return Found(Axis.from_points(*ends), "along the straight run")
    fit = fit_circle(points, noise)
    return _fitted(fit._replace(normal=pointing_up(fit.normal)), "circle")


def _from_many_faces(faces: list[Element]) -> Found:
    polygons = [face.polygon() for face in faces]
    if not all(are_parallel(polygons[0], polygon) for polygon in polygons):
        normals = np.array([polygon.plane.normal for polygon in polygons])
        return _fitted(fit_cylinder(_points_of(faces), normals), "cylinder")
    # A flat patch, such as a cap of triangles: what counts is its outline.
    edges = selected("edges")
    rim = [
        edge
        for edge in edges
        if sum(face.select for face in cast(BMEdge, edge.item).link_faces) == 1
    ]
    fit = fit_circle(_points_of(rim or edges))
    return _fitted(fit._replace(normal=polygons[0].plane.normal), "circle")


def _points_of(elements: list[Element]) -> Array:
    return np.unique(np.concatenate([element.points for element in elements]), axis=0)


def _fitted(fit: Fit, shape: str) -> Found:
    # What rounding leaves in place of 0 would spoil a quarter turn about a grid-aligned axis.
    center = fit.center * (np.abs(fit.center) > EPS32 * fit.radius) + 0.0
    normal = fit.normal * (np.abs(fit.normal) > EPS32)
    doubt = f"the fit is poor: a vertex lies {distance(fit.error, 3)} off it"
    return Found(
        Axis(center, normal),
        f"through the centre of a {shape} of radius {distance(fit.radius)}",
        "" if fit.is_close else doubt,
    )
