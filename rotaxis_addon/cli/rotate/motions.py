"""The motion that the flags ask for, where that takes no more than a box to work out."""

import math
from argparse import Namespace

import numpy as np

from ...core.geometry import Axis
from ...core.inputs import Array
from ...core.poses.motion import Motion


def needs_objects(options: Namespace) -> bool:
    """Tell whether the flags name objects, as only Blender's importers do."""
    names_an_axis = options.vertices or options.faces or options.surface
    return bool(names_an_axis or options.objects or options.collection is not None)


def fixed_motion(options: Namespace) -> Motion | None:
    """Return the motion if it is the same for every file."""
    if options.matrix is not None:
        return Motion.by(options.rigid_motion)
    if options.points:
        return turn_about(options.line, options)
    if options.axis and options.through != "center":
        return turn_through_center(np.zeros((2, 3)), options)
    return None


def turn_through_center(box: Array, options: Namespace) -> Motion:
    """Make the turn about --axis through the middle of a box, given as its two corners."""
    direction = np.eye(3)["xyz".index(options.axis)]
    return turn_about(Axis(box.mean(axis=0), direction), options)


def turn_about(axis: Axis, options: Namespace) -> Motion:
    return Motion.about(axis, math.radians(options.angle))
