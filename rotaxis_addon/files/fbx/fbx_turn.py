"""Turn an FBX file by one new parent node, so that no mesh, key or take has to change."""

from collections import defaultdict
from collections.abc import Collection
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from ...core.poses.motion import is_rigid
from ...core.wording import quoted
from ..edit import (
    NOTHING_TO_TURN,
    Edit,
    Result,
    as_blender_names,
    require_storable,
    step_under,
)
from .fbx_bind_poses import complete_bind_poses
from .fbx_carrier import ARMATURE, INHERITS_ALL, add_carrier, place, roots_of
from .fbx_paths import keep_files_in_reach
from .fbx_scene import FbxScene
from .fbx_world_space import name_what_stays, turn_cameras

_TURN_NAME = b"Rotaxis Turn"
_IGNORES_PARENT_SCALE = 2


def turn(edit: Edit) -> Result:
    scene = FbxScene(edit.source)
    matrix = edit.in_file(scene.settings().to_world)
    if edit.chosen is None:
        groups = [(_TURN_NAME, _roots(scene))]
    else:
        groups = _chosen_groups(scene, edit.chosen)
    moved = scene.with_descendants(node for _, siblings in groups for node in siblings)
    if scene.settings().is_left_handed:
        warn("Its axes are left-handed, which Blender misreads: it will show another turn")
    name_what_stays(scene, moved, matrix)
    turn_cameras(scene, moved, matrix)
    carriers = [_turn_siblings(scene, siblings, name, matrix) for name, siblings in groups]
    if edit.changes_folder:
        keep_files_in_reach(scene, edit)
    scene.document.write(edit.scratch)
    return Result(_object_names(scene, scene.with_descendants(carriers)))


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
            if inherit_type != INHERITS_ALL and not np.allclose(scale, scale[0]):
                return False
    return True


def _roots(scene: FbxScene) -> list[int]:
    roots = roots_of(scene)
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
    return groups + [(ARMATURE, bones) for bones in bones_by_parent.values()]


def _object_names(scene: FbxScene, nodes: set[int]) -> list[str]:
    """Name what Blender makes objects of. Bones are none, nor is a null between two of them."""
    bones = {node for node in nodes if scene.nodes[node].is_bone}
    in_skeletons = scene.with_ancestors(bones) & scene.with_descendants(bones)
    objects = [scene.nodes[node] for node in nodes - in_skeletons]
    names = [item.label for item in objects if item.name != _TURN_NAME]
    return as_blender_names(names or [item.label for item in objects])


def _turn_siblings(scene: FbxScene, siblings: list[int], name: bytes, matrix: Array) -> int:
    """Turn them by a parent of that name, and return its id."""
    carrier = _earlier_carrier(scene, siblings, name)
    if carrier is None:
        carrier = add_carrier(scene, siblings, name)
    complete_bind_poses(scene, carrier)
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
    local = step @ scene.properties(carrier).local_matrix()
    require_storable(local, np.dtype(np.float32))  # Which is what most importers work in.
    place(scene, carrier, local)
    return carrier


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
