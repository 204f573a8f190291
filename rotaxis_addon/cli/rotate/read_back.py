"""See that an exported file holds the scene's geometry, where it was."""

from collections import defaultdict
from itertools import product
from pathlib import Path
from typing import NamedTuple, cast

from bpy.types import Mesh, Modifier, Object, PointCloud
import numpy as np

from ...core.errors import RotaxisError, collecting_warnings, warn
from ...core.inputs import Array
from ...core.vectors import cell_keys, transform_points
from ...core.wording import quoted
from ...files.edit import Box
from ...scene import current
from ...scene.evaluation import world_matrices
from ...scene.hierarchy import ancestors
from ...scene.meshes.instances import original_of, shown_by
from ...scene.meshes.mesh_arrays import corner_vertices, face_sizes, positions, read, values_of
from .importing import clear, load

_SAMPLE = 300  # Points of each object.
_RELATIVE, _SIX_DECIMALS = 1e-4, 2e-6  # How far a point may be from where it was.


class Expected(NamedTuple):
    name: str
    points: Array  # Some of its own, n×3, in world space.
    has_faces: bool
    is_still: bool  # Not animated, deformed or subdivided, which each format does its own way.


def survey_geometry() -> list[Expected]:
    """Take some points of everything that is visible, both in the viewport and in renders."""
    objects = [obj for obj in current.view_layer().objects if not obj.hide_render]
    points: dict[tuple[Object, bool], list[Array]] = defaultdict(list)  # By owner and has_faces.
    restless = set()
    for shown, owner, matrix in shown_by(objects):
        own, has_faces = _points_of(shown)
        if len(own) and len(points.get((owner, has_faces), ())) < _SAMPLE:
            points[owner, has_faces].append(
                transform_points(matrix, own[:: 1 + len(own) // _SAMPLE])
            )
            if not (_is_still(original_of(shown)) and _is_still(owner)):
                restless.add(owner)
    return [
        Expected(owner.name, np.vstack(some), has_faces, owner not in restless)
        for (owner, has_faces), some in points.items()
        if has_faces or (owner, True) not in points
    ]


def box_round(objects: list[Object]) -> Array:
    """Find the two corners of the box round what the objects show, or else round their origins."""
    box = Box()
    for shown, _, matrix in shown_by(objects, even_hidden=True):
        box.add(_points_of(shown, used_only=False)[0], matrix)
    if box.corners is None:
        box.add(world_matrices(objects)[:, :3, 3])
    if box.corners is None:
        raise RotaxisError("It has no centre, as its numbers are not finite: use --through origin")
    return box.corners


def check_by_reading_back(path: Path, expected: list[Expected]) -> None:
    try:
        with collecting_warnings():  # They would be about our own file.
            load(path)
        shown = shown_by(list(current.view_layer().objects))
        found = [
            transform_points(matrix, _points_of(obj, used_only=False)[0])
            for obj, _, matrix in shown
        ]
    except RotaxisError as error:
        raise RotaxisError(
            f"The result came out empty or damaged; the disk may be full, or {path.suffix} may not "
            "hold what is in the file"
        ) from error
    finally:
        clear()  # On Windows, a file that is still mapped into memory cannot be renamed.
    cloud = np.vstack([np.empty((0, 3)), *found])
    if expected and not len(cloud):
        raise RotaxisError(f"The result came out with no geometry: {path.suffix} cannot hold it")
    still = [each for each in expected if each.is_still]
    if not still:
        return
    wanted = np.vstack([each.points for each in still])
    is_there = _are_among(wanted, cloud, _RELATIVE * np.abs(wanted).max() + _SIX_DECIMALS)
    ends = np.cumsum([len(each.points) for each in still])[:-1]
    lost = []
    for each, there in zip(still, np.split(is_there, ends), strict=True):
        if not there.all():
            lost.append(each)
    solids = [each.name for each in lost if each.has_faces]
    if solids:
        raise RotaxisError(
            f"{quoted(solids)} came out missing or misplaced in {path.suffix}, so nothing was "
            "written: choose another format"
        )
    if lost:
        warn(f"The loose points and edges of {quoted(each.name for each in lost)} are lost")


def _points_of(obj: Object, used_only: bool = True) -> tuple[Array, bool]:
    """Return its vertices, without the loose ones if it has faces; and whether it has."""
    if obj.type == "POINTCLOUD":
        return read(values_of(cast(PointCloud, obj.data).attributes["position"]), "vector"), False
    mesh = obj.data
    if not isinstance(mesh, Mesh):
        return np.empty((0, 3)), False
    points = positions(mesh)
    if not (mesh.polygons and used_only):
        return points, False
    # An importer drops a face that has no area, so take the corners of those that have.
    has_area = read(mesh.polygons, "area", 1) > 0
    return points[corner_vertices(mesh)[np.repeat(has_area, face_sizes(mesh))]], True


def _is_still(obj: Object) -> bool:
    def moves(each: Object) -> bool:
        return bool(each.animation_data or each.constraints or each.parent_type == "BONE")

    has_keys = getattr(obj.data, "shape_keys", None) is not None
    is_plain = obj.type in ("MESH", "EMPTY", "POINTCLOUD") and not has_keys
    return (
        is_plain
        and all(map(_is_exported_as_shown, obj.modifiers))
        and not any(map(moves, ancestors(obj)))
    )


def _is_exported_as_shown(modifier: Modifier) -> bool:
    varies = (
        "ARMATURE",
        "SUBSURF",
        "MULTIRES",
        "NODES",
        "PARTICLE_SYSTEM",
        "MESH_SEQUENCE_CACHE",
        "SCREW",
    )
    return modifier.show_viewport == modifier.show_render and modifier.type not in varies


def _are_among(wanted: Array, cloud: Array, tolerance: float) -> Array:
    """Tell for each wanted point whether the cloud has one in a cell within the tolerance of it."""

    def cells(points: Array) -> Array:
        return cell_keys(np.floor(points / (2 * tolerance)))

    taken = np.unique(cells(cloud))
    shifts = product((-tolerance, tolerance), repeat=3)
    return np.logical_or.reduce([np.isin(cells(wanted + shift), taken) for shift in shifts])
