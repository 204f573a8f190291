"""Write the followers' drivers, take them off again, and work out what they would give."""

from collections.abc import Mapping
from typing import cast

from bpy.types import Driver, FCurve, Object

from ...core.errors import RotaxisError
from ...core.inputs import Array
from ...core.linkages.expressions import work_out
from ...core.linkages.loops import Formulas
from ..animation import animation_data_of
from ..records.relation_record import (
    ANGLE_PATH,
    PARTNER,
    SPAN_PATH,
    Link,
    angle_driver,
    is_follower,
)
from .link_mirrors import note_hands

Variables = dict[str, tuple[Object, str]]  # By name: the object and the path that each reads.
_UNDRIVEN_PATH = "empty_display_size"  # Reading it makes no cycle between two partners.


def drive_angle(hinge: Object, expression: str, variables: Variables) -> None:
    """Give the hinge's angle this driver, in place of any that it has."""
    _drive(hinge, "rotation_euler", 2, expression, variables)
    note_hands(hinge)


def drive_link(link: Link, formulas: Formulas, names: Mapping[Object, str]) -> None:
    """Give both hinges their drivers. `names` are the variables for the hinges of the loop."""
    leaders: Variables = {}
    for hinge, name in names.items():
        if hinge not in link.hinges:
            leaders[name] = hinge, ANGLE_PATH
    shared = dict(leaders)
    link.first.driver_remove(SPAN_PATH)
    for index, expression in enumerate(formulas.span):
        _drive(link.first, SPAN_PATH, index, expression, leaders)
        shared["xy"[index]] = link.first, f"{SPAN_PATH}[{index}]"
    drive_angle(link.first, formulas.angles[0], shared | {PARTNER: (link.second, _UNDRIVEN_PATH)})
    if link.joint == "SLIDE":  # The piston rides on the rod.
        shared[names[link.first]] = link.first, ANGLE_PATH
    drive_angle(link.second, formulas.angles[1], shared | {PARTNER: (link.first, _UNDRIVEN_PATH)})


def remove_drivers(hinge: Object) -> None:
    """Take off the drivers that made the hinge a follower."""
    hinge.driver_remove("rotation_euler", 2)
    hinge.driver_remove(SPAN_PATH)
    hinge.property_unset(SPAN_PATH)


class Forecast:
    """The angles that the followers would have for many angles of the free hinges."""

    def __init__(self, free_angles: Mapping[Object, Array]) -> None:
        self._angles = dict(free_angles)

    def angles_of(self, hinge: Object) -> Array:
        """Work out the hinge's angles, as its drivers would. The scene is not touched."""
        if hinge not in self._angles:
            self._angles[hinge] = self._value_of(angle_driver(hinge))
        return self._angles[hinge]

    def _value_of(self, curve: FCurve | None) -> Array:
        if curve is None or curve.driver is None:
            raise RotaxisError("A link has lost one of its drivers: repair it first")
        values = {}
        for variable in curve.driver.variables:
            source, path = variable.targets[0].id, variable.targets[0].data_path
            if not isinstance(source, Object):
                raise RotaxisError(
                    f'"{cast(Object, curve.id_data).name}" has lost a hinge: unlink it'
                )
            if path == ANGLE_PATH:
                values[variable.name] = self.angles_of(source)
            elif path.startswith(SPAN_PATH) and is_follower(source):
                drivers = animation_data_of(source).drivers
                values[variable.name] = self._value_of(drivers.find(SPAN_PATH, index=int(path[-2])))
        return work_out(curve.driver.expression, values)


def _drive(obj: Object, path: str, index: int, expression: str, variables: Variables) -> None:
    obj.driver_remove(path, index)
    # Unlike `driver_add`, this adds no keys or modifiers, which would round a small angle to 0.
    curve = animation_data_of(obj).drivers.new(path, index=index)
    curve.keyframe_points.clear()
    driver = cast(Driver, curve.driver)
    driver.type = "SCRIPTED"
    for name, (source, source_path) in variables.items():
        variable = driver.variables.new()
        variable.name = name
        variable.type = "SINGLE_PROP"  # A Transform Channel would wrap at 180°.
        variable.targets[0].id = source
        variable.targets[0].data_path = source_path
    driver.expression = expression
