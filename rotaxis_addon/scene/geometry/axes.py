"""Take an axis from a model."""

from dataclasses import replace
from typing import NamedTuple

import bpy
from bpy.types import Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.geometry import Axis, nearest_on
from ...core.identify.classify import motion_between
from ...core.identify.fitting import rigid_poses
from ...core.identify.meaning import Meaning
from ...core.inputs import EPS32, Array
from ...core.surfaces.circle import Circle, fit_circle, poor_fit, straight_ends
from ...core.surfaces.feature import tidy_axis
from ...core.surfaces.polygon import Polygon, are_parallel, axis_of_polygons
from ...core.surfaces.selected_faces import fit_faces
from ...core.surfaces.welded import Polygons, WeldedMesh, components, likely_noises
from ...core.vectors import length, pointing_up, transform_points
from ...core.wording import distance
from .. import current
from ..bones.skeleton import ends_of
from ..evaluation import update, world_matrices, world_matrix
from ..meshes.elements import Element, by_index, click_history, count_selected, exactly, selected
from ..meshes.mesh_arrays import positions
from ..points.point_turns import edited_points
from ..what_counts import chosen_bones, chosen_objects

_NORMAL_HINT = "; Axis from Surface gives the normal of a flat side"
_LEVEL = 1e-3  # Radians.
_ON_A_CIRCLE = 1e-4  # Of the radius, besides rounding.


class Found(NamedTuple):
    axis: Axis
    source: str  # Completes "Axis …" for the user.
    doubt: str = ""


def axis_from_vertices(obj: Object, first: int, second: int, other: Object | None = None) -> Axis:
    """Return the axis from vertex `first` of `obj` to vertex `second` of `other`, or of `obj`."""
    return through(by_index(obj, "verts", first), by_index(other or obj, "verts", second))


def axis_from_faces(
    obj: Object, first: int, second: int, other: Object | None = None, mode: str = "AUTO"
) -> Axis:
    """Return the axis of face `first` of `obj` and face `second` of `other`, or of `obj`.

    `mode` is "INTERSECTION" (where their planes meet), "CENTERS" (through their centres of area)
    or "AUTO" (the intersection, and the centres if the faces are parallel).
    """
    faces = by_index(obj, "faces", first), by_index(other or obj, "faces", second)
    return axis_of_polygons(faces[0].polygon(), faces[1].polygon(), mode)[0]


def axis_from_selection() -> Axis:
    """Return the axis that the selection gives: points, faces, bones, or two objects."""
    return from_selection().axis


def from_selection() -> Found:
    if bpy.context.mode == "OBJECT":
        return _from_origins()
    if bpy.context.mode != "EDIT_MESH":
        return _from_marks()
    vertices = count_selected("verts")
    edges = count_selected("edges")
    faces = count_selected("faces")
    if faces == 2:
        return from_selected_faces()
    if faces > 2:
        return _from_many_faces(selected("faces"))
    if faces == 1:
        (face,) = selected("faces")
        if len(face.local) == vertices:  # Nothing else is selected.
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
    one, other = first.polygon(), second.polygon()
    axis, source = axis_of_polygons(one, other, mode)
    in_their_plane = are_parallel(one, other) and abs(axis.direction @ one.plane.normal) < _LEVEL
    return Found(axis, source + _NORMAL_HINT if in_their_plane else source)


def from_object(obj: Object, letter: str) -> Found:
    matrix = world_matrix(obj)
    direction = matrix[:3, "XYZ".index(letter)]
    if not direction.any():
        raise RotaxisError(f'"{obj.name}" has a zero scale in {letter}: choose another axis')
    return Found(Axis(matrix[:3, 3], direction), f'along the local {letter} of "{obj.name}"')


def through(first: Element, second: Element) -> Axis:
    start, end = first.points[0], second.points[0]
    if np.linalg.norm(end - start) <= (first.noise(second) + second.noise(first)) / 2:
        raise RotaxisError("The two vertices coincide: select two that lie apart")
    return Axis.from_points(start, end)


def motion_of_selected() -> Meaning:
    """Find the rotation or screw from one selected object to the active one."""
    pair = _two_objects(": a part, then its copy in the other pose")
    before, after = _poses_of(pair)
    motion = motion_between(before, after)
    if motion.axis is None:
        raise RotaxisError(
            f"The poses must differ by a turn, but this is what parts them. {motion}"
        )
    nearest = nearest_on(motion.axis, before[:3, 3])
    return replace(motion, axis=Axis(nearest, motion.axis.direction))


def _poses_of(pair: list[Object]) -> Array:
    """Give two objects' poses, from their vertices if transforms were applied."""
    worlds = world_matrices(pair)
    points = [positions(obj.data) for obj in pair if isinstance(obj.data, bpy.types.Mesh)]
    if len(points) < 2 or np.array_equal(points[0], points[1]):
        return worlds
    fitted = rigid_poses(*map(transform_points, worlds, points))
    return worlds if fitted is None else fitted.astype(np.float32)  # As coarse as the vertices.


