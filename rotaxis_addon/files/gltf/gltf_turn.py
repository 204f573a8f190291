"""Turn a glTF by the transforms of its topmost nodes."""

from collections.abc import Iterator
from urllib.parse import quote, unquote

import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from ...core.poses.motion import is_rigid
from ...core.poses.rotation_modes import from_matrices, multiply
from ...core.vectors import transform_points, unit
from ..edit import NOTHING_TO_TURN, Y_UP, Edit, Result, is_foreign, step_under
from .gltf_container import Gltf, Json, extensions_of
from .gltf_nodes import NodeTree, local_matrix, node_quaternion, node_vector
from .gltf_writer import write

# Extensions of the document or of a scene that hold something in world space, and what that is.
_IN_WORLD_SPACE = {
    "CESIUM_RTC": "the centre that its positions are relative to",
    "EXT_geopose_basic_euler": "its place on Earth",
    "EXT_lights_image_based": "its environment lighting",
    "KHR_environment_map": "its environment lighting",
    "KHR_lights_environment": "its environment lighting",
    "KHR_interactivity": "the places that its behaviour graph sets",
    "OMI_environment_sky": "its sky",
    "OMI_physics_gravity": "its gravity",
}


def turn(edit: Edit) -> Result:
    gltf = Gltf(edit.source)
    tree = NodeTree(gltf)
    if edit.chosen is None:
        chosen = tree.roots()
        _name_what_stays(gltf)
    else:
        chosen = set(map(int, edit.chosen))
    if not chosen:
        raise RotaxisError(NOTHING_TO_TURN)
    result = Result(tree.object_names())
    matrix = edit.in_file(Y_UP)
    # A stand-in moves with its node, even where both are chosen.
    stand_ins = {each for number in chosen for each in tree.stand_ins(number)}
    steps = {}
    for number in sorted(chosen - stand_ins):
        if chosen.isdisjoint(tree.above(number)):
            steps[number] = _step_of(tree, number, matrix)
    for number, step in steps.items():
        _move(tree, number, step)
    if edit.changes_folder:
        _keep_links_in_reach(gltf, edit)
    as_binary = edit.target.suffix.lower() == ".glb"
    write(gltf, edit.scratch, as_binary, takes_files_in=edit.source != edit.target)
    return result


def _step_of(tree: NodeTree, number: int, matrix: Array) -> Array:
    """Express the turn as the node's parent sees it."""
    above = tree.above(number)
    if not above:
        return matrix
    name = tree.name_of(number)
    step = step_under(tree.world_matrix(above[0]), matrix, name)
    if not is_rigid(step):
        raise RotaxisError(
            f'"{name}": glTF cannot hold this turn under an unevenly scaled parent; '
            "rotate the parent too, or write a .blend"
        )
    if tree.animated.intersection(above):
        warn(f'"{name}" has an animated parent, so the axis is taken in its rest pose')
    return step


def _move(tree: NodeTree, number: int, step: Array) -> None:
    node = tree.nodes[number]
    if "skin" in node and not node.get("children") and number not in tree.joints:
        return  # Its joints alone place it.
    levels = {number, *tree.stand_ins(number)}
    if levels & tree.animated or levels & tree.joints:
        _apply(tree.add_parent(number), step)
    else:
        for level in levels:
            _apply(tree.nodes[level], step)


def _apply(node: Json, step: Array) -> None:
    """Move a node in the form that it has. Adding zero makes −0 plain."""
    if "matrix" in node:
        node["matrix"] = ((step @ local_matrix(node)).T + 0.0).ravel().tolist()
        return
    quaternion = multiply(from_matrices(step[:3, :3])[0], node_quaternion(node))
    translation = transform_points(step, node_vector(node, "translation", 3))
    node["rotation"] = (np.roll(unit(quaternion, (1, 0, 0, 0)), -1) + 0.0).tolist()
    node["translation"] = (translation + 0.0).tolist()


def _name_what_stays(gltf: Gltf) -> None:
    for owner in (gltf.document, *gltf.items("scenes")):
        for name in extensions_of(owner):
            if name in _IN_WORLD_SPACE:
                warn(f"Not turned: {_IN_WORLD_SPACE[name]} ({name})")


def _keep_links_in_reach(gltf: Gltf, edit: Edit) -> None:
    """Point the links of extensions, such as to a light profile or a schema, at the same files."""
    for owner, key in _links_in_extensions(gltf.document):
        uri = owner[key]
        path = gltf.file_for(uri)
        if path:
            owner[key] = quote(edit.from_target(path), safe="/:", errors="surrogateescape")
        elif not is_foreign(unquote(uri)):
            warn(f"It refers to {uri[:200]}, which was not found")


def _links_in_extensions(document: Json) -> Iterator[tuple[Json, str]]:
    pending: list[tuple[object, bool]] = [(document, False)]
    while pending:
        value, is_in_extension = pending.pop()
        if isinstance(value, list):
            pending += [(each, is_in_extension) for each in value if isinstance(each, dict)]
        elif isinstance(value, dict):
            for key, inner in value.items():
                if is_in_extension and isinstance(inner, str) and key.endswith(("uri", "Uri")):
                    yield value, key
                elif key != "extras":
                    pending.append((inner, is_in_extension or key == "extensions"))
