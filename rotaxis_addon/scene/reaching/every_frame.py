"""Go through a range of frames, and key joints on every one of them."""

from collections.abc import Iterator, Mapping
from typing import cast

from bpy.types import FCurve, Object
import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import Array
from .. import current
from ..animation import animation_data_of
from ..joints.keys import keyed_value, poses_kept, replace_ranges
from ..progress import progress
from ..records.joint_channel import set_value, value_curve
from ..rigs.posing import checked_frame

_MOST_FRAMES = 100_000


def whole_frames(frame_start: int, frame_end: int) -> Array:
    first, last = checked_frame(frame_start), checked_frame(frame_end)
    if first % 1 or last % 1:
        raise RotaxisError("The first and the last frame must be whole numbers")
    if first >= last:
        raise RotaxisError("The last frame must come after the first")
    if last - first > _MOST_FRAMES:
        raise RotaxisError(f"That is over {_MOST_FRAMES:,} frames: key a shorter range")
    return np.arange(first, last + 1)


def visit(frames: Array) -> Iterator[float]:
    """Take the scene to each frame in turn. Call it inside `visiting_frames`."""
    scene = current.scene()
    with progress() as report:
        for done, frame in enumerate(frames.tolist()):
            scene.frame_set(int(frame // 1), subframe=frame % 1)
            report(done / len(frames))
            yield frame


def key_frames(frames: Array, values: Mapping[Object, Array]) -> None:
    """Give each joint a linear key on each frame, in place of its keys in that range."""
    planned = {
        joint: dict(zip(frames.tolist(), own.tolist(), strict=True))
        for joint, own in values.items()
    }
    plain = list(filter(_plays_keys_as_they_are, planned))
    # Blender's own keying is slow. Where it has nothing to allow for, it makes only the two ends.
    between = {
        joint: {frame: planned[joint].pop(frame) for frame in frames[1:-1].tolist()}
        for joint in plain
    }
    replace_ranges(planned, "LINEAR")
    with poses_kept(plain, newly_keyed=plain):
        for joint, keys in between.items():
            curve = cast(FCurve, value_curve(joint))
            for frame, value in keys.items():
                key = curve.keyframe_points.insert(frame, value, options={"FAST"})
                key.interpolation = "LINEAR"
            curve.update()
            set_value(joint, keyed_value(joint, current.scene().frame_current_final))


def _plays_keys_as_they_are(joint: Object) -> bool:
    data = animation_data_of(joint)
    is_whole = data.action_blend_type == "REPLACE" and data.action_influence == 1
    return is_whole and not data.use_tweak_mode
