"""A new node in an FBX file that carries some others, and does nothing else."""

import numpy as np

from ...core.inputs import Array
from ...core.poses.rotation_modes import from_matrices, nearest_eulers
from .fbx_bind_poses import add_to_bind_poses
from .fbx_properties import TRANSFORM_DEFAULTS, new_vector_property
from .fbx_scene import FbxScene

ARMATURE = b"Armature"  # Blender's name for the one that it makes of loose bones.
INHERITS_ALL = 1  # The InheritType by which a node's matrix is simply put after its parent's.
_NODE_VERSION = 232
# What it must not take from the template: another order, limits, or being hidden.
_PLAIN_SETTINGS = {
    b"RotationOrder": (b"enum", b"", b"", 0),
    b"TranslationActive": (b"bool", b"", b"", 0),
    b"RotationActive": (b"bool", b"", b"", 0),
    b"ScalingActive": (b"bool", b"", b"", 0),
    b"Visibility": (b"Visibility", b"", b"A", 1.0),
}


def roots_of(scene: FbxScene) -> list[int]:
    return [node for node in scene.children(scene.root) if scene.parent(node) == scene.root]


def add_carrier(scene: FbxScene, siblings: list[int], name: bytes) -> int:
    """Put the siblings under a new node that moves nothing yet, and return its id.

    Blender makes an armature of the parent of bones, and takes all else under it for its own.
    So loose bones get a parent to themselves, with the name that their armature had.
    """
    bones = [node for node in siblings if scene.nodes[node].is_bone]
    others = [node for node in siblings if not scene.nodes[node].is_bone]
    if bones and name != ARMATURE:
        siblings = [_add_parent(scene, bones, ARMATURE), *others]
    return _add_parent(scene, siblings, name)


def _add_parent(scene: FbxScene, siblings: list[int], name: bytes) -> int:
    new = scene.document.new
    table = [new(b"P", b"InheritType", b"enum", b"", b"", INHERITS_ALL)]
    template = scene.template(b"Model")
    for key, (*kind, value) in _PLAIN_SETTINGS.items():
        if template.number(key, value) != value:
            table.append(new(b"P", key, *kind, value))
    for key, default in TRANSFORM_DEFAULTS.items():
        if key.startswith(b"Lcl") or (template.vector(key) != default).any():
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


def place(scene: FbxScene, carrier: int, matrix: Array) -> None:
    """Give it a rigid matrix in its parent, or one that mirrors too."""
    scale = np.sign(np.linalg.det(matrix))
    properties = scene.properties(carrier)
    properties.set_vector(scene.document, b"Lcl Translation", matrix[:3, 3])
    properties.set_vector(scene.document, b"Lcl Rotation", _euler_degrees(scale * matrix))
    properties.set_vector(scene.document, b"Lcl Scaling", np.full(3, scale))


def _euler_degrees(matrix: Array) -> Array:
    quaternions = from_matrices(matrix[:3, :3])
    angles = nearest_eulers("XYZ", quaternions, np.zeros((1, 3)), np.zeros((1, 3), bool))[0]
    return np.degrees(angles).round(12)  # So that a quarter turn reads 90.
