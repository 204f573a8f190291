"""Hair curves, point clouds and Grease Pencil drawings, which keep their points in attributes."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any

from bpy.types import Object
import numpy as np
from mathutils import Matrix

from ...core.errors import RotaxisError
from ...core.inputs import Array
from .. import current
from ..evaluation import from_blender
from ..meshes.mesh_arrays import read, values_of
from .adapter import ArrayPoints, Coordinates, Points

Geometry = Any  # Has `attributes`. Which types there are differs between Blender's versions.


class AttributePoints(ArrayPoints):
    is_chain = False

    def add_geometry(
        self, geometry: Geometry, space: Array | None = None, free_curves: Array | None = None
    ) -> None:
        attributes = geometry.attributes
        if "position" not in attributes or not len(values_of(attributes["position"])):
            return
        free = True if free_curves is None else np.repeat(free_curves, _curve_sizes(geometry))
        moves = self._selection(geometry, ".selection", default=True) & free
        self.add(Coordinates(values_of(attributes["position"]), "vector", moves, space=space))
        for name in ("handle_left", "handle_right"):
            if name in attributes:
                goes = moves | (self._selection(geometry, f".selection_{name}", False) & free)
                self.add(Coordinates(values_of(attributes[name]), "vector", goes, 3, space, False))

    def _selection(self, geometry: Geometry, name: str, default: bool) -> Array:
        """A mask of points. It may be stored by curve, and as weights."""
        attribute = geometry.attributes.get(name)
        if self.is_whole or attribute is None:
            return np.full(
                len(values_of(geometry.attributes["position"])), default or self.is_whole
            )
        kind = bool if attribute.data_type == "BOOLEAN" else np.float32
        selected = read(values_of(attribute), "value", 1, kind) > 0
        return (
            np.repeat(selected, _curve_sizes(geometry)) if attribute.domain == "CURVE" else selected
        )


class CloudPoints(AttributePoints):
    """Hair curves too."""

    def __init__(self, obj: Object) -> None:
        super().__init__(obj)
        self.add_geometry(obj.data)


class StrokePoints(AttributePoints):
    """Grease Pencil, from Blender 4.3."""

    def __init__(self, obj: Object) -> None:
        super().__init__(obj)
        self._drawings: list[Geometry] = []
        free_materials = _free_materials(self)
        for layer, frame in _frames(self):
            if (drawing := frame.drawing) is not None and drawing not in self._drawings:
                self._drawings.append(drawing)
                materials = np.zeros(len(drawing.strokes), dtype=int)
                if stored := drawing.attributes.get("material_index"):
                    materials = read(values_of(stored), "value", 1, np.int32)
                free = free_materials[np.clip(materials, 0, len(free_materials) - 1)]
                self.add_geometry(drawing, from_blender(layer.matrix_local), free)

    def settle(self) -> None:
        for drawing in self._drawings:
            drawing.tag_positions_changed()
        super().settle()


class OldStrokePoints(ArrayPoints):
    """Grease Pencil in Blender 4.2."""

    def __init__(self, obj: Object) -> None:
        super().__init__(obj)
        self._strokes = []
        free_materials = _free_materials(self)
        for layer, frame in _frames(self):
            space = from_blender(Matrix.LocRotScale(layer.location, layer.rotation, layer.scale))
            for stroke in frame.strokes:
                if free_materials[min(stroke.material_index, len(free_materials) - 1)]:
                    self._strokes.append(stroke)
                    self.add(Coordinates(stroke.points, "co", self.chosen(stroke.points), 3, space))

    def settle(self) -> None:
        for stroke in self._strokes:
            stroke.points.update()
        super().settle()


def _curve_sizes(geometry: Geometry) -> Array:
    offsets = geometry.curve_offsets if hasattr(geometry, "strokes") else geometry.curve_offset_data
    return np.diff(read(offsets, "value", 1, np.int32))


def _free_materials(points: Points) -> Array:
    """By slot, with one more for an index that has none."""
    styles = [slot.material and slot.material.grease_pencil for slot in points.obj.material_slots]
    return np.array([*(points.is_whole or not (s and (s.lock or s.hide)) for s in styles), True])


def _frames(points: Points) -> Iterator[tuple[Geometry, Geometry]]:
    """Each layer with each of its frames that is being edited; or with all, outside Edit Mode."""
    data: Geometry = points.obj.data
    several = getattr(data, "use_multiedit", False) or getattr(
        current.tool_settings(), "use_grease_pencil_multi_frame_editing", False
    )
    now = current.scene().frame_current
    for layer in data.layers:
        if not points.is_whole and _is_shut(layer):
            continue
        if layer.parent:
            raise RotaxisError(
                f'The layer "{getattr(layer, "name", None) or layer.info}" of "{points.obj.name}" '
                "has a parent of its own: clear that, or lock the layer"
            )
        earlier = [frame for frame in layer.frames if frame.frame_number <= now]
        shown = max(earlier, key=attrgetter("frame_number"), default=None)
        for frame in layer.frames:
            if points.is_whole or frame == shown or (several and frame.select):
                yield layer, frame


def _is_shut(node: Geometry) -> bool:
    """Hidden or locked, itself or by a group that it is in."""
    return node is not None and (
        node.hide or node.lock or _is_shut(getattr(node, "parent_group", None))
    )
