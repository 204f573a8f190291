"""The unit in which the scene shows lengths."""

from contextlib import AbstractContextManager

from ..core.wording import lengths_in
from . import current

# Blender's name → metres, and the symbol.
_UNITS = {
    "MICROMETERS": (1e-6, "µm"), "MILLIMETERS": (1e-3, "mm"), "CENTIMETERS": (1e-2, "cm"),
    "METERS": (1.0, "m"), "KILOMETERS": (1e3, "km"),
    "THOU": (2.54e-5, "thou"), "INCHES": (0.0254, "in"), "FEET": (0.3048, "ft"),
    "MILES": (1609.344, "mi"),
}  # fmt: skip
_SMALL_TO_LARGE = {"METRIC": list(_UNITS)[:5], "IMPERIAL": list(_UNITS)[5:]}


def scene_units() -> AbstractContextManager[None]:
    """Have the messages made inside give lengths as the scene's own fields do."""
    return lengths_in(unit_for)


def unit_for(size: float) -> tuple[float, str]:
    """Give the unit to show a length in: how many of those make 1, and its symbol."""
    settings = current.scene().unit_settings
    if settings.system == "NONE":
        return 1.0, ""
    name: str = settings.length_unit
    if name not in _UNITS:  # Adaptive: the largest unit of which the length holds one.
        names = _SMALL_TO_LARGE[settings.system]
        metres = size * settings.scale_length or 1
        fitting = [each for each in names if _UNITS[each][0] <= metres]
        name = fitting[-1] if fitting else names[0]
    unit_in_metres, symbol = _UNITS[name]
    return settings.scale_length / unit_in_metres, symbol
