"""Turn an FBX file by one new parent node, so that no mesh, key or take has to change."""

from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from ...core.poses.motion import is_rigid
from ...core.poses.rotation_modes import from_matrices, nearest_eulers
from ...core.wording import quoted
from ..edit import (
    NOTHING_TO_TURN,
    Edit,
    Result,
    as_blender_names,
    require_storable,
    step_under,
)
from .fbx_bind_poses import add_to_bind_poses
from .fbx_paths import keep_files_in_reach
from .fbx_properties import TRANSFORM_DEFAULTS, new_vector_property
from .fbx_scene import FbxScene
from .fbx_world_space import name_what_stays, turn_cameras

_TURN_NAME = b"Rotaxis Turn"
_NODE_VERSION = 232
_INHERITS_ALL = 1  # The InheritType by which a node's matrix is simply put after its parent's.
_IGNORES_PARENT_SCALE = 2


def turn(edit: Edit) -> Result:
    scene = FbxScene(edit.source)
    matrix = edit.in_file(scene.settings().to_world)
    if edit.chosen is None:
        groups = [(_TURN_NAME, _roots(scene))]
    else:
        groups = _chosen_groups(scene, edit.chosen)
    moved = scene.with_descendants(node for _, siblings in groups for node in siblings)
    names = _object_names(scene, moved)
    name_what_stays(scene, moved, matrix)
    turn_cameras(scene, moved, matrix)
    for name, siblings in groups:
        _turn_siblings(scene, siblings, name, matrix)
    if edit.changes_folder:
        keep_files_in_reach(scene, edit)
    scene.document.write(edit.scratch)
    return Result(names)


def can_turn(path: Path, chosen: Collection[str]) -> bool:
    """Tell whether these nodes can get new parents without changing the scale that they inherit."""
    scene = FbxScene(path)
    for _, siblings in _chosen_groups(scene, chosen):
        line = scene.line_from(siblings[0])
        for node, parent in pairwise(line):
            inherit_type = scene.properties(node).number(b"InheritType", 0)
            scale = scene.properties(parent).vector(b"Lcl Scaling")
            if inherit_type == _IGNORES_PARENT_SCALE and not np.allclose(scale, 1):
                return False
            if inherit_type != _INHERITS_ALL and not np.allclose(scale, scale[0]):
                return False
    return True


def _roots(scene: FbxScene) -> list[int]:
    roots = [node for node in scene.children(scene.root) if scene.parent(node) == scene.root]
    if not roots:
        raise RotaxisError(NOTHING_TO_TURN)
    outside = set(scene.nodes) - scene.with_descendants(roots)
    if outside:
        names = sorted(scene.nodes[node].label for node in outside)
        warn(f"{quoted(names)}: in the file but not in its scene, and so not turned")
    return roots


def _chosen_groups(scene: FbxScene, chosen: Collection[str]) -> list[tuple[bytes, list[int]]]:
    """Group the topmost chosen nodes by the parent that each will get, with that one's name."""
    ids = list(scene.nodes)
    nodes = {ids[int(number)] for number in chosen}
    groups = []
    bones_by_parent: dict[int | None, list[int]] = defaultdict(list)
    for node in sorted(nodes):
        if not nodes.isdisjoint(scene.line_from(node)[1:]):
            continue
        if scene.nodes[node].is_bone:  # They share one parent, and so stay one armature.
            bones_by_parent[scene.parent(node)].append(node)
        else:
            groups.append((scene.nodes[node].name + b" Turn", [node]))
    return groups + [(b"Armature", bones) for bones in bones_by_parent.values()]


def _object_names(scene: FbxScene, nodes: set[int]) -> list[str]:
    """Name what Blender would make objects of. Bones are none, but loose ones get an armature."""
    items = [scene.nodes[node] for node in nodes if node in scene.nodes]
    names = [item.label for item in items if not item.is_bone and item.name != _TURN_NAME]
    moved_roots = nodes.intersection(scene.children(scene.root))
    if any(scene.nodes[node].is_bone for node in moved_roots):
        names.append("Armature")
    return as_blender_names(names or ["Armature"])


