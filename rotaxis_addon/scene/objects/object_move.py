"""A move of whole objects.

Plain hierarchies take a short way: their topmost objects are written, and the rest ride. Where a
constraint or a driver has a say, the solver moves them in order and checks the result.
"""

from collections.abc import Sequence

from bpy.types import FCurve, Object
import numpy as np

from ...core.poses.motion import Motion, keeps_shapes
from ...core.wording import quoted
from .. import current
from ..animation import transform_drivers, transform_keys
from ..evaluation import evaluated, update
from ..hierarchy import ancestors
from ..solver.attempts import Result, solve
from ..solver.auto_keying import Moved, key_all, not_keyed, paths_to_key
from ..solver.channels import AnimatedChannel, Blocker, Blockers
from ..solver.dependencies import upstream_of
from ..solver.move import Move
from ..solver.property_table import Posed, PropertyTable
from ..transform_settings import ignored_for_objects
from .move_order import tops_if_plain
from .object_plan import ObjectPlan
from .object_writer import Writer, channel_paths
from .off_pin import off_pin_warnings, sockets_to_leave
from .parent_spaces import plain_parent_spaces
from .shape_warnings import shape_warnings

_WORLD_SPACE = np.eye(4)[None]
_NO_KEY_HOLDS_IT = "no key can hold this move under an unevenly scaled parent; use a hinge"


class ObjectMove(Move[Object]):
    def __init__(
        self,
        objects: Sequence[Object],
        motion: Motion,
        keys_block: bool = False,
        locks_block: bool = True,
    ) -> None:
        staying = sockets_to_leave(objects)
        if staying:
            rows = [row for row, obj in enumerate(objects) if obj not in staying]
            objects, motion = [objects[row] for row in rows], motion.take(rows)
        super().__init__(objects, motion)
        self._keys_block = keys_block
        self._locks_block = locks_block

    def auto_key(self) -> list[str]:
        is_on = current.tool_settings().use_keyframe_insert_auto
        unkeyable = set(self.result.by_parent_inverse)
        may_scale = self.motion.may_scale
        distorts = may_scale and not keeps_shapes(self.motion.matrices)
        moved: dict[Object, Moved] = {}
        for obj in self.result.written:
            if (is_on or obj.animation_data) and obj not in unkeyable:
                moved[obj] = {obj: paths_to_key(channel_paths(obj, distorts), may_scale)}
        warnings = key_all(moved)
        if is_on and unkeyable:
            warnings.append(not_keyed(self.result.by_parent_inverse, _NO_KEY_HOLDS_IT))
        return warnings

    def _solve(self) -> None:
        with evaluated(self.items) as disabled:
            driven = {obj for obj in self.items if obj.animation_data and transform_drivers(obj)}
            # Blender plays the keys of a disabled object afresh as soon as it is enabled.
            keyed = set(self.items) if self._keys_block else disabled
            blockers = Blockers(_animated_channels(keyed, driven), self._locks_block)
            table = PropertyTable(self.items)
            if driven or not self._move_plain_hierarchies(table, blockers):
                solve(ObjectPlan(table, self.motion, blockers), self.result)

    def _move_plain_hierarchies(self, table: PropertyTable[Object], blockers: Blockers) -> bool:
        """Take the short way, which needs a single update. False if that way will not do."""
        tops = tops_if_plain(self.items)
        if tops is None:
            return False
        writer = Writer(blockers, self.result)
        roots = table.take(tops.roots)
        writer.write(roots, self.motion.take(tops.roots), _WORLD_SPACE, _WORLD_SPACE)
        if tops.children:
            children = table.take(tops.children)
            spaces = plain_parent_spaces(children)
            writer.write(children, self.motion.take(tops.children), spaces, spaces)
        some_ride = len(tops.roots) + len(tops.children) < len(self.items)
        if self.result.blocked and some_ride:  # They may have been meant to ride on a blocked one.
            self.result.journal.restore()
            self.result = Result()
            return False
        update()
        return True

    def _how_carried(self, item: Object, moved: set[Object]) -> str:
        for ancestor in ancestors(item):
            if ancestor in moved:
                return f'it rode along with "{ancestor.name}"'
        sources = sorted(source.name for source in upstream_of(item) & moved)
        return f"it followed {quoted(sources)}" if sources else ""

    def _full_name(self, item: Object) -> str:
        return item.name_full  # A linked object can have a local one's name.

    def _ignored_settings(self) -> list[str]:
        return ignored_for_objects()

    def _side_effects(self) -> list[str]:
        off_pin = off_pin_warnings(self.result.written, self.motion.axis)
        return shape_warnings(self.moved(), matrices=self.motion.matrices) + off_pin


def _animated_channels(
    keyed: set[Object], driven: set[Object]
) -> dict[Posed, list[AnimatedChannel]]:
    """Find the channels that keys or drivers would put back."""
    animated: dict[Posed, list[AnimatedChannel]] = {}
    for obj in keyed:
        animated[obj] = _channels(transform_keys(obj), Blocker.KEY)
    for obj in driven:
        animated[obj] = animated.get(obj, []) + _channels(transform_drivers(obj), Blocker.DRIVER)
    return animated


def _channels(curves: list[FCurve], blocker: Blocker) -> list[AnimatedChannel]:
    return [AnimatedChannel(blocker, curve.data_path, curve.array_index) for curve in curves]
