"""What an FBX file holds in world space besides its nodes: it is turned, or named in a warning."""

import numpy as np

from ...core.errors import warn
from ...core.inputs import Array
from ...core.wording import quoted
from ..edit import turned
from .fbx_scene import FbxScene, Item, numbers_in

# A camera repeats where its node puts it. Its up vector also sets the roll when it has a target.
# Each is a property, and once more a record for older readers.
_CAMERA_VECTORS = {b"Position": b"Position", b"InterestPosition": b"LookAt", b"UpVector": b"Up"}
_UP_OF_SCENE, _UP_BY_VECTOR = 0, 3  # Of an aim constraint's WorldUpType.
_POLE_BY_VECTOR = 0  # Of an IK chain's PoleVectorType.


def turn_cameras(scene: FbxScene, moved: set[int], matrix: Array) -> None:
    cameras = {}
    for node in moved:
        for attribute in scene.parts_of(node, b"NodeAttribute"):
            if attribute.kind in (b"Camera", b"CameraStereo"):
                cameras[attribute.id] = attribute
    for camera in cameras.values():
        _turn_camera(scene, camera, matrix)


def _turn_camera(scene: FbxScene, camera: Item, matrix: Array) -> None:
    properties = scene.properties_of(camera)
    for name, record_name in _CAMERA_VECTORS.items():
        is_point = name != b"UpVector"
        (image,) = turned(properties.vector(name)[None], matrix, is_point)
        properties.set_vector(scene.document, name, image)
        for record in camera.record.all(record_name):
            if len(record.values()) == 3:
                (image,) = turned(numbers_in(record)[None], matrix, is_point)
                for place, number in enumerate(image.tolist()):
                    record.set_value(place, number + 0.0)
    if any(link.target_property in _CAMERA_VECTORS for link in scene.links_to[camera.id]):
        warn(f'"{camera.label}": the keys of a camera\'s own target or up vector are not turned')


def name_what_stays(scene: FbxScene, moved: set[int], matrix: Array) -> None:
    """Warn of the constraints and poses that would undo some of the turn."""
    by_world, by_others = [], []
    for constraint in scene.of_class(b"Constraint"):
        constrained, sources = _ends_of(scene, constraint)
        if moved.isdisjoint(constrained):
            continue
        if not moved.issuperset(sources):
            by_others.append(constraint.label)
        elif _has_world_direction(scene, constraint, matrix):
            by_world.append(constraint.label)
    if by_others:
        warn(f"{quoted(by_others)}: constraints that follow something that does not turn")
    if by_world:
        warn(f"{quoted(by_world)}: constraints whose up vector, pole or offset does not turn")
    rest_poses = [pose.label for pose in scene.of_class(b"Pose") if pose.kind != b"BindPose"]
    if rest_poses:
        warn(f"{quoted(rest_poses)}: stored poses, which are not turned")


def _ends_of(scene: FbxScene, constraint: Item) -> tuple[set[int], set[int]]:
    """Return the nodes that a constraint moves, and those that it reads."""
    constrained, sources = set(), set()
    for link in scene.links_to[constraint.id]:
        if link.source not in scene.nodes:
            continue
        role = link.target_property or b""
        if role.startswith((b"Constrained", b"First Joint", b"End Joint")):
            constrained.add(link.source)
        else:
            sources.add(link.source)
    return constrained, sources


def _has_world_direction(scene: FbxScene, constraint: Item, matrix: Array) -> bool:
    """Tell whether the constraint holds a direction in world space that the turn would change."""
    properties = scene.properties_of(constraint)
    kind = constraint.record.value_of(b"Type") or constraint.kind
    direction = np.zeros(3)
    if kind == b"Aim":
        up_type = properties.number(b"WorldUpType", _UP_OF_SCENE)
        if up_type == _UP_OF_SCENE:
            direction = scene.settings().axes[2]
        elif up_type == _UP_BY_VECTOR:
            direction = properties.vector(b"WorldUpVector")
    elif kind == b"Position From Positions":
        direction = properties.vector(b"Translation")
    elif kind == b"Single Chain IK" and properties.number(b"PoleVectorType", 0) == _POLE_BY_VECTOR:
        direction = properties.vector(b"PoleVector")
    return not np.allclose(matrix[:3, :3] @ direction, direction)
