"""Choose the bones that repeat a sampled motion, and work out their keys."""

from dataclasses import dataclass, field

from bpy.types import Object
import numpy as np

from ...core.errors import warn
from ...core.inputs import EPS32, Array
from ...core.poses.rotation_modes import from_matrices, to_matrices
from ...core.vectors import length, unit, without_flips
from ...core.wording import quoted
from ..hierarchy import ancestors
from ..records.joint_record import is_joint, is_socket
from ..solver.dependencies import rigging_of

_NOISE = 1e-5  # A scale or a shear that small is the rounding of Blender's matrices.
_STILL = 1e-6  # Of the rig's size.
_CLEAR = 0.8  # The cosine of 37°.


@dataclass(eq=False)
class Bone:
    name: str
    is_joint: bool
    motion: Array  # For each sample, the 4×4 matrix that takes its parts there from their rest.
    rest: Array
    parent: "Bone | None" = None
    parts: list[Object] = field(default_factory=list)


def lay_out(cast: list[Object], worlds: Array, rest: Array, size: float) -> list[Bone]:
    """Give a root, and a bone for each joint and each other object that moves by itself."""
    root = Bone("Root", True, np.broadcast_to(np.eye(4), (len(worlds), 4, 4)), np.eye(4))
    bones = [root]
    carriers: dict[Object, Bone] = {}
    tolerance = _STILL * size + 4 * EPS32 * np.abs(worlds[..., :3, 3]).max()
    for number, obj in enumerate(cast):
        bone = next((carriers[each] for each in ancestors(obj) if each in carriers), root)
        rides = obj.parent in carriers and not obj.animation_data and rigging_of(obj).is_plain
        if is_joint(obj) or not (rides or is_socket(obj)):
            motion = worlds[:, number] @ np.linalg.pinv(rest[number])
            slip = (motion - bone.motion)[:, :3]
            gap = size * np.abs(slip[..., :3]).max() + np.abs(slip @ rest[number][:, 3]).max()
            if is_joint(obj) or gap > tolerance:
                frame = _own_frame(rest[number])
                bone = Bone(obj.name, is_joint(obj), motion, frame, _even_ancestor(bone))
                bones.append(bone)
        bone.parts.append(obj)
        carriers[obj] = bone
    for bone in bones:
        _orient(bone, [each for each in bones if each.parent is bone and each.is_joint])
    return bones


def keys_of(bones: list[Bone]) -> list[dict[str, Array]]:
    """Give each bone's location, rotation and scale for every sample."""
    poses, keys, sheared = {}, [], []
    for bone in bones:
        wanted = bone.motion @ bone.rest
        poses[bone] = wanted.copy()
        _, turns, scales = _split(wanted)
        poses[bone][:, :3, :3] = to_matrices(turns) * scales[:, None]
        if np.abs(poses[bone] - wanted).max() > 2 * _NOISE * max(scales.max(), 1):
            sheared.append(bone.name)
        above = bone.parent
        carried = poses[above] @ np.linalg.inv(above.rest) @ bone.rest if above else bone.rest
        locations, turns, scales = _split(np.linalg.inv(carried) @ poses[bone])
        keys.append(
            {"location": locations, "rotation_quaternion": without_flips(turns), "scale": scales}
        )
    if sheared:
        warn(
            f"{quoted(sheared)}: it shears or flips as it moves, which no bone can; "
            "apply the uneven scale above it"
        )
    return keys


def _split(matrices: Array) -> tuple[Array, Array, Array]:
    columns = matrices[:, :3, :3].swapaxes(1, 2)
    scales = length(columns)
    scales[np.abs(scales - 1) < _NOISE] = 1
    turns = from_matrices(unit(columns, (0, 0, 0)).swapaxes(1, 2))
    return matrices[:, :3, 3], turns, scales


def _even_ancestor(bone: Bone) -> Bone:
    """Find a bone that would not shear its children, nor shrink them to nothing."""
    scales = np.linalg.svd(bone.motion[:, :3, :3], compute_uv=False)
    is_even = (np.ptp(scales, axis=1) < _NOISE * scales[:, 2]).all()
    return bone if is_even or bone.parent is None else bone.parent


def _own_frame(world: Array) -> Array:
    """Make a rigid frame of an object's axes, with X along its Z, about which a hinge turns."""
    axes, lengths = np.linalg.qr(world[:3, [2, 0]])
    x, y = (axes * np.where(lengths.diagonal() < 0, -1, 1)).T
    frame = world.astype(float)
    frame[:3, :3] = np.column_stack([x, y, np.cross(x, y)])
    return frame


def _orient(bone: Bone, joints_below: list[Bone]) -> None:
    """Roll the bone away from the two attitudes in which Blender or FBX loses digits.

    FBX's Euler angles lock where a bone's X lies along its parent's Z, and Blender places a bone
    poorly if it points against its parent. A joint keeps its X, and any other bone its three axes.
    """
    above = bone.parent
    hazards = []
    for shift in (0,) if bone.is_joint else (0, 1, 2):
        x, y, z = np.roll(bone.rest[:3, :3], -shift, axis=1).T
        for angle in np.radians([0, 90, 180, 270, 45, 135, 20, 70][: 8 if bone.is_joint else 4]):
            rolled = y * np.cos(angle) + z * np.sin(angle)
            axes = np.column_stack([x, rolled, np.cross(x, rolled)])
            cosines = [_CLEAR, *(abs(each.rest[:3, 0] @ axes[:, 2]) for each in joints_below)]
            if above:
                own_x = unit(bone.motion[:, :3, :3] @ x, (0, 0, 0))
                their_z = unit(above.motion[:, :3, :3] @ above.rest[:3, 2], (0, 0, 0))
                locking = 0 if bone.is_joint else np.abs(np.sum(own_x * their_z, axis=1)).max()
                cosines += [locking, -rolled @ above.rest[:3, 1]]
            hazards.append((max(cosines), axes))
    bone.rest[:3, :3] = min(hazards, key=lambda pair: pair[0])[1]
