"""Hair curves, point clouds and Grease Pencil drawings, which keep their points in attributes."""

from collections.abc import Iterator
from operator import attrgetter
from typing import Any

from bpy.types import Object
import numpy as np
from mathutils import Matrix

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from ...core.wording import quoted
from .. import current
from ..evaluation import from_blender
from ..meshes.mesh_arrays import read, values_of
from .adapter import ArrayPoints, Coordinates, Deed, Points

Geometry = Any  # Has `attributes`. Which types there are differs between Blender's versions.


class AttributePoints(ArrayPoints):
    is_chain = False

    def add_geometry(
        self, geometry: Geometry, space: Array | None = None, free_curves: Array | None = None
    ) -> None:
        """Add its chosen points and handles, on the curves that `free_curves` marks or on all."""
        attributes = geometry.attributes
        if "position" not in attributes or not len(values_of(attributes["position"])):
            return
        is_free = True if free_curves is None else np.repeat(free_curves, _curve_sizes(geometry))
        moves = self._selection(geometry, ".selection", default=True) & is_free
        self.add(Coordinates(values_of(attributes["position"]), "vector", moves, space=space))
        for name in ("handle_left", "handle_right"):
            if name in attributes:
                is_selected = self._selection(geometry, f".selection_{name}", default=False)
                goes = moves | (is_selected & is_free)
                handles = values_of(attributes[name])
                self.add(Coordinates(handles, "vector", goes, space=space, is_mark=False))

    def _selection(self, geometry: Geometry, name: str, default: bool) -> Array:
        """Read a selection as a mask of points. It may be stored by curve, and as weights."""
        attribute = geometry.attributes.get(name)
        if self.is_whole or attribute is None:
            count = len(values_of(geometry.attributes["position"]))
            return np.full(count, default or self.is_whole)
        kind = bool if attribute.data_type == "BOOLEAN" else np.float32
        selected = read(values_of(attribute), "value", 1, kind) > 0
        if attribute.domain == "CURVE":
            return np.repeat(selected, _curve_sizes(geometry))
        return selected


class CloudPoints(AttributePoints):
    """The points of a point cloud, or of hair curves."""

    def __init__(self, obj: Object) -> None:
        super().__init__(obj)
        self.add_geometry(obj.data)

    def plan(self, matrix: Array) -> Deed:
        data: Geometry = self.obj.data
        aimed = [each.name for each in data.attributes if each.data_type == "QUATERNION"]
        if aimed:
            warn(
                f'The points of "{self.obj.name}" move, but keep the directions in '
                f"{quoted(aimed)}: to turn splats whole, rotate the object"
            )
        return super().plan(matrix)


class StrokePoints(AttributePoints):
    """The points of Grease Pencil, from Blender 4.3."""

    def __init__(self, obj: Object) -> None:
        super().__init__(obj)
        self.frames: list[tuple[Geometry, Geometry]] = []  # Those that move, with their layers.
        self._drawings: list[Geometry] = []
        free_materials = _free_materials(self)
        for layer, frame in _frames(self):
            drawing = frame.drawing
            if drawing is None or drawing in self._drawings:
                continue
            self._drawings.append(drawing)
            materials = np.zeros(len(drawing.strokes), dtype=int)
            stored = drawing.attributes.get("material_index")
            if stored:
                materials = read(values_of(stored), "value", 1, np.int32)
            free = free_materials[np.clip(materials, 0, len(free_materials) - 1)]
            count = len(self.coordinates)
            self.add_geometry(drawing, from_blender(layer.matrix_local), free)
            if len(self.coordinates) > count:
                self.frames.append((layer, frame))

    def settle(self) -> None:
        for drawing in self._drawings:
            drawing.tag_positions_changed()
        super().settle()


class OldStrokePoints(ArrayPoints):
    """The points of Grease Pencil in Blender 4.2."""

    def __init__(self, obj: Object) -> None:
        super().__init__(obj)
        self.frames: list[tuple[Geometry, Geometry]] = []
        self._strokes = []
        free_materials = _free_materials(self)
        for layer, frame in _frames(self):
            space = from_blender(Matrix.LocRotScale(layer.location, layer.rotation, layer.scale))
            count = len(self.coordinates)
            for stroke in frame.strokes:
                if free_materials[min(stroke.material_index, len(free_materials) - 1)]:
                    self._strokes.append(stroke)
                    self.add(Coordinates(stroke.points, "co", self.chosen(stroke.points), 3, space))
            if len(self.coordinates) > count:
                self.frames.append((layer, frame))

    def settle(self) -> None:
        for stroke in self._strokes:
            stroke.points.update()
        super().settle()


def add_drawings_at_this_frame(points: Points) -> bool:
    """Copy to this frame each held drawing that is to move. Says whether there was any."""
    if not isinstance(points, StrokePoints | OldStrokePoints):
        return False
    if points.is_whole or _edits_several_frames(points):
        return False
    now = current.scene().frame_current
    held = [(layer, frame) for layer, frame in points.frames if frame.frame_number != now]
    for layer, frame in held:
        if isinstance(points, StrokePoints):
            layer.frames.copy(frame.frame_number, now)
        else:
            _copy_old_frame(layer, frame, now)
    return bool(held)


def _copy_old_frame(layer: Geometry, frame: Geometry, number: int) -> None:
    """Blender 4.2 adds a copy at the end of its list, which must be in order to be played."""
    later = [each for each in layer.frames if each.frame_number > number]
    layer.frames.copy(frame).frame_number = number
    for each in later:
        copy = layer.frames.copy(each)
        its_number = each.frame_number
        layer.frames.remove(each)
        copy.frame_number = its_number


def _edits_several_frames(points: Points) -> bool:
    in_old_data = getattr(points.obj.data, "use_multiedit", False)
    in_settings = getattr(current.tool_settings(), "use_grease_pencil_multi_frame_editing", False)
    return bool(in_old_data or in_settings)


def _curve_sizes(geometry: Geometry) -> Array:
    offsets = geometry.curve_offsets if hasattr(geometry, "strokes") else geometry.curve_offset_data
    return np.diff(read(offsets, "value", 1, np.int32))


def _free_materials(points: Points) -> Array:
    """Say for each material slot whether its strokes may move. One more stands for no slot."""
    free = []
    for slot in points.obj.material_slots:
        style = slot.material.grease_pencil if slot.material else None
        is_shut = style is not None and (style.lock or style.hide)
        free.append(points.is_whole or not is_shut)
    return np.array([*free, True])


def _frames(points: Points) -> Iterator[tuple[Geometry, Geometry]]:
    """Give each layer with each frame that is being edited; or with all, outside Edit Mode."""
    data: Geometry = points.obj.data
    several = _edits_several_frames(points)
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
    """Say whether a layer is hidden or locked, itself or by a group that it is in."""
    while node is not None:
        if node.hide or node.lock:
            return True
        node = getattr(node, "parent_group", None)
    return False
