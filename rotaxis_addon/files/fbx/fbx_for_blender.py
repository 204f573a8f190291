"""Copies of an FBX file in the one form that Blender's importer reads: little-endian binary.

A text file does not say of what type each number is, and the importer insists on certain types.
"""

import base64
import binascii
from pathlib import Path

import numpy as np

from ...core.inputs import Array
from ..edit import NUMBER_TAG, Edit, damaged
from .fbx_binary import BinaryDocument
from .fbx_carrier import add_carrier, place, roots_of
from .fbx_paths import keep_files_in_reach
from .fbx_properties import FIRST_VALUE, table_of
from .fbx_records import Blob, Document, Long, PackedArray, Record, Value
from .fbx_scene import FbxScene, is_id

_INTEGER_ARRAYS = (
    b"Index", b"Indexes", b"Edges", b"Materials", b"Smoothing", b"TextureId", b"KeyAttrFlags",
    b"KeyAttrRefCount",
)  # fmt: skip
_FLOAT_ARRAYS = (b"KeyValueFloat", b"KeyAttrDataFloat")
_INTEGER_PROPERTIES = (b"int", b"integer", b"enum", b"bool", b"visibility inheritance")
_LONG_PROPERTIES = (b"ktime", b"ulonglong", b"longlong")
_REAL_RECORDS = (b"DeformPercent", b"Default", b"Link_DeformAcuracy")


def write_for_blender(source: Path, copy: Path, tagged: bool) -> None:
    """Write a copy, unless the file will do. With `tagged`, objects come to hold their numbers."""
    scene = FbxScene(source)
    document = scene.document
    is_readable = isinstance(document, BinaryDocument) and not document.is_big_endian
    is_left_handed = scene.settings().is_left_handed
    if is_readable and not (tagged or is_left_handed or source.is_symlink()):
        return
    if tagged:
        _tag_nodes(scene)
    if is_left_handed and roots_of(scene):  # The importer takes such axes for its own.
        mirror = np.eye(4)
        mirror[:3, :3] = scene.settings().axes
        place(scene, add_carrier(scene, roots_of(scene), b"Left-handed Axes"), mirror)
    keep_files_in_reach(scene, Edit(source, copy, copy, np.eye(4)))
    if not is_readable:
        document = _as_binary(document)
    document.write(copy)


def unknown_to_blender(path: Path) -> list[str]:
    """Name the kinds of things in the file that Blender's importer leaves out."""
    scene = FbxScene(path)
    kinds = {(item.record.name, item.kind) for item in scene.items.values()}
    stacks = scene.of_class(b"AnimationStack")
    is_there = {
        "constraints": any(name == b"Constraint" for name, _ in kinds),
        "NURBS and lines": any(
            name == b"Geometry" and kind not in (b"Mesh", b"Shape") for name, kind in kinds
        ),
        "LOD groups": (b"Model", b"LodGroup") in kinds,
        "vertex caches": (b"Deformer", b"VertexCacheDeformer") in kinds,
        "blending of animation layers": any(
            len(scene.parts_of(stack.id, b"AnimationLayer")) > 1 for stack in stacks
        ),
    }
    return [name for name in is_there if is_there[name]]


def _tag_nodes(scene: FbxScene) -> None:
    new = scene.document.new
    for number, node in enumerate(scene.nodes.values()):
        table = table_of(scene.document, node.record)
        table.children.append(new(b"P", NUMBER_TAG.encode(), b"int", b"Integer", b"U", number))


def _as_binary(document: Document) -> Document:
    binary = BinaryDocument.empty(document.version)

    def convert(record: Record, parent_name: bytes) -> Record:
        values = record.values()
        match parent_name, values:
            case b"Objects", [int(number), bytes(joined), *rest] if b"::" in joined:
                kind, _, name = joined.partition(b"::")
                values = [Long(number), binary.object_name(kind, name), *rest]
            case _:
                values = _typed(record.name, values)
        if not all(is_id(value) for value in values if isinstance(value, int)):
            raise damaged("a number is too long")
        children = [convert(child, record.name) for child in record.children]
        return binary.new(record.name, *values, children=children)

    binary.root.children = [convert(section, b"") for section in document.root.children]
    return binary


def _typed(name: bytes, values: list[Value]) -> list[Value]:
    """Give a record's values the types that a binary file has for them."""
    if values and isinstance(values[0], PackedArray):
        return [_typed_array(name, values[0].unpack())]
    if name == b"Content" and not any(isinstance(value, Blob) for value in values):
        return [_decoded(values)]
    if name in (b"C", b"Node"):
        return _with_numbers_as(Long, values)
    if name in _REAL_RECORDS:
        return _with_numbers_as(float, values)
    if name == b"P" and len(values) > FIRST_VALUE and isinstance(values[1], bytes):
        kind: type = float
        if values[1].lower() in _INTEGER_PROPERTIES:
            kind = int
        elif values[1].lower() in _LONG_PROPERTIES:
            kind = Long
        return _with_numbers_as(kind, values)
    return values


def _with_numbers_as(kind: type, values: list[Value]) -> list[Value]:
    try:
        return [kind(value) if isinstance(value, int | float) else value for value in values]
    except (OverflowError, ValueError) as error:
        raise damaged("a whole number is not finite") from error


def _typed_array(name: bytes, numbers: Array) -> Array:
    kind: type = np.float64
    if name == b"KeyTime":
        kind = np.int64
    elif name.endswith(_INTEGER_ARRAYS):
        kind = np.int32
    elif name in _FLOAT_ARRAYS:
        kind = np.float32
    with np.errstate(all="ignore"):
        return numbers.astype(kind)


def _decoded(values: list[Value]) -> Blob:
    """Text files hold an embedded file as one or more pieces of base64."""
    try:
        return Blob(b"".join(base64.b64decode(each) for each in values if isinstance(each, bytes)))
    except binascii.Error as error:
        raise damaged("an embedded file cannot be decoded") from error
