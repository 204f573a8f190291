"""Keep the poses that are not yet keyed, which Blender drops whenever it plays an action afresh."""

from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager

from bpy.types import Object

from . import current
from .animation import TRANSFORM_PATHS
from .editability import is_library_data
from .evaluation import update
from .solver.property_table import Posed

_BONE_PATHS = [path for path in TRANSFORM_PATHS if not path.startswith("delta_")]


class Poses:
    """The channels of some objects and of their bones, as they are now."""

    def __init__(self, objects: Iterable[Object]) -> None:
        self._values: dict[tuple[Posed, str], tuple[float, ...]] = {}
        for obj in objects:
            if is_library_data(obj):
                continue
            self._note(obj, TRANSFORM_PATHS)
            for bone in obj.pose.bones if obj.pose else ():
                self._note(bone, _BONE_PATHS)

    def restore(self, but: Container[Posed] = ()) -> None:
        """Write back the channels that have changed, with no update."""
        for (item, path), value in self._values.items():
            if item not in but and getattr(item, path)[:] != value:
                setattr(item, path, value)

    def _note(self, item: Posed, paths: Iterable[str]) -> None:
        for path in paths:
            self._values[item, path] = getattr(item, path)[:]


@contextmanager
def visiting_frames(newly_keyed: Container[Posed] = ()) -> Iterator[None]:
    """Return to this frame afterwards. Items that are in `newly_keyed` by then play their keys."""
    scene = current.scene()
    frame, subframe = scene.frame_current, scene.frame_subframe
    update()
    poses = Poses(obj for obj in scene.objects if obj.animation_data)
    try:
        yield
    finally:
        scene.frame_set(frame, subframe=subframe)
        poses.restore(but=newly_keyed)
        update()
