"""The box round the meshes of a glTF."""

from pathlib import Path

import numpy as np

from ...core.inputs import Array
from ..edit import Y_UP, Box, damaged
from .gltf_container import Gltf, Json, extension, extensions_of, objects_in, whole_number
from .gltf_nodes import NodeTree

_FLOAT = 5126  # An accessor's componentType.
_INDEX_KINDS = {5121: "u1", 5123: "<u2", 5125: "<u4"}


def bounds(path: Path) -> Array | None:
    """Measure it in Blender's world. None if it is animated, deformed, instanced or compressed."""
    gltf = Gltf(path)
    tree = NodeTree(gltf)
    if gltf.items("animations") or gltf.items("skins"):
        return None
    reader = _PositionReader(gltf)
    box = Box()
    for number, node in enumerate(tree.nodes):
        mesh = tree.mesh_of(number)
        if mesh is None:
            continue
        if extension(node, "EXT_mesh_gpu_instancing") or node.get("weights") or mesh.get("weights"):
            return None
        for primitive in objects_in(mesh, "primitives"):
            points = reader.points_of(primitive)
            if points is None:
                return None
            box.add(points, Y_UP @ tree.world_matrix(number))
    return box.corners


class _PositionReader:
    def __init__(self, gltf: Gltf) -> None:
        self._lists = {name: gltf.items(name) for name in ("accessors", "bufferViews", "buffers")}
        self._gltf = gltf
        self._buffers: dict[int, bytes] = {}

    def points_of(self, primitive: Json) -> Array | None:
        """Read the positions that a primitive uses, if they are stored as plain floats."""
        attributes = primitive.get("attributes")
        if not isinstance(attributes, dict) or "POSITION" not in attributes:
            return np.empty((0, 3))
        accessor = self._item("accessors", whole_number(attributes, "POSITION"))
        if accessor.get("componentType") != _FLOAT:
            return None
        points = self._rows(accessor, np.dtype("<f4"), 3)
        if points is None or "indices" not in primitive:
            return points
        # Primitives may share one accessor, each using a part of it.
        accessor = self._item("accessors", whole_number(primitive, "indices"))
        kind = _INDEX_KINDS.get(whole_number(accessor, "componentType"), "<u4")
        indices = self._rows(accessor, np.dtype(kind), 1)
        if indices is None:
            return None
        is_used = np.zeros(len(points), bool)
        is_used[indices[indices < len(points)]] = True
        return points[is_used]

    def _rows(self, accessor: Json, kind: np.dtype, width: int) -> Array | None:
        if "sparse" in accessor or "bufferView" not in accessor:
            return None
        view = self._item("bufferViews", whole_number(accessor, "bufferView"))
        data = self._bytes_of(whole_number(view, "buffer"))
        if extensions_of(view) or data is None:
            return None
        start = whole_number(view, "byteOffset", 0) + whole_number(accessor, "byteOffset", 0)
        stride = whole_number(view, "byteStride", 0) or width * kind.itemsize
        count = whole_number(accessor, "count")
        if not count or start + stride * (count - 1) + width * kind.itemsize > len(data):
            raise damaged("an accessor does not fit its buffer")
        return np.ndarray(
            (count, width), kind, data, start, (min(stride, len(data)), kind.itemsize)
        )

    def _bytes_of(self, number: int) -> bytes | None:
        if number not in self._buffers:
            content = self._gltf.content_of(self._item("buffers", number))
            if content is None:
                return None
            self._buffers[number] = b"".join(content.blocks())
        return self._buffers[number]

    def _item(self, name: str, number: int) -> Json:
        if number >= len(self._lists[name]):
            raise damaged(f"it names one of its {name} that is not there")
        return self._lists[name][number]
