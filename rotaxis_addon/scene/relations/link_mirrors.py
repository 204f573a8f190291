"""Keep up with Blender's own Mirror, which reverses the angles of the hinges that it mirrors.

No driver can read its own object's scale, so a follower notes which hinges were left-handed.
"""

import re

from bpy.types import Object

from ...core.linkages.expressions import AngleSum, work_out
from ..animation import animation_data_of
from ..records.joint_record import is_left_handed
from ..records.relation_record import ANGLE_PATH, SPAN_PATH, angle_driver, link_record_of

_OWN = "own"  # Stands for the follower, among the names of its driver's variables.


def note_hands(follower: Object) -> None:
    """Note the handedness that the follower's formulas were written for."""
    link_record_of(follower)["left_handed"] = " ".join(sorted(_left_handed(follower)))


def mirrored_since(follower: Object) -> set[str]:
    """Name the variables whose hinges have changed hands since the formulas were written."""
    noted = str(link_record_of(follower).get("left_handed", ""))
    return _left_handed(follower) ^ set(noted.split())


def mirror_formulas(follower: Object) -> None:
    """Reverse, in the follower's drivers, the angles that were reversed."""
    mirrored = mirrored_since(follower)
    curve = angle_driver(follower)
    if not mirrored or curve is None or curve.driver is None:
        return
    for each in animation_data_of(follower).drivers:
        if each.driver and (each == curve or each.data_path == SPAN_PATH):
            for name in mirrored:
                each.driver.expression = re.sub(rf"\b{name}\b", f"-{name}", each.driver.expression)
    if _OWN in mirrored:
        curve.driver.expression = f"-({curve.driver.expression})"
    record = link_record_of(follower)
    if record["kind"] == "RATIO":  # A link is written anew when it is closed again.
        record["ratio"] *= (-1) ** len(mirrored)
        offset = float(work_out(curve.driver.expression, {"a": 0.0}))
        curve.driver.expression = str(AngleSum({"a": record["ratio"]}, offset))
    note_hands(follower)


def _left_handed(follower: Object) -> set[str]:
    hinges = {_OWN: follower}
    curve = angle_driver(follower)
    for variable in curve.driver.variables if curve and curve.driver else ():
        target = variable.targets[0]
        if target.data_path == ANGLE_PATH and isinstance(target.id, Object):
            hinges[variable.name] = target.id
    return {name for name, hinge in hinges.items() if is_left_handed(hinge)}
