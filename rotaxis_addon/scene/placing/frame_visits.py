"""Look at other frames, and come back with the poses that were not yet keyed."""

from collections.abc import Container, Iterator
from contextlib import contextmanager

from bpy.types import Object

from .. import current
from ..animation import TRANSFORM_PATHS
from ..editability import is_library_data
from ..evaluation import update
from ..solver.property_table import Posed

Values = dict[tuple[Posed, str], tuple[float, ...]]


@contextmanager
def visiting_frames(newly_keyed: Container[Posed]) -> Iterator[None]:
    """Return to this frame afterwards. Items that are in `newly_keyed` by then play their keys."""
    scene = current.scene()
    frame, subframe = scene.frame_current, scene.frame_subframe
    update()
    values: Values = {}
    for obj in scene.objects:
        if obj.animation_data and not is_library_data(obj):
            values.update(_channels_of(obj))
    try:
        yield
    finally:
        scene.frame_set(frame, subframe=subframe)
        for (item, path), value in values.items():
            if item not in newly_keyed and getattr(item, path)[:] != value:
                setattr(item, path, value)
        update()


def _channels_of(obj: Object) -> Values:
    values: Values = {(obj, path): getattr(obj, path)[:] for path in TRANSFORM_PATHS}
    for bone in obj.pose.bones if obj.pose else ():
        for path in TRANSFORM_PATHS:
            if not path.startswith("delta_"):
                values[bone, path] = getattr(bone, path)[:]
    return values
