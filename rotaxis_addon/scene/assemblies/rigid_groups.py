"""Sort objects into groups that move as one, and read their shapes."""

from collections.abc import Iterator
from typing import NamedTuple

from bpy.types import Object
import numpy as np

from ...core.assemblies.all_circles import Body
from ...core.errors import RotaxisError
from ...core.inputs import EPS32, TINY, Array
from ...core.vectors import transform_points
from ..hierarchy import ancestors
from ..hinge_record import is_hinge
from ..meshes.instances import Shown, ShownMesh, shown_by
from ..meshes.mesh_arrays import box_of, positions, read
from ..what_counts import is_shown

Children = dict[Object | None, list[Object]]
_OUTLINES = ("WIRE", "BOUNDS")


class Group(NamedTuple):
    """Objects that the user has parented together, or that one hinge carries."""

    root: Object  # The topmost. It may be an Empty, or a hinge.
    members: list[Object]  # Those whose shape counts.


def rigid_groups(objects: list[Object], children: Children) -> dict[Object, Group]:
    """Return the group of each object, unless it is only a container of them all.

    An import often hangs everything on one Empty, and that must not make it all one body.
    """
    lines = [ancestors(obj) for obj in objects]
    common = set(lines[0]).intersection(*lines)
    containers = set()
    for obj in reversed(lines[0]):
        if obj not in common or (obj in objects and obj.type != "EMPTY"):
            break
        containers.add(obj)

    given = set(objects)
    by_root: dict[Object, Group] = {}
    groups = {}
    for obj, line in zip(objects, lines, strict=True):
        line = [each for each in line if each not in containers]
        if not line:
            continue
        root = next(filter(is_hinge, line), line[-1])
        if root not in by_root:
            by_root[root] = Group(root, members_of([root], children, given))
        groups[obj] = by_root[root]
    return groups


def members_of(roots: list[Object], children: Children, given: set[Object]) -> list[Object]:
    """List the objects and their descendants, as far as the next hinges.

    What is hidden or drawn as an outline, as a Boolean cutter is, counts only if it was given.
    """
    family = list(roots)
    for obj in family:  # The loop goes on into what it adds.
        family += [child for child in children.get(obj, ()) if not is_hinge(child)]
    members = []
    for obj in dict.fromkeys(family):
        if obj in given or (is_shown(obj) and obj.display_type not in _OUTLINES):
            members.append(obj)
    return members


def bounds_of(members: list[Object]) -> Array | None:
    """Return the 2×3 bounds of evaluated objects in world space, or None if they show no faces."""
    corners = []
    for shown in _surfaces_of(members):
        box = box_of(shown.obj)
        middle = transform_points(shown.matrix, box.mean(axis=0))
        half = np.abs(shown.matrix[:3, :3]) @ (box[1] - box[0]) / 2
        corners += [middle - half, middle + half]
    return np.array([np.min(corners, axis=0), np.max(corners, axis=0)]) if corners else None


def body_of(members: list[Object], motion: Array | None = None) -> Body:
    """Read what evaluated objects show, in world space and after a 4×4 motion if one is given."""
    pieces = []
    for shown in _surfaces_of(members):
        with ShownMesh.of(shown.obj).opened() as mesh:
            points = positions(mesh)
            triangles = read(mesh.loop_triangles, "vertices", 3, np.int32)
        if not np.isfinite(points).all():
            raise RotaxisError(
                f'Some vertices of "{shown.owner.name}" have no finite position: delete those'
            )
        matrix = shown.matrix if motion is None else motion @ shown.matrix
        if np.linalg.det(matrix) < 0:  # So that the normals still point outward.
            triangles = triangles[:, ::-1]
        # A mesh is as exact as its own coordinates, however far away its object stands.
        noise = EPS32 * float(np.abs(points).max()) * np.linalg.norm(matrix[:3, :3], 2)
        pieces.append((shown.owner.name, transform_points(matrix, points), triangles, noise))

    pieces.sort(key=lambda piece: piece[0])  # The same result every time.
    _, all_points, all_triangles, noises = zip(*pieces, strict=True)
    firsts = np.cumsum([0, *map(len, all_points)])
    renumbered = [each + first for each, first in zip(all_triangles, firsts, strict=False)]
    return Body(np.concatenate(all_points), np.concatenate(renumbered), max(*noises, TINY))


def _surfaces_of(members: list[Object]) -> Iterator[Shown]:
    for shown in shown_by(members, even_hidden=True):
        if shown.obj.type != "MESH" or not np.linalg.det(shown.matrix):
            continue
        with ShownMesh.of(shown.obj).opened() as mesh:
            has_faces = len(mesh.polygons) > 0
        if has_faces:
            yield shown
