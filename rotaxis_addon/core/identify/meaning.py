"""What a matrix does: as fields, as a sentence, and as a matrix again."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..geometry import Axis
from ..inputs import Array
from ..rotation import rotation_matrix, rotation_matrix_2d
from ..wording import coordinates, degrees, distance, position

# The paper's classes. Columns: both finite, the centre at infinity, the plane at infinity.
CLASSES = {
    "projection": ("central_projection", "parallel_projection", "direction"),
    "homology": ("space_homology", "elementary_scaling", "central_dilation"),
    "involution": ("involutory_homology", "reflection", "central_symmetry"),
    "elation": ("space_elation", "shearing", "translation"),
}
_SENTENCES = {
    "identity": "The identity: it moves nothing",
    "rotation": "A rotation of {angle} about {axis}",
    "screw": "A screw: it turns {angle} about {axis}, and slides {slide} along it",
    "central_projection": "A central projection from {center} onto {plane}",
    "parallel_projection": "{an} parallel projection onto {plane}{along}",
    "direction": "A direction map: it sends each point to infinity, straight away from {center}",
    "space_homology": "A space homology of ratio {ratio}, with centre {center}, that keeps {plane}",
    "elementary_scaling": "{an} scaling by {ratio} away from {plane}{along}",
    "central_dilation": "A central dilation: it scales by {scale} about {center}",
    "involutory_homology": "An involutory homology with centre {center} that keeps {plane}",
    "reflection": "{an} reflection in {plane}{along}",
    "central_symmetry": "A central symmetry: it mirrors through the point {center}",
    "space_elation": "A space elation of amount {amount}, with centre {center}, that keeps {plane}",
    "shearing": "A shearing along {center}, by {slope} for each unit of distance from {plane}",
    "translation": "A translation by {offset}",
    "other": "Not a rotation or an elementary transform: it {reason}",
}


@dataclass(frozen=True, eq=False)
class Meaning:
    """The result of `identify`. Fields that its `kind` does not have are None."""

    kind: str
    residual: float = 0.0  # The largest relative difference from the given matrix.
    axis: Axis | None = None
    angle: float | None = None
    slide: float | None = None
    center: Array | None = None
    plane: Array | None = None
    ratio: float | None = None
    amount: float | None = None
    orthographic: bool | None = None
    reason: str | None = None
    transposed: Meaning | None = None  # Set if the matrix looks written for row vectors.
    _plain: Array = field(default_factory=lambda: np.eye(4), repr=False)  # For the other two kinds.

    def matrix(self) -> Array:
        """Rebuild the matrix from the fields: a multiple of the given one, to the residual."""
        if self.axis is not None:
            matrix = rotation_matrix(self.axis, self.angle)
            matrix[:3, 3] += (self.slide or 0) * self.axis.direction
            return matrix
        if self.center is None:
            return self._plain.copy()
        if self.plane is None:
            return rotation_matrix_2d(self.center, self.angle)
        change = np.outer(self.center, self.plane)
        if self.ratio is None:
            return np.eye(len(change)) + self.amount * change / np.linalg.norm(change)
        return np.eye(len(change)) + (self.ratio - 1) * change / np.trace(change)

    def __str__(self) -> str:
        sentence = _SENTENCES[self.kind].format_map(self._words())
        if self.transposed is None or self.kind == "other":
            return sentence
        return f"{sentence}; but it {transposed_words(self.transposed, 'may be meant')}"

    def _words(self) -> dict[str, str]:
        words = {
            "reason": self.reason or "",
            "angle": degrees(self.angle or 0),
            "slide": distance(self.slide or 0, digits=6),
            "ratio": f"{self.ratio or 0:.6g}",
            "amount": f"{self.amount or 0:.6g}",
        }
        if self.axis is not None:
            line = position(self.axis.point), coordinates(self.axis.direction)
            words["axis"] = "the axis through {} along {}".format(*line)
        elif self.center is not None and self.plane is None:
            words["axis"] = f"the point {position(self.center)}"
        elif self.center is not None and self.plane is not None:
            center, normal, amount = self.center[:-1], self.plane[:-1], self.amount or 0
            flat = "plane" if len(normal) == 3 else "line"
            place = position(-self.plane[-1] * normal)
            words |= {
                "center": position(center) if self.center[-1] else coordinates(center),
                "plane": f"the {flat} through {place} with normal {coordinates(normal)}",
                "an": "An orthographic" if self.orthographic else "An oblique",
                "along": "" if self.orthographic else f", along {coordinates(center)}",
                "scale": f"{1 / (self.ratio or 1):.6g}",
                "slope": f"{amount / np.linalg.norm(self.plane):.6g}",
                "offset": position(amount * center),
            }
        return words


def transposed_words(meaning: Meaning, verb: str) -> str:
    words = f"{verb} transposed (row-vector convention)"
    if meaning.kind == "other":
        return f"{words}, and then it {meaning.reason}"
    sentence = str(meaning)
    return f"{words}, as {sentence[0].lower()}{sentence[1:]}"
