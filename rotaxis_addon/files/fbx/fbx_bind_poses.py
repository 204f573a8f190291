"""Keep the bind poses of an FBX file true when a node is added above its bones."""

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
    concerned = [pose for pose in _bind_poses(scene) if not below.isdisjoint(_pose_entries(pose))]
    has_skin = any(not below.isdisjoint(scene.children(each.id)) for each in _clusters(scene))
    new = scene.document.new
    if has_skin and not concerned:
        heading = [
            new(b"Type", b"BindPose"),
            new(b"Version", _POSE_VERSION),
            new(b"NbPoseNodes", 0),
        ]
        concerned = [scene.add(b"Pose", scene.nodes[node].name, b"BindPose", heading)]
    for pose in concerned:
        _add_entry(scene, pose, node, _bind_matrix(scene, node, _stated(scene)))


def complete_bind_poses(scene: FbxScene, carrier: int) -> None:
    """State where the skeletons and skins under it were bound, if the file leaves that open.

    Blender's C++ importer would take their turned places for that, and so turn them twice.
    """
    pose = next((each for each in _bind_poses(scene) if carrier in _pose_entries(each)), None)
    if pose is None:
        return
    stated = _stated(scene)
    below = scene.with_descendants([carrier])
    skeletons = scene.with_ancestors(node for node in below if scene.nodes[node].is_bone)
    for node in sorted(below - set(stated)):
        if node in skeletons:
            _add_entry(scene, pose, node, _bind_matrix(scene, node, stated))
        elif scene.is_skinned(node):
            _add_entry(scene, pose, node, scene.world_matrix(node))


def _bind_poses(scene: FbxScene) -> list[Item]:
    return [pose for pose in scene.of_class(b"Pose") if pose.kind == b"BindPose"]


def _clusters(scene: FbxScene) -> list[Item]:
    return [each for each in scene.of_class(b"Deformer") if each.kind == b"Cluster"]


def _add_entry(scene: FbxScene, pose: Item, node: int, matrix: Array) -> None:
    new = scene.document.new
    entry = [new(b"Node", Long(node)), new(b"Matrix", matrix.T.ravel())]
    pose.record.children.append(new(b"PoseNode", children=entry))
    add_to_count(pose.record, b"NbPoseNodes", 1)


def _pose_entries(pose: Item) -> dict[int, Record]:
    entries = {}
    for entry in pose.record.all(b"PoseNode"):
        node = entry.value_of(b"Node")
        if isinstance(node, int):
            entries[node] = entry
    return entries


def _stated(scene: FbxScene) -> dict[int, Record | None]:
    """Find the bind matrix of each node that has one. A skin's counts before a pose's."""
    stated: dict[int, Record | None] = {}
    for pose in _bind_poses(scene):
        stated |= {node: entry.first(b"Matrix") for node, entry in _pose_entries(pose).items()}
    for cluster in _clusters(scene):
        if matrix := cluster.record.first(b"TransformLink"):
            stated |= dict.fromkeys(scene.children(cluster.id), matrix)
    return stated


def _bind_matrix(scene: FbxScene, node: int, stated: dict[int, Record | None]) -> Array:
    """Find where a node stood at binding: as the nearest node above it with a matrix puts it."""
    matrix = scene.properties(node).local_matrix()
    for each in scene.line_from(node)[1:]:
        if each in stated:
            numbers = numbers_in(stated[each])
            if numbers.size != 16:
                raise damaged("a bind matrix is not 16 numbers")
            return numbers.reshape(4, 4).T @ matrix
        matrix = scene.properties(each).local_matrix() @ matrix
    return matrix
