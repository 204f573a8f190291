"""Which glTF nodes or USD prims Blender made its objects from."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Object

from ...core.errors import RotaxisError
from ...files.gltf import NUMBER_TAG
from .editing import has_openusd
from .formats import format_of

# Gives node numbers or prim paths; or None, if the objects cannot be turned by those.
Origins = Callable[[list[Object]], list[str] | None]


@contextmanager
def noting_origins(source: Path) -> Iterator[Origins]:
    """Around the import."""
    editor = format_of(source).editor or ""
    if not (editor.startswith("usd") and has_openusd()):
        yield _nodes_of if editor == "gltf" else lambda objects: None
        return
    paths: dict[str, str] = {}

    class RotaxisPrimMap(bpy.types.USDHook):
        bl_idname = bl_label = "rotaxis_prim_map"

        @staticmethod
        def on_import(context: Any) -> bool:  # The stubs have no type for it.
            prims = sorted(context.get_prim_map().items(), key=lambda pair: len(str(pair[0])))
            for path, blocks in reversed(prims):  # The outermost prim of each object stays.
                paths.update({b.name: str(path) for b in blocks if isinstance(b, Object)})
            return True

    def prims_of(objects: list[Object]) -> list[str] | None:
        is_known = all(obj.name in paths and obj.visible_get() for obj in objects)
        return [paths[obj.name] for obj in objects] if is_known else None

    hook: Any = RotaxisPrimMap  # The stubs do not know that it can be registered.
    bpy.utils.register_class(hook)
    try:
        yield prims_of
    finally:
        bpy.utils.unregister_class(hook)


def _nodes_of(objects: list[Object]) -> list[str] | None:
    numbers = []
    for obj in objects:
        if any(modifier.type == "ARMATURE" for modifier in obj.modifiers):
            raise RotaxisError(f'"{obj.name}" is placed by its bones alone: rotate its armature')
        # The importer makes up an armature for bones that have no node above them.
        made_up = obj.pose and obj.get(NUMBER_TAG) is None
        owners = (
            [bone for bone in obj.pose.bones if not bone.parent] if obj.pose and made_up else [obj]
        )
        numbers += [owner.get(NUMBER_TAG) for owner in owners]
    return None if None in numbers else list(map(str, numbers))