def _turn_siblings(scene: FbxScene, siblings: list[int], name: bytes, matrix: Array) -> None:
    carrier = _earlier_carrier(scene, siblings, name)
    if carrier is None:
        carrier = _add_parent(scene, _with_bones_apart(scene, siblings), name)
    above = scene.line_from(scene.parent(carrier))
    label = scene.nodes[siblings[0]].label
    step = matrix
    if above:
        step = step_under(scene.world_matrix(above[0]), matrix, label)
    if not is_rigid(step):
        raise RotaxisError(
            f'"{label}": FBX cannot hold this turn under an unevenly scaled parent; '
            "rotate the parent too, or write a .blend"
        )
    if any(map(scene.is_animated, above)):
        warn(f'"{label}" has an animated parent, so the axis is taken in its rest pose')
    properties = scene.properties(carrier)
    local = step @ properties.local_matrix()
    require_storable(local, np.dtype(np.float32))  # Which is what most importers work in.
    properties.set_vector(b"Lcl Translation", local[:3, 3])
    properties.set_vector(b"Lcl Rotation", _euler_degrees(local))


def _earlier_carrier(scene: FbxScene, siblings: list[int], name: bytes) -> int | None:
    """Find the node that an earlier turn added for these, if it is still as it was made."""
    candidates = []
    if len(siblings) == 1 and name == _TURN_NAME:
        candidates.append(siblings[0])
    parent = scene.parent(siblings[0])
    if parent in scene.nodes and set(scene.children(parent)) == set(siblings):
        candidates.append(parent)
    for node in candidates:
        is_ours = scene.nodes[node].name == name and scene.nodes[node].kind == b"Null"
        if is_ours and not scene.is_animated(node) and scene.properties(node).is_plain():
            return node
    return None


def _with_bones_apart(scene: FbxScene, siblings: list[int]) -> list[int]:
    """Give loose bones a parent of their own, where sharing one would harm their siblings.

    Blender makes an armature of the parent of bones. It then drops the keys of meshes directly
    under that, and takes any other skeleton under it for more of its bones.
    """
    bones = [node for node in siblings if scene.nodes[node].is_bone]
    others = [node for node in siblings if not scene.nodes[node].is_bone]
    has_more_bones = any(scene.nodes[node].is_bone for node in scene.with_descendants(others))
    if bones and (has_more_bones or any(_is_keyed_prop(scene, node) for node in others)):
        return [_add_parent(scene, bones, b"Armature"), *others]
    return siblings


def _is_keyed_prop(scene: FbxScene, node: int) -> bool:
    meshes = scene.parts_of(node, b"Geometry")
    deformers = [each for mesh in meshes for each in scene.parts_of(mesh.id, b"Deformer")]
    is_skinned = any(deformer.kind == b"Skin" for deformer in deformers)
    return bool(meshes) and not is_skinned and scene.is_animated(node)


def _add_parent(scene: FbxScene, siblings: list[int], name: bytes) -> int:
    """Put the siblings under a new node that moves nothing yet, and return its id."""
    new = scene.document.new
    table = [new(b"P", b"InheritType", b"enum", b"", b"", _INHERITS_ALL)]
    if scene.node_template.number(b"RotationOrder", 0):
        table.append(new(b"P", b"RotationOrder", b"enum", b"", b"", 0))
    for key, default in TRANSFORM_DEFAULTS.items():
        if key.startswith(b"Lcl") or (scene.node_template.vector(key) != default).any():
            table.append(new_vector_property(scene.document, key, np.full(3, default)))
    children = [
        new(b"Version", _NODE_VERSION),
        new(b"Properties70", children=table),
        new(b"Shading", True),
        new(b"Culling", b"CullingOff"),
    ]
    node = scene.add(b"Model", name, b"Null", children).id
    links = [scene.parent_link(sibling) for sibling in siblings]
    scene.put_between(node, [link for link in links if link])
    add_to_bind_poses(scene, node)
    return node


def _euler_degrees(matrix: Array) -> Array:
    quaternions = from_matrices(matrix[:3, :3])
    angles = nearest_eulers("XYZ", quaternions, np.zeros((1, 3)), np.zeros((1, 3), bool))[0]
    return np.degrees(angles).round(12)  # So that a quarter turn reads 90.
