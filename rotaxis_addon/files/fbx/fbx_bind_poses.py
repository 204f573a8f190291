"""Keep the bind poses of an FBX file true when a node is added above its bones."""

import numpy as np

from ...core.inputs import Array
from ..edit import damaged
from .fbx_records import Long, Record
from .fbx_scene import FbxScene, Item, add_to_count, numbers_in

_POSE_VERSION = 100


def add_to_bind_poses(scene: FbxScene, node: int) -> None:
    """Record that the new node moved nothing when the skins were bound.

    So the bind matrices below it, which are in world space, stay true as they are.
    """
    below = scene.with_descendants([node])
    poses = [pose for pose in scene.of_class(b"Pose") if pose.kind == b"BindPose"]
    concerned = [pose for pose in poses if not below.isdisjoint(_pose_entries(pose))]
    clusters = [each for each in scene.of_class(b"Deformer") if each.kind == b"Cluster"]
    has_skin = any(not below.isdisjoint(scene.children(cluster.id)) for cluster in clusters)
    new = scene.document.new
    if has_skin and not concerned:
        heading = [
            new(b"Type", b"BindPose"),
            new(b"Version", _POSE_VERSION),
            new(b"NbPoseNodes", 0),
        ]
        concerned = [scene.add(b"Pose", scene.nodes[node].name, b"BindPose", heading)]
    for pose in concerned:
        numbers = _bind_matrix(scene, node, poses).T.ravel()
        entry = [new(b"Node", Long(node)), new(b"Matrix", numbers)]
        pose.record.children.append(new(b"PoseNode", children=entry))
        add_to_count(pose.record, b"NbPoseNodes", 1)


def _pose_entries(pose: Item) -> dict[int, Record]:
    entries = {}
    for entry in pose.record.all(b"PoseNode"):
        node = entry.value_of(b"Node")
        if isinstance(node, int):
            entries[node] = entry
    return entries


def _bind_matrix(scene: FbxScene, node: int, poses: list[Item]) -> Array:
    """Find where a node stood at binding: as the nearest node above it in a pose puts it."""
    entries: dict[int, Record] = {}
    for pose in poses:
        entries |= _pose_entries(pose)
    matrix = np.eye(4)
    for each in scene.line_from(node)[1:]:
        if each in entries:
            numbers = numbers_in(entries[each].first(b"Matrix"))
            if numbers.size != 16:
                raise damaged("a bind matrix is not 16 numbers")
            return numbers.reshape(4, 4).T @ matrix
        matrix = scene.properties(each).local_matrix() @ matrix
    return matrix
