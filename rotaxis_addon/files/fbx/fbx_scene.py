"""The objects of an FBX file, the links between them, and the space that they stand in."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.errors import RotaxisError
from ...core.inputs import MAX32, Array
from ..edit import TRUNCATED, damaged
from .fbx_binary import MAGIC, BinaryDocument
from .fbx_properties import TRANSFORM_DEFAULTS, Properties
from .fbx_records import Document, Long, PackedArray, Record, Value
from .fbx_text import TextDocument

_BONES = (b"LimbNode", b"Limb")
# Frames a second, by TimeMode. The default mode is 30, and 14 is a custom rate.
_RATES = dict(enumerate((
    30, 120, 100, 60, 50, 48, 30, 30, 30 / 1.001, 30 / 1.001, 25, 24, 1000, 24 / 1.001, None,
    96, 72, 60 / 1.001, 120 / 1.001,
)))  # fmt: skip


class Item(NamedTuple):
    """One of the file's objects: a node (which FBX calls a Model), a mesh, a curve and so on."""

    id: int
    name: bytes
    kind: bytes  # Within its class: a Model is a Mesh, a Null, a LimbNode and so on.
    record: Record

    @property
    def label(self) -> str:
        return self.name.decode(errors="replace")

    @property
    def is_bone(self) -> bool:
        return self.record.name == b"Model" and self.kind in _BONES


class Link(NamedTuple):
    """Makes `source` part of `target`, or of one of its properties."""

    source: int
    target: int
    target_property: bytes | None
    record: Record


class Settings(NamedTuple):
    axes: Array  # 3×3, from the file's axes to Blender's.
    unit: float  # In centimetres.
    rate: float | None  # Frames a second.

    @property
    def is_left_handed(self) -> bool:
        return bool(np.linalg.det(self.axes) < 0)

    @property
    def to_world(self) -> Array:
        matrix = np.eye(4)
        matrix[:3, :3] = self.axes * self.unit / 100
        return matrix


