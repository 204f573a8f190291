"""Every place where a data-block refers to an object, found from Blender's own description of it.

Shift+D remaps the same places, but cannot be borrowed: it passes over objects that are hidden or in
Pose Mode, changes the selection, and leaves it to the user's preferences which data is copied.
"""

from collections.abc import Iterator
from functools import cache
from typing import Any, Literal, NamedTuple, cast

import bpy
from bpy.types import ID, Collection, Object, Struct, bpy_struct

# Blender resets these as the object beside them is set.
_INVERSES = ("matrix_parent_inverse", "matrix_inverse", "inverse_matrix")
# Only the kinds of these have properties that point at objects.
_ABSTRACT = ("Modifier", "GpencilModifier", "ShaderFx")
_NOT_CONTENT = ("rna_type", "override_library", "preview", "asset_data")


class Step(NamedTuple):
    key: str | int
    is_item: bool  # owner[key], and not owner.key.


class Reference(NamedTuple):
    route: tuple[Step, ...]  # From where the search began.
    target: Object | Collection

    def repoint(self, start: bpy_struct, target: Object) -> None:
        """Point it at another object in `start`, which is a copy of where it was found."""
        owner: Any = start  # A struct, a collection or a group of custom properties.
        for key, is_item in self.route[:-1]:
            owner = owner[key] if is_item else getattr(owner, str(key))
        key, is_item = self.route[-1]
        if is_item:
            owner[key] = target
            return
        inverses = {name: getattr(owner, name).copy() for name in _INVERSES if hasattr(owner, name)}
        setattr(owner, str(key), target)
        for name, matrix in inverses.items():
            setattr(owner, name, matrix)


class _Pointer(NamedTuple):
    name: str
    leads_to: Literal["block", "struct", "structs"]
    is_stored_on_demand: bool  # Reading it would add it to the data-block.


def references_in(start: bpy_struct) -> list[Reference]:
    """Find what refers to objects and collections in a data-block, or in a part of one."""
    return list(_search(start, (), set()))


def _search(struct: bpy_struct, route: tuple[Step, ...], seen: set[object]) -> Iterator[Reference]:
    identity = struct.as_pointer(), type(struct)
    if identity in seen:
        return
    seen.add(identity)
    for name, leads_to, is_stored_on_demand in _pointers(struct):
        if is_stored_on_demand and not _is_stored(struct, name):
            continue
        value = getattr(struct, name)
        here = (*route, Step(name, False))
        if leads_to == "structs":
            for index, item in enumerate(value):
                if item is not None and item.id_data == struct.id_data:
                    yield from _search(item, (*here, Step(index, True)), seen)
        elif isinstance(value, Object | Collection):
            yield Reference(here, value)
        elif value is not None and _belongs_to(value, struct):
            yield from _search(value, here, seen)
    yield from _search_custom(_custom_properties(struct), route)


def _is_stored(struct: bpy_struct, name: str) -> bool:
    """Say whether an add-on's property has a value. The add-on may have been disabled since."""
    return name in cast(Struct, struct.bl_rna).properties and struct.is_property_set(name)


def _belongs_to(value: bpy_struct, owner: bpy_struct) -> bool:
    if isinstance(value, ID):
        return isinstance(value, bpy.types.Key)  # Shape keys are copied with their data.
    return value.id_data == owner.id_data


def _custom_properties(struct: bpy_struct) -> dict[str, object]:
    try:
        return dict(struct.items())
    except TypeError:  # This type of struct has none.
        return {}


def _search_custom(value: Any, route: tuple[Step, ...]) -> Iterator[Reference]:
    if isinstance(value, Object | Collection):
        yield Reference(route, value)
    elif isinstance(value, list):
        for index, inner in enumerate(value):
            yield from _search_custom(inner, (*route, Step(index, True)))
    elif hasattr(value, "items") and not isinstance(value, ID):
        for key, inner in value.items():
            yield from _search_custom(inner, (*route, Step(key, True)))


def _pointers(struct: bpy_struct) -> list[_Pointer]:
    # A type that is made at run time, as for a node group's inputs, can change.
    name = type(struct).__name__
    if _is_built_in(name) and not isinstance(struct, bpy.types.PropertyGroup):
        return _built_in_pointers(name)
    return _list_pointers(cast(Struct, struct.bl_rna))


@cache
def _is_built_in(name: str) -> bool:
    return hasattr(bpy.types, name)


@cache
def _built_in_pointers(name: str) -> list[_Pointer]:
    return _list_pointers(getattr(bpy.types, name).bl_rna)


def _list_pointers(rna: Struct) -> list[_Pointer]:
    pointers = []
    for item, kind in _typed_properties(rna):
        if _is_block(kind):
            is_keys = kind.identifier == "Key"
            if item.type == "POINTER" and (is_keys or not item.is_readonly):
                pointers.append(_Pointer(item.identifier, "block", item.is_runtime))
        elif item.type == "POINTER":
            pointers.append(_Pointer(item.identifier, "struct", item.is_runtime))
        elif _can_refer(kind, set()):  # Spares a walk through every vertex and key.
            pointers.append(_Pointer(item.identifier, "structs", item.is_runtime))
    return pointers


def _typed_properties(rna: Struct) -> list[tuple[bpy.types.Property, Struct]]:
    """List a type's pointers and collections, each with the type that it holds."""
    found = []
    for item in rna.properties:
        kind = getattr(item, "fixed_type", None)
        if kind is not None and item.identifier not in _NOT_CONTENT:
            found.append((item, kind))
    return found


def _can_refer(rna: Struct, seen: set[str]) -> bool:
    """Say whether a struct of this type can lead to an object, at any depth."""
    if rna.identifier in seen:
        return False
    seen.add(rna.identifier)
    if rna.identifier in _ABSTRACT:
        return True
    for _, kind in _typed_properties(rna):
        if kind.identifier in ("ID", "Object"):
            return True
        if not _is_block(kind) and _can_refer(kind, seen):
            return True
    return False


def _is_block(rna: Struct | None) -> bool:
    return rna is not None and (rna.identifier == "ID" or _is_block(rna.base))
