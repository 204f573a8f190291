"""Which way round Pick and Align puts one clicked feature on another."""

import bpy
import made_joints as made
import numpy as np
import pytest
from mathutils import Matrix, Vector

import rotaxis_addon as rx
from helpers import apply, close, world
from rotaxis_addon.core.picking.snapping import whole_feature
from rotaxis_addon.core.picking.view import View
from rotaxis_addon.scene.placing.mating import mating_lines
from rotaxis_addon.scene.viewport.picker import Picker

pytestmark = pytest.mark.usefixtures("scene")
SIZE = (800, 800)
# A slab from z = -1 to 1, with a bore along Z. Each spot is followed by where it is seen from.
SLAB = made.box((-3, -3, -1), (3, 3, 1)) - made.pin(1, -2, 2)
SPOTS = {
    "top": ((2, 1.2, 1), (1, 2, 9)),
    "bottom": ((2, 1.2, -1), (1, 2, -9)),
    "top rim": ((0.983, 0.129, 1), (4, 1, 9)),
    "bottom rim": ((0.983, 0.129, -1), (4, 1, -9)),
    "bore": ((0.983, 0.129, 0.3), (-4, -0.5, 6)),
}
TARGET = made.placing(far=100, seed=1)


def click(obj, name):
    spot, eye = map(Vector, apply(world(obj), SPOTS[name]))
    pose = Matrix.LocRotScale(eye, (spot - eye).to_track_quat("-Z", "Y"), None)
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    lens = camera.calc_matrix_camera(bpy.context.evaluated_depsgraph_get(), x=SIZE[0], y=SIZE[1])
    view = View(np.array(lens, dtype=float) @ np.linalg.inv(pose), SIZE)
    hit = whole_feature(Picker().pick(view, np.divide(SIZE, 2)))
    assert hit.kind == {"bore": "round", "top": "flat", "bottom": "flat"}.get(name, "rim")
    return hit


def aligned(matrix, source, target):
    """Where the moved slab is afterwards, in the other one's space."""
    (moving,), (fixed,) = made.added({"Moving": SLAB}, matrix), made.added({"Fixed": SLAB}, TARGET)
    rx.align_objects([moving], *mating_lines(click(moving, source), click(fixed, target)))
    return np.linalg.inv(TARGET) @ world(moving)


@pytest.mark.parametrize("scale", [1, -1], ids=["plain", "mirrored"])
@pytest.mark.parametrize("target", ["top", "bottom", "top rim", "bottom rim"])
@pytest.mark.parametrize("source", ["top", "bottom", "top rim", "bottom rim"])
def test_flat_sides_and_rims_end_face_to_face(source, target, scale):
    own_side, other_side = (1 if "top" in name else -1 for name in (source, target))
    placed = aligned(made.placing(scale, seed=2), source, target)
    close(placed[:3, 3], (0, 0, 2 * other_side), 1e-4)
    close(placed[:3, 2], (0, 0, -own_side * other_side), 1e-4)


@pytest.mark.parametrize("seed", range(2, 10))
@pytest.mark.parametrize("target", ["bore", "top rim"])
def test_a_bore_takes_the_smaller_of_the_two_turns(target, seed):
    start = made.placing(seed=seed)
    sense = np.sign(start[:3, 2] @ TARGET[:3, 2])
    close(aligned(start, "bore", target)[:3, 2], (0, 0, sense), 1e-4)
