"""Fold a mesh about the selected edges."""

from typing import NamedTuple, cast

from bpy.types import Object
import numpy as np
from bmesh.types import BMEdge, BMesh, BMFace, BMLoop, BMVert

from ...core.errors import RotaxisError
from ...core.float32 import rounding_error
from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.rotation import rotation_matrix
from ...core.surfaces.circle import straight_ends
from ...core.vectors import transform_points
from ..meshes.elements import corners_of, selected
from ..points.meshes import MeshPoints
from ..points.other_shapes import turn_other_shapes
from ..points.point_turns import local_matrix
from ..points.points_by_hand import move_points_by_hand
from .mirror_seams import opens_a_seam, warn_of_open_seam

_SAME_AREA = 1e-5  # Relative. Of two equal sides, rounding should not choose.
_NO_CUT = "The edges do not cut the mesh in two: select a straight run from border to border"


class _Side(NamedTuple):
    vertices: set[BMVert]
    area: float


def fold(angle: float, other_side: bool = False) -> list[str]:
    """Lift the flap, or the other side, toward its normal. Returns as `rotate_mesh` does."""
    elements = selected("edges")
    if len({element.obj for element in elements}) != 1:
        raise RotaxisError("Select one edge, or a straight run of edges, in one mesh")
    edges = [cast(BMEdge, element.item) for element in elements]
    obj, world = elements[0].obj, elements[0].matrix
    axis, vertices = flap_at(obj, edges, world, other_side)
    warn_of_open_seam(obj, _in_world(vertices, world), axis)
    cast(BMesh, elements[0].bmesh).verts.index_update()
    flap, turn = (
        MeshPoints(obj, [vertex.index for vertex in vertices]),
        rotation_matrix(axis, angle),
    )
    shared_with = move_points_by_hand([flap], turn, sees_to_shapes=True)
    turn_other_shapes(obj, vertices, local_matrix(obj, world, turn))
    return shared_with


def flap_at(
    obj: Object, edges: list[BMEdge], matrix: Array, other_side: bool
) -> tuple[Axis, set[BMVert]]:
    """Give a crease's axis, about which a positive angle lifts the flap, and what it lifts.

    The flap is the side that leaves a mirror's seam shut, or else the smaller one.
    """
    local = np.concatenate([corners_of(edge) for edge in edges])
    ends = straight_ends(transform_points(matrix, local), rounding_error(local, matrix))
    if ends is None:
        raise RotaxisError("The edges are not in one straight line: select a straight run")

    crease = {vertex for edge in edges for vertex in edge.verts}
    corners = _corners_by_side(edges)
    sides = [_flood([corner.face for corner in side], crease) for side in corners]
    if sides[0].vertices & sides[1].vertices or not all(side.vertices for side in sides):
        raise RotaxisError(_NO_CUT)
    axis = Axis.from_points(*ends)
    tears = [opens_a_seam(obj, _in_world(side.vertices, matrix), axis) for side in sides]
    flap = 1 if sides[1].area < sides[0].area * (1 - _SAME_AREA) else 0
    if tears[flap] and not all(tears):
        flap = 1 - flap
    if other_side:
        flap = 1 - flap

    # A face lies to the left of its own corners' edges, so a turn about one lifts it.
    corner = corners[flap][0]
    along = matrix[:3, :3] @ (corner.link_loop_next.vert.co - corner.vert.co)
    if axis.direction @ along * np.linalg.det(matrix) < 0:
        axis = axis.reversed()
    return axis, sides[flap].vertices


def _in_world(vertices: set[BMVert], matrix: Array) -> Array:
    return transform_points(matrix, np.array([vertex.co[:] for vertex in vertices]))


def _corners_by_side(edges: list[BMEdge]) -> list[tuple[BMLoop, ...]]:
    """List the face corners along the edges, on the one side and on the other."""
    if any(len(edge.link_loops) > 2 for edge in edges):
        raise RotaxisError("More than two faces meet at the edge: select the flap and rotate it")
    pairs = [edge.link_loops[:] for edge in edges if len(edge.link_loops) == 2]
    if not pairs:
        raise RotaxisError(_NO_CUT)
    across = pairs[0][0].edge.calc_tangent(pairs[0][0]) - pairs[0][1].edge.calc_tangent(pairs[0][1])
    for pair in pairs:
        pair.sort(key=lambda corner: -corner.edge.calc_tangent(corner).dot(across))
    return list(zip(*pairs, strict=True))


def _flood(faces: list[BMFace], crease: set[BMVert]) -> _Side:
    """Find all that is joined to the faces other than through the crease."""
    pending: list[BMFace | BMEdge] = list(faces)
    vertices, seen = set(crease), set(pending)
    while pending:
        for vertex in pending.pop().verts:
            if vertex not in vertices:
                vertices.add(vertex)
                wires = [edge for edge in vertex.link_edges if edge.is_wire]
                joined: list[BMFace | BMEdge] = [*vertex.link_faces, *wires]
                fresh = [item for item in joined if item not in seen]
                seen.update(fresh)
                pending += fresh
    area = sum(item.calc_area() for item in seen if isinstance(item, BMFace))
    return _Side(vertices - crease, area)
