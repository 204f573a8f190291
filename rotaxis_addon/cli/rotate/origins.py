"""Which nodes of a glTF or an FBX, or which prims of a USD, Blender made its objects from."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import bpy
from bpy.types import ArmatureModifier, Object

from ...core.errors import RotaxisError, warn
from ...files import fbx
from ...files.edit import NUMBER_TAG
from ...scene.hierarchy import topmost, with_descendants
from .editing import has_openusd
from .formats import format_of, is_usd

# Gives node numbers or prim paths; or None, if the objects cannot be turned by those.
Origins = Callable[[list[Object]], list[str] | None]


@contextmanager
def noting_origins(source: Path) -> Iterator[Origins]:
    """Watch the import that runs inside, and give a function that traces its objects back."""
    editor = format_of(source).editor
    if is_usd(source) and has_openusd():
        with _noting_prims() as paths:
            yield partial(_prims_of, paths)
    elif editor == "gltf":
        yield _nodes_of
    elif editor == "fbx":
        yield partial(_fbx_nodes_of, source)
    else:
        yield lambda objects: None


@contextmanager
def _noting_prims() -> Iterator[dict[str, str]]:
    """Give a dictionary that an import fills with the prim path of each object's name."""
    paths: dict[str, str] = {}

    class RotaxisPrimMap(bpy.types.USDHook):
        bl_idname = bl_label = "rotaxis_prim_map"

        @staticmethod
        def on_import(context: Any) -> bool:  # The stubs have no type for it.
            prims = sorted(context.get_prim_map().items(), key=lambda pair: len(str(pair[0])))
            for path, blocks in prims:
                for block in blocks:
                    if isinstance(block, Object):
                        paths.setdefault(block.name, str(path))  # The outermost prim counts.
            return True

    hook: Any = RotaxisPrimMap  # The stubs do not know that it can be registered.
    bpy.utils.register_class(hook)
    try:
        yield paths
    finally:
        bpy.utils.unregister_class(hook)


def _prims_of(paths: dict[str, str], objects: list[Object]) -> list[str] | None:
    tops = topmost(_with_skins(objects))
    # Blender's importer ignores a skinned mesh's own transform, so the prim above it has to turn.
    for skin in [obj for obj in tops if _armatures_of(obj)]:
        root = skin.parent
        if root and root.type == "EMPTY" and set(root.children).issubset(tops):
            tops.append(root)
        else:
            warn(f'Blender will import "{skin.name}" unturned, unless its parent is rotated too')
    tops = topmost(tops)
    if all(obj.name in paths and obj.visible_get() for obj in tops):
        return [paths[obj.name] for obj in tops]
    return None


def _fbx_nodes_of(source: Path, objects: list[Object]) -> list[str] | None:
    numbers = _nodes_of(objects)
    if numbers is None:
        return None
    # Blender puts a skinned mesh under its armature, wherever the file has it.
    for obj in with_descendants(objects):
        if obj.get(NUMBER_TAG) is not None:
            numbers.append(str(obj[NUMBER_TAG]))
    return numbers if fbx.can_turn(source, numbers) else None


def _nodes_of(objects: list[Object]) -> list[str] | None:
    numbers = []
    for obj in topmost(_with_skins(objects)):
        if obj.pose and obj.get(NUMBER_TAG) is None:
            # An importer makes up an armature for bones that have no node above them.
            numbers += [bone.get(NUMBER_TAG) for bone in obj.pose.bones if not bone.parent]
        else:
            numbers.append(obj.get(NUMBER_TAG))
    if None in numbers:
        return None
    return list(map(str, numbers))


def _with_skins(objects: list[Object]) -> list[Object]:
    """Add the meshes that their bones deform, and refuse such a mesh without its bones.

    Outside Blender a skinned mesh follows its bones alone. In Blender it has to turn with them.
    """
    moved = set(with_descendants(objects))
    skins = []
    for obj in bpy.data.objects:
        for armature in _armatures_of(obj):
            if armature in moved and obj not in moved:
                skins.append(obj)
            elif obj in moved and armature not in moved:
                raise RotaxisError(
                    f'"{obj.name}" is placed by its bones alone: '
                    f'rotate its armature, "{armature.name}"'
                )
    return objects + skins


def _armatures_of(obj: Object) -> list[Object]:
    modifiers = [each for each in obj.modifiers if isinstance(each, ArmatureModifier)]
    return [modifier.object for modifier in modifiers if modifier.object]
