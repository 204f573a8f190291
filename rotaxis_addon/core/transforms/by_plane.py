"""The elementary transforms as a modeller asks for them."""

import numpy as np

from ..errors import RotaxisError
from ..geometry import Plane, perpendiculars
from ..inputs import Array, Numbers, as_unit
from . import elementary

_RATIOS = {"MIRROR": -1.0, "FLATTEN": 0.0}
_SQUARE_TO_PLANE = 1e-6  # Radians. So little of a float32 direction is only its rounding.


def plane_transform(
    kind: str, plane: Plane, amount: float, direction: Numbers = None, point: Numbers = None
) -> Array:
    """Make a MIRROR, FLATTEN, STRETCH or SHEAR: from a point, along a direction, or squarely.

    `amount` is the factor of a stretch, or a shear's slide for each unit of distance.
    """
    if point is not None:
        center = np.append(np.array(point, dtype=float), 1)
    elif direction is not None:
        center = np.append(as_unit(direction, "direction"), 0)
    elif kind == "SHEAR":
        center = np.append(perpendiculars(plane.normal)[0], 0)
    else:
        center = np.append(plane.normal, 0)
    if kind != "SHEAR":
        return elementary.homology(center, plane.coefficients, _RATIOS.get(kind, amount))
    if point is None:
        center[:3] -= plane.normal * (center[:3] @ plane.normal)
        if np.linalg.norm(center) < _SQUARE_TO_PLANE:
            raise RotaxisError("A shear slides along the plane: give a direction that does too")
    return elementary.elation(
        center, plane.coefficients, amount * np.linalg.norm(plane.coefficients)
    )