def _two_objects(advice: str) -> list[Object]:
    objects = current.view_layer().objects
    pair = sorted(chosen_objects(), key=lambda obj: (obj == objects.active, obj.name))
    if len(pair) != 2:
        raise RotaxisError(f"Select exactly two objects ({len(pair)} selected){advice}")
    return pair


def _from_origins() -> Found:
    start, end = world_matrices(_two_objects(", or vertices or faces in Edit Mode"))[:, :3, 3]
    if np.linalg.norm(end - start) <= 2 * EPS32 * np.abs(start).max():
        raise RotaxisError("The two origins coincide: select objects whose origins lie apart")
    return Found(Axis.from_points(start, end), "through the two objects' origins")


def _from_marks() -> Found:
    """Take the axis from the selected points of data other than meshes, or from posed bones."""
    if bpy.context.mode == "POSE":
        update()
        ends = np.reshape([ends_of(bone) for bone in chosen_bones()], (-1, 2, 3))
        points = ends[0] if len(ends) == 1 else ends[:, 0]
    else:
        marks = [transform_points(world_matrix(p.obj), p.marks()) for p in edited_points()]
        points = np.vstack([np.empty((0, 3)), *marks])
    noise = 2 * EPS32 * float(np.abs(points).max(initial=0))
    if len(points) < 2 or np.ptp(points, axis=0).max() <= noise:
        raise RotaxisError("Select two points that lie apart, three or more on an arc, or one bone")
    if len(points) == 2:
        return Found(Axis.from_points(*points), "through the two points")
    return _from_run_or_arc(points, noise)


def _from_one_face(face: Element) -> Found:
    plane = face.polygon().plane
    # Selecting the rim of a knob selects its cap too, whose centre of area may lie off the middle.
    clicked = face.bmesh is not None and face.item in click_history(face.bmesh)
    by_face = current.tool_settings().mesh_select_mode[2] or clicked
    if len(face.local) > 4 and not by_face:
        fit = fit_circle(face.points)
        if fit.error <= _ON_A_CIRCLE * fit.radius + 4 * face.noise():
            return _fitted(fit._replace(normal=plane.normal))
    return Found(Axis(plane.point, plane.normal), "along the face's normal, through its centre")


def _from_many_vertices(vertices: list[Element]) -> Found:
    noise = max(each.noise(vertices[0]) for each in vertices)
    return _from_run_or_arc(_points_of(vertices), noise)


def _from_run_or_arc(points: Array, noise: float) -> Found:
    ends = straight_ends(points, noise)
    if ends is not None:
        return Found(Axis.from_points(*ends), "along the straight run")
    fit = fit_circle(points, noise)
    return _fitted(fit._replace(normal=pointing_up(fit.normal)))


def _from_many_faces(faces: list[Element]) -> Found:
    sizes = np.array([len(face.local) for face in faces])
    if len({face.obj for face in faces}) == 1:
        points, matrix = np.concatenate([face.local for face in faces]), faces[0].matrix
    else:
        points, matrix = np.concatenate([face.points for face in faces]), np.eye(4)
    polygons = Polygons(points, sizes, np.arange(len(faces)))
    mesh = WeldedMesh(polygons, likely_noises(points, points)[0])
    largest = faces[mesh.areas.argmax()].polygon()
    if mesh.is_all_parallel():
        return _from_outline(mesh, matrix, largest)
    feature, noun, doubt = fit_faces(polygons, matrix)
    source = f"through the centre of a {noun} of radius {distance(feature.radii[1])}"
    return Found(feature.axis, source, doubt)


def _from_outline(mesh: WeldedMesh, matrix: Array, face: Polygon) -> Found:
    """Take the axis of a flat patch, such as a cap or a ring, from its outer edge."""
    border = mesh.edges[np.bincount(mesh.edge_of) == 1]
    if not len(border):
        border = mesh.edges
    points = transform_points(matrix, mesh.points)
    on_border = np.unique(border)
    whole = fit_circle(points[on_border])
    middle = points[on_border].mean(axis=0)
    farthest = on_border[length(points[on_border] - middle).argmax()]
    loops = components(len(points), border)
    outer = on_border[loops[on_border] == loops[farthest]]
    circle = fit_circle(points[outer]) if len(outer) > 4 and not whole.is_close else whole
    found = _fitted(circle._replace(normal=face.plane.normal))
    if found.doubt:
        return found._replace(doubt=found.doubt + _NORMAL_HINT)
    return found


def _points_of(elements: list[Element]) -> Array:
    return np.unique(np.concatenate([element.points for element in elements]), axis=0)


def _fitted(circle: Circle) -> Found:
    axis = tidy_axis(circle.center, circle.normal, circle.radius)
    source = f"through the centre of a circle of radius {distance(circle.radius)}"
    return Found(axis, source, "" if circle.is_close else poor_fit(circle.error))
