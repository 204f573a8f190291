"""Take an axis from the round surface, rim or flat side that one face or edge is part of."""

from typing import cast

from bpy.types import Object
import bmesh
import numpy as np
from bmesh.types import BMEdge, BMFace

from ...core.errors import RotaxisError
from ...core.geometry import Axis
from ...core.surfaces.feature import Feature
from ...core.surfaces.polygon_index import UnindexedPolygons
from ...core.surfaces.recognition import NO_RIM, Surfaces
from ..meshes.elements import Kind, by_index, count_selected, mesh_as_edited, mesh_of, selected
from ..meshes.mesh_arrays import corner_vertices, face_sizes, positions, with_loose_parts


def axis_from_surface(obj: Object, face: int) -> Axis:
    """Return the centre line of the round surface that this face, before modifiers, is part of.

    For a flat side, its normal through the centre of its outline. Any other surface is an error.
    """
    matrix = by_index(obj, "faces", face).matrix
    with mesh_as_edited(obj) as mesh:
        polygons = UnindexedPolygons(positions(mesh), corner_vertices(mesh), face_sizes(mesh))
    return Surfaces(polygons, matrix).at(int(face)).axis


def selected_feature() -> Feature:
    """Recognise what the face that was selected last is part of, or else the edge."""
    kind: Kind = "faces" if count_selected("faces") else "edges"
    if not count_selected(kind):
        raise RotaxisError("Select a face of a hole, a pin or a flat side, or an edge of a rim")
    element = selected(kind)[-1]
    edited = bmesh.from_edit_mesh(mesh_of(element.obj))
    edited.faces.index_update()
    with mesh_as_edited(element.obj) as mesh:
        arrays, loose = with_loose_parts(mesh, skip_hidden=False)
    surfaces = Surfaces(UnindexedPolygons(*arrays), element.matrix)
    if isinstance(element.item, BMFace):
        return surfaces.at(element.item.index)
    edge = cast(BMEdge, element.item)
    edited.edges.index_update()
    if edge.link_faces:
        polygon = edge.link_faces[0].index
    else:
        polygon = len(edited.faces) + int(np.searchsorted(loose, edge.index))
    rim = surfaces.rim_at(polygon, element.local)
    if rim:
        return rim
    for face in edge.link_faces:
        feature = surfaces.round_at(face.index)
        if feature:
            return feature
    raise RotaxisError(NO_RIM)
