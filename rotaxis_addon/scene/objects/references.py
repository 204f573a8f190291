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


class Step(NamedTuple):
    key: str | int
    is_item: bool  # owner[key], and not owner.key.


class Reference(NamedTuple):
    route: tuple[Step, ...]  # From where the search began.
    target: Object | Collection

    def repoint(self, start: bpy_struct, target: Object) -> None:
        """In `start`, which is a copy of where it was found."""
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
    """To objects and collections, from a data-block or a part of one, such as a modifier."""
    return list(_search(start, (), set()))


def _search(struct: bpy_struct, route: tuple[Step, ...], seen: set[object]) -> Iterator[Reference]:
    if (identity := (struct.as_pointer(), type(struct))) in seen:
        return
    seen.add(identity)
    for name, leads_to, is_stored_on_demand in _pointers(struct):
        if is_stored_on_demand and not struct.is_property_set(name):
            continue
        value, here = getattr(struct, name), (*route, Step(name, False))
        if leads_to == "structs":
            for index, item in enumerate(value):
                if item is not None and item.id_data == struct.id_data:
                    yield from _search(item, (*here, Step(index, True)), seen)
        elif isinstance(value, Object | Collection):
            yield Reference(here, value)
        elif value is not None and _belongs_to(value, struct):
            yield from _search(value, here, seen)
    yield from _search_custom(_custom_properties(struct), route)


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
    elif not isinstance(value, ID) and (isinstance(value, list) or hasattr(value, "items")):
        for key, inner in enumerate(value) if isinstance(value, list) else value.items():
            yield from _search_custom(inner, (*route, Step(key, True)))


def _pointers(struct: bpy_struct) -> list[_Pointer]:
    # A type that is made at run time, as for a node group's inputs, can change.
    name = type(struct).__name__
    is_built_in = _is_built_in(name) and not isinstance(struct, bpy.types.PropertyGroup)
    return _built_in_pointers(name) if is_built_in else _list_pointers(cast(Struct, struct.bl_rna))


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
    """Its pointers and collections, each with the type that it holds."""
    return [
        (item, kind)
        for item in rna.properties
        if item.identifier not in ("rna_type", "override_library", "preview", "asset_data")
        if (kind := getattr(item, "fixed_type", None)) is not None
    ]


def _can_refer(rna: Struct, seen: set[str]) -> bool:
    if rna.identifier in seen:
        return False
    seen.add(rna.identifier)
    return rna.identifier in _ABSTRACT or any(
        kind.identifier in ("ID", "Object") if _is_block(kind) else _can_refer(kind, seen)
        for _, kind in _typed_properties(rna)
    )


def _is_block(rna: Struct | None) -> bool:
    return rna is not None and (rna.identifier == "ID" or _is_block(rna.base))
