"""Made assemblies whose joints are known. Each gives its parts by name, the fixed one first."""

import bpy
import numpy as np
from manifold3d import Manifold
from scipy.spatial.transform import Rotation

import rotaxis_addon as rx
from helpers import add_mesh, apply, world
from parts import solid, split


def box(low, high):
    return Manifold.cube(tuple(np.subtract(high, low))).translate(low)


def pin(radius, bottom, top, at=(0, 0), sides=24):
    return Manifold.cylinder(top - bottom, radius, radius, sides).translate((*at, bottom))


def door(gap=0.003, opened=0, handle=True, stop=False):
    """It hangs on its edge along Z, and opens the positive way."""
    leaf = box((0, -0.04, 0.005), (0.9, 0, 2))
    if handle:
        leaf += box((0.8, -0.09, 1), (0.83, 0.05, 1.03))
    frame = box((-0.1, -0.15, 0), (1, 0, 2.1)) - box((-gap, -1, -1), (0.9 + gap, 1, 2 + gap))
    if stop:
        frame += box((-0.1, -0.15, 0), (1, -0.041, 2.1)) - box((0.015, -1, -1), (0.885, 1, 1.985))
    return {"Frame": frame, "Door": leaf.rotate((0, 0, opened))}


def chest(opened=0, hollow=True):
    """The lid's long back edge is Z, and it opens the positive way."""
    body = box((0, -0.5, 0), (0.6, 0, 1))
    lid = box((0, 0, 0), (0.6, 0.1, 1))
    if hollow:
        body -= box((0.03, -0.47, 0.03), (0.57, 1, 0.97))
        lid -= box((0.03, -1, 0.03), (0.57, 0.07, 0.97))
    return {"Chest": body, "Lid": lid.rotate((0, 0, opened))}


def scissors(opened=25, rivet=True):
    """Two blades with round finger rings, and a rivet along Z."""

    def blade(bottom, side):
        top = bottom + 2
        made = Manifold.batch_hull([pin(7, bottom, top), pin(0.5, bottom, top, (90, 0), 4)])
        made += box((-50, -3, bottom), (0, 3, top)) + pin(14, bottom, top, (-60, 11 * side), 32)
        return made - pin(10, -9, 9, (-60, 11 * side), 32) - pin(2, -9, 9)

    parts = {"Lower": blade(-2, 1), "Upper": blade(0, -1).rotate((0, 0, opened))}
    if rivet:
        parts["Rivet"] = pin(2, -3, 3) + pin(3.5, 2, 3) + pin(3.5, -3, -2)
    return parts


def butt_hinge(opened=70, sides=16, loose_pin=True):
    """Two leaves with screw holes, and knuckles along Z. Shut, their holes line up too."""

    def leaf(spans, side):
        low, high = sorted((0, side * 1.5))
        made = box((4, low, 0), (30, high, 75))
        for bottom, top in spans:
            made += pin(3.5, bottom, top, sides=sides) + box((0, low, bottom), (5, high, top))
        for height in (12, 37, 63):
            made -= pin(2.2, -5, 5).rotate((90, 0, 0)).translate((18, 0, height))
        return made - pin(2, -1, 80, sides=sides)

    parts = {
        "Fixed Leaf": leaf([(0, 15), (30, 45), (60, 75)], -1),
        "Leaf": leaf([(15.2, 29.8), (45.2, 59.8)], 1).rotate((0, 0, opened)),
    }
    if loose_pin:
        parts["Pin"] = pin(1.95, -1, 77, sides=sides) + pin(3.5, 75, 77, sides=sides)
    return parts


def placing(scale=1, far=0, seed=0):
    """A 4×4 matrix that scales, turns unless the seed is 0, and moves by `far` times the scale."""
    matrix = np.diag([scale, scale, scale, 1.0])
    if seed:
        matrix[:3, :3] = scale * Rotation.random(random_state=seed).as_matrix()
    matrix[:3, 3] = np.array([0.6, -0.7, 0.4]) * far * scale
    return matrix


def added(parts, matrix=None, baked=False):
    """Add the parts as objects. If `baked`, they are as an STL's: loose faces in world space."""
    matrix = np.eye(4) if matrix is None else matrix
    objects = []
    for name, shape in parts.items():
        points, faces = solid(shape)
        if baked:
            objects.append(add_mesh(*split(apply(matrix, points), faces), name=name))
        else:
            objects.append(add_mesh(points, faces, name=name))
            objects[-1].matrix_world = matrix.T.tolist()
    bpy.context.view_layer.update()
    return objects


def placed_z(matrix):
    return rx.Axis(matrix[:3, 3], matrix[:3, 2])


def is_on(axis, truth, tolerance):
    """Within a tenth of a degree, and this distance."""
    tilt = np.linalg.norm(np.cross(axis.direction, truth.direction))
    shift = np.linalg.norm(np.cross(axis.point - truth.point, truth.direction))
    return tilt < np.radians(0.1) and shift < tolerance


def state():
    """All that Find Hinges could change."""
    return {
        obj.name: (obj.parent and obj.parent.name, world(obj).tolist()) for obj in bpy.data.objects
    }
