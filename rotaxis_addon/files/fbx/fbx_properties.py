"""The named properties of an FBX object, and the transform that a node's properties spell."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...core.inputs import Array
from ..edit import damaged
from .fbx_records import Document, Record, Value

FIRST_VALUE = 4  # A property has its name, two type names and its flags before its values.
# All that places a node and its geometry. Angles are in degrees.
TRANSFORM_DEFAULTS = {
    b"Lcl Translation": 0.0, b"Lcl Rotation": 0.0, b"Lcl Scaling": 1.0,
    b"RotationOffset": 0.0, b"RotationPivot": 0.0, b"PreRotation": 0.0, b"PostRotation": 0.0,
    b"ScalingOffset": 0.0, b"ScalingPivot": 0.0,
    b"GeometricTranslation": 0.0, b"GeometricRotation": 0.0, b"GeometricScaling": 1.0,
}  # fmt: skip
_UP_VECTORS = (b"UpVector", b"WorldUpVector")  # Of a camera and a constraint. Y, by default.
_EULER_ORDERS = {1: "XZY", 2: "YZX", 3: "YXZ", 4: "ZXY", 5: "ZYX"}


class Properties:
    """Those of an object. Where it lacks one, the file's template for its class gives it."""

    def __init__(self, owner: Record | None, template: "Properties | None" = None) -> None:
        self._owner = owner
        self.own: dict[bytes, Record] = dict(_named_records(owner))
        self.records = template.own | self.own if template else self.own

    def number(self, name: bytes, default: float) -> float:
        return float(self._numbers(name, 1, default)[0])

    def vector(self, name: bytes) -> Array:
        default = (0, 1, 0) if name in _UP_VECTORS else TRANSFORM_DEFAULTS.get(name, 0.0)
        return self._numbers(name, 3, default)

    def set_vector(self, document: Document, name: bytes, vector: Array) -> None:
        """Change it for this object alone, also where the template or a default gave it."""
        assert self._owner
        if name not in self.own:
            self.own[name] = self.records[name] = new_vector_property(document, name, vector)
            table_of(document, self._owner).children.append(self.own[name])
        for place, number in enumerate(vector.tolist(), FIRST_VALUE):
            self.own[name].set_value(place, number + 0.0)

    def local_matrix(self) -> Array:
        """Compose the node's place in its parent, by the formula in Autodesk's documentation."""
        order, before, after = "XYZ", np.eye(4), np.eye(4)
        if self.number(b"RotationActive", 0):
            order = _EULER_ORDERS.get(int(self.number(b"RotationOrder", 0)), "XYZ")
            before = _euler(self.vector(b"PreRotation"))
            after = _euler(self.vector(b"PostRotation")).T
        rotation = before @ _euler(self.vector(b"Lcl Rotation"), order) @ after
        scaling = np.diag([*self.vector(b"Lcl Scaling"), 1])
        return (
            _shift(self.vector(b"Lcl Translation") + self.vector(b"RotationOffset"))
            @ _about(self.vector(b"RotationPivot"), rotation)
            @ _shift(self.vector(b"ScalingOffset"))
            @ _about(self.vector(b"ScalingPivot"), scaling)
        )

    def geometry_matrix(self) -> Array:
        """Compose the place of the node's geometry in the node. Children do not inherit it."""
        return (
            _shift(self.vector(b"GeometricTranslation"))
            @ _euler(self.vector(b"GeometricRotation"))
            @ np.diag([*self.vector(b"GeometricScaling"), 1])
        )

    def is_plain(self) -> bool:
        """Tell whether its translation and XYZ rotation are all that places the node."""
        settable = {b"Lcl Translation", b"Lcl Rotation"}
        for name, default in TRANSFORM_DEFAULTS.items():
            if name not in settable and (self.vector(name) != default).any():
                return False
        return self.number(b"RotationOrder", 0) == 0

    def _numbers(self, name: bytes, count: int, default: ArrayLike) -> Array:
        if name not in self.records:
            return np.full(count, default, float)
        values = self.records[name].values()[FIRST_VALUE:]
        if len(values) != count or not all(map(_is_finite_number, values)):
            wanted = "one number" if count == 1 else f"{count} numbers"
            raise damaged(f"its {name.decode()} is not {wanted}, with decimal points")
        return np.array(values, float)


def new_vector_property(document: Document, name: bytes, vector: Array) -> Record:
    kind = b"Vector", b"", b"A"  # As a camera has them.
    if name.startswith(b"Lcl"):
        kind = name, b"", b"A"
    elif name in TRANSFORM_DEFAULTS:
        kind = b"Vector3D", b"Vector", b""
    return document.new(b"P", name, *kind, *(vector + 0.0).tolist())


def table_of(document: Document, owner: Record) -> Record:
    """Return the record that holds an object's own properties, and add it if there is none."""
    table = owner.first(b"Properties70")
    if table is None:
        table = document.new(b"Properties70")
        owner.children.append(table)
    return table


def _named_records(owner: Record | None) -> Iterator[tuple[bytes, Record]]:
    table = owner.first(b"Properties70") if owner else None
    if table is None:
        return
    for record in table.children:
        values = record.values()
        if values and isinstance(values[0], bytes):
            yield values[0], record


def _is_finite_number(value: Value) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)


def _shift(vector: Array) -> Array:
    matrix = np.eye(4)
    matrix[:3, 3] = vector
    return matrix


def _about(pivot: Array, matrix: Array) -> Array:
    return _shift(pivot) @ matrix @ _shift(-pivot)


def _euler(degrees: Array, order: str = "XYZ") -> Array:
    """Make the 4×4 matrix that turns about each axis in that order."""
    matrix = np.eye(4)
    for letter in order:
        axis = "XYZ".index(letter)
        angle = math.radians(degrees[axis])
        first, second = (axis + 1) % 3, (axis + 2) % 3
        step = np.eye(4)
        step[first, first] = step[second, second] = math.cos(angle)
        step[second, first] = math.sin(angle)
        step[first, second] = -math.sin(angle)
        matrix = step @ matrix
    return matrix
