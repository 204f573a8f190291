"""Where Align puts a part: a side's centre, the offset and the floor."""

import bpy
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import add_mesh, apply, close, same_line, select, shown_points, untidy, world
from parts import block, rod, solid, split
from rotaxis_addon.core.picking.snapping import whole_feature
from rotaxis_addon.core.picking.view import View
from rotaxis_addon.scene.placing.mating import floor_lines
from rotaxis_addon.scene.viewport.picker import Picker

pytestmark = pytest.mark.usefixtures("addon")


@pytest.mark.parametrize("outline", [rod(30, 4, 64), block(60, 40, 4), rod(40, 4, 3)])
@pytest.mark.parametrize("is_split", [False, True])
def test_holes_do_not_move_the_centre_of_a_side(outline, is_split):
    mesh = solid(
        outline - rod(5, 9, 32).translate((18, 0, 0)) - block(4, 6, 9).translate((-9, 7, 0))
    )
    part = add_mesh(*(split(*mesh) if is_split else mesh), **untidy())
    top = next(face.index for face in part.data.polygons if face.normal.z > 0.9)
    axis = rx.axis_from_surface(part, top)
    same_line(axis, world(part)[:3, 3], world(part)[:3, 2])
    close([axis.point], apply(world(part), [(0, 0, 2)]))


@pytest.mark.parametrize("flip", [False, True])
def test_the_offset_runs_along_the_target(addon, flip):
    select(pin := add_mesh(location=(5, 0, 0)))
    lines = {"source_point": (5, 0, 0), "source_direction": (0, 0, 1), "direction": (0, 3, 4)}
    bpy.ops.rotaxis.pick_and_align(**lines, point=(1, 1, 1), offset=2.5, angle=1, flip=flip)
    close([pin.location, addon.point], [(1, 2.5, 3), (1, 1, 1)])


@pytest.mark.parametrize("scale", [(1, 2, 3), (-1, 2, 3)])
def test_a_side_is_laid_on_the_floor_where_the_part_stands(scale):
    part = add_mesh(**untidy(scale=scale))
    from_above = View(np.diag([0.1, 0.1, -0.01, 1]), (800, 800))
    side = whole_feature(Picker().pick(from_above, (440, 320), ["face"]))
    on_side = np.abs((shown_points(part) - side.point) @ side.axis().direction) < 1e-4
    rx.align_objects([part], *floor_lines(side, np.array(part.location)))
    points = shown_points(part)
    close(points[on_side, 2], [0] * 4)
    assert (points[~on_side, 2] > 1).all()
    close(part.location[:2], (1, -2))
