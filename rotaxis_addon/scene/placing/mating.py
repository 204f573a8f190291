"""Decide how two clicked features meet, and tell whose each one is."""

from bpy.types import Mesh, Object
import numpy as np

from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.picking.hit import Hit, Source
from ...core.vectors import transform_points, unit
from ..hierarchy import with_descendants
from ..meshes.instances import shown_by
from .least_turn import motion_onto

_FACES_ALONG = 0.1  # The least cosine between a rim's axis and a face that says which way is out.


def mating_lines(source: Hit, target: Hit) -> tuple[Axis, Axis]:
    """Give the lines of two features, aimed so that arrow on arrow is what the user wants.

    Flat sides and rims end face to face. All else takes the smaller of the two turns.
    """
    start, end = source.axis(), target.axis()
    start_faces, end_faces = facing(source), facing(target)
    if end_faces < 0:
        end = end.reversed()
    if start_faces and end_faces:
        must_reverse = start_faces > 0
    else:
        must_reverse = bool(start.direction @ end.direction < 0)
    return (start.reversed() if must_reverse else start), end


def floor_lines(side: Hit, middle: Array) -> tuple[Axis, Axis]:
    """Give the lines that lay a side face down at Z = 0, and keep `middle` above where it is."""
    centre, inward = side.axis().point, -facing(side) * side.axis().direction
    source, up = Axis(centre, inward), (0, 0, 1)
    lying = transform_points(motion_onto(source, Axis((0, 0, 0), up)), middle)
    return source, Axis((*(middle - lying)[:2], 0), up)


def is_on(objects: list[Object], hit: Hit) -> bool:
    """Say whether the hit is on something that these objects, or their children, show."""
    assert hit.source
    for shown in shown_by(with_descendants(objects)):
        mesh = shown.obj.data
        is_there = np.array_equal(shown.matrix, hit.source.mesh.matrix)
        if is_there and isinstance(mesh, Mesh) and _has_polygon(mesh, hit.source):
            return True
    return False


def _has_polygon(mesh: Mesh, source: Source) -> bool:
    """Tell apart meshes that have the same matrix, as the parts of a CAD file do."""
    index, size = int(source.touching.ids[0]), int(source.touching.sizes[0])
    corners = source.touching.points[:size].astype(np.float32)
    if size < 3:  # A loose edge.
        return any(np.array_equal(vertex.co[:], corners[0]) for vertex in mesh.vertices)
    if index >= len(mesh.polygons):
        return False
    own = [mesh.vertices[vertex].co[:] for vertex in mesh.polygons[index].vertices]
    return np.array_equal(own, corners)


def facing(hit: Hit) -> int:
    """Give 1 or −1 if the feature looks along its axis or against it, and 0 if it has no front."""
    if hit.kind == "flat":
        return 1
    if hit.kind != "rim" or hit.source is None:
        return 0
    to_local = np.linalg.inv(hit.source.mesh.matrix[:3, :3])
    normals = unit(_normals(hit.source) @ to_local, (0, 0, 0))
    cosines = normals @ hit.axis().direction
    flattest = cosines[np.abs(cosines).argmax()]
    return int(np.sign(flattest)) if abs(flattest) > _FACES_ALONG else 0


def _normals(source: Source) -> Array:
    """Give the normals of the polygons at the hit, in the mesh's own space and of any length."""
    points, sizes, _ = source.touching
    normals = []
    for corners in np.split(points.astype(float), np.cumsum(sizes)[:-1]):
        spokes = corners - corners[0]
        normals.append(np.cross(spokes, np.roll(spokes, -1, axis=0)).sum(axis=0))
    return np.array(normals)
