"""glTF and GLB, by their nodes' transforms alone."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..core.errors import RotaxisError, warn
from ..core.inputs import Array, as_vector
from ..core.poses.motion import is_rigid
from ..core.poses.rotation_modes import from_matrices, multiply, to_matrices
from ..core.rotation import change_frame, inverse
from ..core.vectors import transform_points, unit
from .edit import NOTHING, Y_UP, Edit, Result, as_blender_names
from .gltf_container import Gltf, Json, damaged, objects_in

NUMBER_TAG = "rotaxis_node"
_DEFAULTS = {"translation": [0, 0, 0], "rotation": [0, 0, 0, 1], "scale": [1, 1, 1]}
_ANIMATED_POINTER = re.compile(r"/nodes/([0-9]{1,9})/(?:translation|rotation|scale|matrix)")


def turn(edit: Edit) -> Result:
    gltf = Gltf(edit.source)
    tree = _Tree(gltf)
    chosen = tree.roots() if edit.chosen is None else set(map(int, edit.chosen))
    if not chosen:
        raise RotaxisError(NOTHING)
    result = Result(tree.names())
    matrix = edit.in_file(Y_UP)
    steps = {n: tree.step_of(n, matrix) for n in sorted(chosen) if chosen.isdisjoint(tree.above(n))}
    for number, step in steps.items():
        tree.move(number, step)
    if edit.source != edit.target:
        gltf.take_in_files()
    gltf.write(edit.scratch, as_binary=edit.target.suffix.lower() == ".glb")
    return result


def write_tagged(source: Path, copy: Path) -> None:
    """A copy for Blender to name. Its objects come to hold their nodes' numbers, and no images."""
    gltf = Gltf(source)
    require_no_foreign(gltf, "buffers")
    for number, node in enumerate(gltf.items("nodes")):
        node["extras"] = {NUMBER_TAG: number}
    for mesh in gltf.items("meshes"):
        for primitive in objects_in(mesh, "primitives"):
            primitive.pop("material", None)
    for name in ("images", "textures"):
        gltf.document.pop(name, None)
    gltf.document["materials"] = [{} for _ in gltf.items("materials")]
    gltf.take_in_files()
    gltf.write(copy, as_binary=source.suffix.lower() == ".glb")


def require_no_foreign(gltf: Gltf, name: str) -> None:
    if uris := gltf.foreign_uris(name):
        raise RotaxisError(
            f"It refers to {uris[0][:200]}, and Rotaxis follows no URL or absolute path: "
            "put that beside the file, and refer to it by its name"
        )


