"""A move of pose bones, of any number of armatures."""

from collections import defaultdict
from itertools import groupby
from operator import attrgetter
from typing import cast

from bpy.types import Armature, Object, PoseBone

from .. import current
from ..editability import IS_LIBRARY_DATA, is_library_data
from ..evaluation import evaluated
from ..solver.attempts import solve
from ..solver.auto_keying import Moved, key_all, paths_to_key
from ..solver.dependencies import upstream_of
from ..solver.move import Move
from ..transform_settings import ignored_for_bones
from .bone_plan import BonePlan, bone_paths
from .skeleton import armature_of

_AT_REST = "its armature is in Rest Position; switch that to Pose Position"


class BoneMove(Move[PoseBone]):
    def auto_key(self) -> list[str]:
        is_on = current.tool_settings().use_keyframe_insert_auto
        by_armature: dict[Object, Moved] = defaultdict(dict)
        for bone in self.result.written:
            armature = armature_of(bone)
            if is_on or armature.animation_data:
                by_armature[armature][bone] = _keyed_paths(bone)
        return key_all(by_armature)

    def _solve(self) -> None:
        by_armature = self._by_armature()
        # One armature may follow a bone of another.
        armatures = sorted(by_armature, key=lambda armature: len(upstream_of(armature)))
        with evaluated(armatures):
            plans = []
            for armature in armatures:
                reason = _why_unposable(armature)
                if reason:
                    self.result.blocked.update(dict.fromkeys(by_armature[armature], reason))
                else:
                    plans.append(BonePlan(armature, by_armature[armature], self.motion))
            for plan in plans:
                solve(plan, self.result)

    def _by_armature(self) -> dict[Object, list[PoseBone]]:
        by_armature: dict[Object, list[PoseBone]] = defaultdict(list)
        for armature, bones in groupby(self.items, attrgetter("id_data")):
            by_armature[armature] += bones
        return by_armature

    def _how_carried(self, item: PoseBone, moved: set[PoseBone]) -> str:
        for ancestor in item.parent_recursive:
            if ancestor in moved:
                return f'it rode along with "{ancestor.name}"'
        return ""

    def _full_name(self, item: PoseBone) -> str:
        return f"{armature_of(item).name}: {item.name}"

    def _ignored_settings(self) -> list[str]:
        return ignored_for_bones(self._by_armature())


def _why_unposable(armature: Object) -> str:
    if is_library_data(armature):
        return IS_LIBRARY_DATA
    if cast(Armature, armature.data).pose_position == "REST":
        return _AT_REST
    return ""


def _keyed_paths(bone: PoseBone) -> tuple[str, ...]:
    paths = paths_to_key(bone_paths(bone.rotation_mode), may_scale=False)
    can_shift = not bone.bone.use_connect and not all(bone.lock_location)
    return tuple(path for path in paths if can_shift or path != "location")
