"""Tell how many instances an object has, without going through the scene's instances.

Blender lists those only all at once, which for 100,000 takes longer than a ghost may.
"""

from typing import Any, NamedTuple, cast

from bpy.types import Mesh, Object
import numpy as np

from ...core.inputs import Array
from ..meshes.instances import evaluated_of
from ..meshes.mesh_arrays import box_of, read, values_of


class Scatter(NamedTuple):
    """The instances of one object."""

    size: int
    box: Array  # 2×3, round their origins, in the object's own space.


def scatter_of(obj: Object) -> Scatter | None:
    """Count an object's instances, or return None if only the scene's list can tell."""
    shown = evaluated_of(obj)
    if obj.type != "MESH" or obj.instance_type == "COLLECTION":
        return None
    mesh = cast(Mesh, shown.data)
    size = sum(_count_particles(system) for system in shown.particle_systems)
    if obj.instance_type == "VERTS":
        size += len(mesh.vertices)
    elif obj.instance_type == "FACES":
        size += len(mesh.polygons)
    if size or not any(modifier.type == "NODES" for modifier in obj.modifiers):
        return Scatter(size, box_of(shown))
    return _scatter_of_nodes(shown)


def _count_particles(system: Any) -> int:
    is_instancing = system.settings.render_type in ("OBJECT", "COLLECTION")
    return len(system.particles) + len(system.child_particles) if is_instancing else 0


def _scatter_of_nodes(shown: Object) -> Scatter | None:
    if not hasattr(shown, "evaluated_geometry"):  # Before Blender 4.5.
        return None
    # The geometry owns the cloud, so it must outlive that. The stubs say that there is none.
    geometry = cast(Any, shown).evaluated_geometry()
    cloud = geometry.instances_pointcloud()
    if cloud is None or not len(cloud.points):
        return Scatter(0, box_of(shown))
    matrices = read(values_of(cloud.attributes["instance_transform"]), "value", 16)
    origins = np.ascontiguousarray(matrices[:, 12:15].T)
    return Scatter(len(matrices), np.array([origins.min(axis=1), origins.max(axis=1)]))