class _Tree:
    """The nodes of a document, by their numbers."""

    def __init__(self, gltf: Gltf) -> None:
        self._gltf, self._nodes = gltf, gltf.items("nodes")
        self._parents = {
            child: number
            for number, node in enumerate(self._nodes)
            for child in self._numbers(node, "children")
        }
        self._joints = {n for skin in gltf.items("skins") for n in self._numbers(skin, "joints")}
        self._animated = set(self._animated_nodes())
        for scene in gltf.items("scenes"):
            self._numbers(scene, "nodes")

    def roots(self) -> set[int]:
        """A lower level of detail has no parent, but takes the place of a node that may."""
        inner = (node for number, node in enumerate(self._nodes) if number in self._parents)
        stand_ins = {
            n for node in inner for n in self._numbers(_extension(node, "MSFT_lod"), "ids")
        }
        return set(range(len(self._nodes))) - set(self._parents) - stand_ins

    def above(self, number: int) -> list[int]:
        line: list[int] = []
        while number in self._parents:
            line.append(number := self._parents[number])
            if len(line) > len(self._nodes):
                raise damaged("its nodes are each other's parents")
        return line

    def names(self) -> list[str]:
        """Bones are no objects in Blender."""
        meshes = dict(enumerate(self._gltf.items("meshes")))

        def name(number: int, node: Json) -> str:
            if isinstance(mesh := node.get("mesh"), int) and mesh in meshes:
                return str(node.get("name") or meshes[mesh].get("name") or f"Mesh_{mesh}")
            return str(node.get("name") or f"Node_{number}")

        numbered = enumerate(self._nodes)
        return as_blender_names([name(n, node) for n, node in numbered if n not in self._joints])

    def step_of(self, number: int, matrix: Array) -> Array:
        """The turn as the node's parent sees it."""
        above, space = self.above(number), np.eye(4)
        for each in above:
            space = _local_matrix(self._nodes[each]) @ space
        name = self._nodes[number].get("name", f"Node {number}")
        step = change_frame(matrix, inverse(space, f'parent of "{name}"')) if above else matrix
        if not is_rigid(step):
            raise RotaxisError(
                f'"{name}": glTF cannot hold this turn under an unevenly scaled parent; '
                "rotate the parent too, or write a .blend"
            )
        if self._animated.intersection(above):
            warn(f'"{name}" has an animated parent, so the axis is taken in its rest pose')
        return step

    def move(self, number: int, step: Array) -> None:
        node = self._nodes[number]
        if "skin" in node and not node.get("children") and number not in self._joints:
            return  # Its joints alone place it.
        if number in self._animated or number in self._joints:
            node = self._new_parent(number)
        if "matrix" in node:
            node["matrix"] = ((step @ _local_matrix(node)).T + 0.0).ravel().tolist()
            return
        turned_quaternion = multiply(from_matrices(step[:3, :3])[0], _quaternion(node))
        node["rotation"] = (np.roll(unit(turned_quaternion, (1, 0, 0, 0)), -1) + 0.0).tolist()
        node["translation"] = (
            transform_points(step, _vector(node, "translation", 3)) + 0.0
        ).tolist()

    def _new_parent(self, number: int) -> Json:
        """At the end of the list, so that no node's number changes."""
        lists = [scene.get("nodes", []) for scene in self._gltf.items("scenes")]
        if number in self._parents:
            lists = [self._nodes[self._parents[number]]["children"]]
        for siblings in lists:
            siblings[:] = [len(self._nodes) if each == number else each for each in siblings]
        name = self._nodes[number].get("name", f"Node_{number}")
        self._nodes.append({"name": f"{name} Turn", "children": [number]})
        return self._nodes[-1]

    def _animated_nodes(self) -> Iterator[int]:
        for animation in self._gltf.items("animations"):
            for channel in objects_in(animation, "channels"):
                if not isinstance(target := channel.get("target"), dict):
                    raise damaged("an animation has no target")
                pointer = _extension(target, "KHR_animation_pointer").get("pointer")
                if match := _ANIMATED_POINTER.match(str(pointer)):
                    yield int(match[1])
                elif isinstance(target.get("node"), int) and target.get("path") != "weights":
                    yield target["node"]

    def _numbers(self, owner: Json, name: str) -> list[int]:
        numbers = owner.get(name, [])
        if not isinstance(numbers, list) or not all(
            isinstance(each, int) and 0 <= each < len(self._nodes) for each in numbers
        ):
            raise damaged(f"a list of {name} names a node that is not there")
        return numbers


def _extension(owner: Json, name: str) -> Json:
    extensions = owner.get("extensions")
    found = extensions.get(name) if isinstance(extensions, dict) else None
    return found if isinstance(found, dict) else {}


def _vector(node: Json, name: str, size: int) -> Array:
    return as_vector(node.get(name, _DEFAULTS.get(name)), f"{name} of a node", size)


def _quaternion(node: Json) -> Array:
    """glTF puts w last."""
    return unit(np.roll(_vector(node, "rotation", 4), 1), (1, 0, 0, 0))


def _local_matrix(node: Json) -> Array:
    if "matrix" in node:
        return _vector(node, "matrix", 16).reshape(4, 4).T
    matrix = np.eye(4)
    matrix[:3, :3] = to_matrices(_quaternion(node)) * _vector(node, "scale", 3)
    matrix[:3, 3] = _vector(node, "translation", 3)
    return matrix