class FbxScene:
    def __init__(self, path: Path) -> None:
        self.document = read_document(path)
        self._objects = self._section(b"Objects")
        self._connections = self._section(b"Connections")
        self.items: dict[int, Item] = {}
        self.nodes: dict[int, Item] = {}
        self.links_to: dict[int, list[Link]] = defaultdict(list)
        self.links_from: dict[int, list[Link]] = defaultdict(list)
        self.root = self._root_id()
        self._templates: dict[bytes, Properties] = {}
        for record in self._objects.children:
            self._note_item(record)
        for record in self._connections.children:
            self._note_link(record)

    def settings(self) -> Settings:
        given = Properties(self.document.root.first(b"GlobalSettings"))
        # The file names its axes by where they point. Blender's are right, back and up.
        axes = np.zeros((3, 3))
        for row, name, sign in ((0, b"Coord", 1), (1, b"Front", -1), (2, b"Up", 1)):
            column = given.number(name + b"Axis", row)
            axes[row] = (
                (np.arange(3) == column) * sign * np.sign(given.number(name + b"AxisSign", 1))
            )
        is_stated = all(name + b"Axis" in given.own for name in (b"Coord", b"Front", b"Up"))
        handedness = round(np.linalg.det(axes))
        if handedness == 0 or (handedness < 0 and not is_stated):  # Importers then convert nothing.
            axes = np.eye(3)
        unit = given.number(b"UnitScaleFactor", 1)
        if not 1 / MAX32 < unit < MAX32:
            raise damaged("its UnitScaleFactor is no length")
        rate = _RATES.get(int(given.number(b"TimeMode", 0)))
        if rate is None and 0 < given.number(b"CustomFrameRate", 0) < 1e4:
            rate = given.number(b"CustomFrameRate", 0)
        return Settings(axes, unit, rate)

    def of_class(self, name: bytes) -> list[Item]:
        return [item for item in self.items.values() if item.record.name == name]

    def parts_of(self, owner: int, name: bytes) -> list[Item]:
        """List the objects of one class that are linked to `owner` as a whole."""
        parts = []
        for link in self.links_to[owner]:
            part = self.items.get(link.source)
            if part and part.record.name == name and link.target_property is None:
                parts.append(part)
        return parts

    def children(self, node: int) -> list[int]:
        return list(dict.fromkeys(child.id for child in self.parts_of(node, b"Model")))

    def parent_link(self, node: int) -> Link | None:
        for link in reversed(self.links_from[node]):  # For importers, the last one counts.
            is_to_node = link.target == self.root or link.target in self.nodes
            if is_to_node and link.target_property is None:
                return link
        return None

    def parent(self, node: int) -> int | None:
        link = self.parent_link(node)
        return link.target if link else None

    def line_from(self, node: int | None) -> list[int]:
        """List a node and those above it, without the root."""
        line: list[int] = []
        while node in self.nodes:
            line.append(node)
            node = self.parent(node)
            if len(line) > len(self.nodes):
                raise damaged("its nodes are each other's parents")
        return line

    def with_ancestors(self, nodes: Iterable[int]) -> set[int]:
        return {each for node in nodes for each in self.line_from(node)}

    def with_descendants(self, nodes: Iterable[int]) -> set[int]:
        found: set[int] = set()
        pending = list(nodes)
        while pending:
            node = pending.pop()
            if node not in found:
                found.add(node)
                pending += self.children(node)
        return found

    def properties(self, node: int) -> Properties:
        return self.properties_of(self.nodes[node])

    def properties_of(self, item: Item) -> Properties:
        return Properties(item.record, self.template(item.record.name))

    def template(self, name: bytes) -> Properties:
        """Gather the values that the objects of one class have unless they say otherwise."""
        if name not in self._templates:
            self._templates[name] = merged = Properties(None)
            for definition in self._definitions(name):
                for template in reversed(list(definition.all(b"PropertyTemplate"))):
                    merged.own.update(Properties(template).own)
        return self._templates[name]

    def world_matrix(self, node: int) -> Array:
        """Compose where a node stands in the file's own space, with no animation."""
        matrix = np.eye(4)
        for each in self.line_from(node):
            matrix = self.properties(each).local_matrix() @ matrix
        return matrix

    def is_animated(self, node: int) -> bool:
        return any(link.target_property in TRANSFORM_DEFAULTS for link in self.links_to[node])

    def is_skinned(self, node: int) -> bool:
        meshes = self.parts_of(node, b"Geometry")
        deformers = [each for mesh in meshes for each in self.parts_of(mesh.id, b"Deformer")]
        return any(deformer.kind == b"Skin" for deformer in deformers)

    def add(self, name: bytes, label: bytes, kind: bytes, children: list[Record]) -> Item:
        """Add an object of the class `name`, under an id that is free."""
        free_id = 1_000_000
        while free_id in self.items or self.links_to[free_id] or self.links_from[free_id]:
            free_id += 1
        joined = self.document.object_name(name, label)
        record = self.document.new(name, Long(free_id), joined, kind, children=children)
        self._objects.children.append(record)
        self._note_item(record)
        self._count(name, 1)
        return self.items[free_id]

    def remove(self, items: Iterable[Item]) -> None:
        """Take objects and their links out of the document. The scene is then only for writing."""
        gone: set[Record] = set()
        for item in items:
            gone.add(item.record)
            gone.update(link.record for link in self.links_to[item.id] + self.links_from[item.id])
            self._count(item.record.name, -1)
        for section in (self._objects, self._connections):
            section.children = [record for record in section.children if record not in gone]

    def put_between(self, node: int, links: list[Link]) -> None:
        """Make a new node the parent of the links' sources, in their place among the siblings."""
        parent = links[0].target
        upward = self.document.new(b"C", b"OO", Long(node), Long(parent))
        records = self._connections.children
        records.insert(records.index(links[0].record) + 1, upward)
        self._note_link(upward)
        for link in links:
            link.record.set_value(2, Long(node))
            self.links_to[parent].remove(link)
            self.links_from[link.source].remove(link)
            self._note_link(link.record)

    def _section(self, name: bytes) -> Record:
        section = self.document.root.first(name)
        if section is None:
            raise RotaxisError(f"{TRUNCATED}: it has no {name.decode()}")
        return section

    def _root_id(self) -> int:
        for documents in self.document.root.all(b"Documents"):
            for each in documents.all(b"Document"):
                root = each.value_of(b"RootNode")
                if isinstance(root, int):
                    return root
        return 0

    def _definitions(self, name: bytes) -> Iterator[Record]:
        for section in self.document.root.all(b"Definitions"):
            for definition in section.all(b"ObjectType"):
                if definition.values()[:1] == [name]:
                    yield definition

    def _count(self, name: bytes, more: int) -> None:
        """Keep up the file's counts of all its objects, and of those of one class."""
        for section in self.document.root.all(b"Definitions"):
            if not any(self._definitions(name)):
                count = self.document.new(b"Count", 0)
                section.children.append(self.document.new(b"ObjectType", name, children=[count]))
            for owner in (section, *self._definitions(name)):
                add_to_count(owner, b"Count", more)

    def _note_item(self, record: Record) -> None:
        match record.values():
            case [int(number), bytes(joined), bytes(kind), *_] if is_id(number):
                item = Item(number, self.document.plain_name(joined), kind, record)
                self.items[number] = item
                if record.name == b"Model" and number != self.root:
                    self.nodes[number] = item
            case _ if record.name == b"Model":
                raise damaged("a node has no id or no name")

    def _note_link(self, record: Record) -> None:
        match record.values():
            case [b"OO", int(source), int(target), *_] if is_id(source) and is_id(target):
                link = Link(source, target, None, record)
            case [b"OP", int(source), int(target), bytes(name), *_]:
                link = Link(source, target, name, record)
            case [b"PO" | b"PP", *_]:  # These start at a property, and place nothing.
                return
            case _:
                raise damaged("a connection does not name two objects")
        self.links_from[link.source].append(link)
        self.links_to[link.target].append(link)


def read_document(path: Path) -> Document:
    with path.open("rb") as file:
        is_binary = file.read(len(MAGIC)) == MAGIC
    if is_binary:
        return BinaryDocument(path.read_bytes())
    return TextDocument(path)


def is_id(number: int) -> bool:
    return -(1 << 63) <= number < 1 << 63


def add_to_count(owner: Record, name: bytes, more: int) -> None:
    for record in owner.all(name):
        match record.values():
            case [int(count)] if 0 <= count < 1 << 31:
                record.set_value(0, count + more)


def numbers_in(record: Record | None) -> Array:
    """Unpack a record's array. Some text files list the numbers as plain values instead."""
    values: list[Value] = record.values() if record else []
    if values and isinstance(values[0], PackedArray):
        return values[0].unpack().astype(float)
    if not all(isinstance(value, int | float) for value in values):
        raise damaged("an array holds something other than numbers")
    return np.array(values, float)
