"""The tree of a glTF's nodes, which are known by their numbers."""

import re
from collections.abc import Iterator

import numpy as np

from ...core.inputs import Array, as_vector
from ...core.poses.rotation_modes import to_matrices
from ...core.vectors import unit
from ..edit import as_blender_names, damaged
from .gltf_container import Gltf, Json, extension, objects_in

_DEFAULTS = {"translation": [0, 0, 0], "rotation": [0, 0, 0, 1], "scale": [1, 1, 1]}
_ANIMATED_POINTER = re.compile(r"/nodes/([0-9]{1,9})/(?:translation|rotation|scale|matrix)")


class NodeTree:
    def __init__(self, gltf: Gltf) -> None:
        self._gltf = gltf
        self.nodes = gltf.items("nodes")
        self.parents: dict[int, int] = {}
        self.joints: set[int] = set()
        self.animated = set(self._animated_nodes())
        for number, node in enumerate(self.nodes):
            for child in self._numbers(node, "children"):
                self.parents[child] = number
        for skin in gltf.items("skins"):
            self.joints.update(self._numbers(skin, "joints"))
        for scene in gltf.items("scenes"):
            self._numbers(scene, "nodes")

    def roots(self) -> set[int]:
        roots = set(range(len(self.nodes))) - set(self.parents)
        for number in range(len(self.nodes)):
            roots -= set(self.stand_ins(number))
        return roots

    def stand_ins(self, number: int) -> list[int]:
        """List a node's lower levels of detail. They have no parent, but take the node's place."""
        return self._numbers(extension(self.nodes[number], "MSFT_lod"), "ids")

    def above(self, number: int) -> list[int]:
        line: list[int] = []
        while number in self.parents:
            number = self.parents[number]
            line.append(number)
            if len(line) > len(self.nodes):
                raise damaged("its nodes are each other's parents")
        return line

    def world_matrix(self, number: int) -> Array:
        matrix = local_matrix(self.nodes[number])
        for each in self.above(number):
            matrix = local_matrix(self.nodes[each]) @ matrix
        return matrix

    def mesh_of(self, number: int) -> Json | None:
        meshes = self._gltf.document.get("meshes")
        mesh = self.nodes[number].get("mesh")
        if isinstance(meshes, list) and isinstance(mesh, int) and 0 <= mesh < len(meshes):
            return meshes[mesh] if isinstance(meshes[mesh], dict) else None
        return None

    def name_of(self, number: int) -> str:
        node = self.nodes[number]
        mesh = self.mesh_of(number)
        if mesh is not None:
            return str(node.get("name") or mesh.get("name") or f"Mesh_{node['mesh']}")
        return str(node.get("name") or f"Node_{number}")

    def object_names(self) -> list[str]:
        """Name what Blender would make objects of, which bones are not."""
        numbers = set(range(len(self.nodes))) - self.joints
        return as_blender_names([self.name_of(number) for number in sorted(numbers)])

    def add_parent(self, number: int) -> Json:
        """Put a node under a new one, at the end of the list so that no node's number changes."""
        if number in self.parents:
            lists = [self.nodes[self.parents[number]]["children"]]
        else:
            lists = [scene.get("nodes", []) for scene in self._gltf.items("scenes")]
        for siblings in lists:
            if number in siblings:
                siblings[siblings.index(number)] = len(self.nodes)
        self.nodes.append({"name": f"{self.name_of(number)} Turn", "children": [number]})
        return self.nodes[-1]

    def _animated_nodes(self) -> Iterator[int]:
        for animation in self._gltf.items("animations"):
            for channel in objects_in(animation, "channels"):
                target = channel.get("target")
                if not isinstance(target, dict):
                    raise damaged("an animation has no target")
                match = _ANIMATED_POINTER.match(pointer_of(target))
                if match:
                    yield int(match[1])
                elif isinstance(target.get("node"), int) and target.get("path") != "weights":
                    yield target["node"]

    def _numbers(self, owner: Json, name: str) -> list[int]:
        numbers = owner.get(name, [])
        if isinstance(numbers, list) and all(map(self._is_node, numbers)):
            return numbers
        raise damaged(f"a list of {name} names a node that is not there")

    def _is_node(self, number: object) -> bool:
        return isinstance(number, int) and 0 <= number < len(self.nodes)


def pointer_of(target: Json) -> str:
    """Return the path of the property that an animation's channel drives, if it has one."""
    return str(extension(target, "KHR_animation_pointer").get("pointer", ""))


def node_vector(node: Json, name: str, size: int) -> Array:
    return as_vector(node.get(name, _DEFAULTS.get(name)), f"{name} of a node", size)


def node_quaternion(node: Json) -> Array:
    """Return the node's rotation with w first. glTF puts it last."""
    return unit(np.roll(node_vector(node, "rotation", 4), 1), (1, 0, 0, 0))


def local_matrix(node: Json) -> Array:
    if "matrix" in node:
        return node_vector(node, "matrix", 16).reshape(4, 4).T
    matrix = np.eye(4)
    matrix[:3, :3] = to_matrices(node_quaternion(node)) * node_vector(node, "scale", 3)
    matrix[:3, 3] = node_vector(node, "translation", 3)
    return matrix
