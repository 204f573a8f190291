"""What is picked is what is drawn: in Edit Mode, and in straight views."""

import bpy
import bmesh
import numpy as np
import pytest
from mathutils import Euler, Matrix, Vector

from helpers import add_box, add_mesh, apply, close, edit, shown_points
from parts import block, rod, solid
from rotaxis_addon.core.picking.gesture import Gesture
from rotaxis_addon.core.picking.view import View
from rotaxis_addon.scene.viewport.picker import Picker

pytestmark = pytest.mark.usefixtures("scene")
STRAIGHT = [(0, 0), (180, 0), (90, 0), (90, 90), (90, 180), (90, -90)]


def view_from(tilt, turn):
    """Orthographic, at 100 pixels to the unit, and rounded as Blender's own views are."""
    pose = Euler(np.radians((tilt, 0, turn))).to_quaternion().inverted().to_matrix().to_4x4()
    return View(np.array(Matrix.Diagonal((0.25, 0.25, -0.01, 1)) @ pose, dtype=float), (800, 800))


SLANTED = view_from(60, 50)


def meant(point, offset=(0, 0), view=SLANTED):
    gesture, mouse = Gesture(), (apply(view.matrix, [point])[0, :2] + 1) * 400 + offset
    hit = Picker().pick(view, mouse, gesture.wanted)
    return hit and gesture.meant(hit)


def is_edge(hit, *ends):
    assert hit.kind == "edge"
    close(sorted(hit.corners.round(4).tolist()), sorted(ends), 1e-4)


def modify(obj, kind, **settings):
    modifier = obj.modifiers.new(kind, kind)
    for name, value in settings.items():
        setattr(modifier, name, value)
    return modifier


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("BEVEL", {"width": 0.03}),
        ("BEVEL", {"width": 0.03, "segments": 3, "show_on_cage": True}),  # Blender ignores that.
        ("SOLIDIFY", {"thickness": 0.02}),
        ("SOLIDIFY", {"thickness": 0.04, "offset": 0}),
        ("SUBSURF", {"levels": 2}),
    ],
)
def test_the_cage_is_picked_and_not_the_result(kind, settings):
    modify(cube := add_mesh(), kind, **settings)
    cube.shape_key_add()
    edit(cube)
    for offset in ((0, 0), (0, 4), (0, -4)):
        is_edge(meant((1, 0.3, 1), offset), (1, -1, 1), (1, 1, 1))
    close(meant((1, -1, 1), (2, 1)).corners, [(1, -1, 1)])
    for miss in (-11, -10, 10, 11):
        assert meant((1, 0.3, 1), (0, miss)).kind != "edge"


@pytest.mark.parametrize("later", [None, "BEVEL", "SUBSURF"])
def test_on_cage_shows_the_stack_up_to_there(later):
    half = add_box((0.5, -1, -1), (1.5, 1, 1))
    modify(half, "MIRROR", show_on_cage=True)
    modify(half, "SOLIDIFY", show_on_cage=True, thickness=0.3, offset=1, use_even_offset=True)
    if later:
        modify(half, later)
    edit(half)
    is_edge(meant((-1.8, 0.2, 1.3)), (-1.8, -1.3, 1.3), (-1.8, 1.3, 1.3))
    assert all(each.show_in_editmode for each in half.modifiers)


def test_subdivision_on_cage_moves_the_vertices():
    modify(cube := add_mesh(), "SUBSURF", show_on_cage=True)
    corner = shown_points(cube)[5]
    edit(cube)
    close(meant(corner).corners, [corner])
    assert meant((1, 1, 1)) is None


def test_what_only_the_result_has_hides_the_cage_and_can_be_picked():
    modify(half := add_box((-1.5, -1, -1), (-0.5, 1, 1)), "MIRROR")
    cutter = add_mesh(*solid(rod(0.3, 9, 24).translate((-1, 0, 0))))
    modify(half, "BOOLEAN", object=cutter, show_in_editmode=True)
    cutter.hide_set(True)
    edit(half)
    is_edge(meant((1.5, 0.3, 1)), (1.5, -1, 1), (1.5, 1, 1))
    assert str(meant((-1, 0, 1))) == "Hole, Ø 0.6"
    assert meant((-0.5, 0.4, -1)).point[0] > 0.4
    is_edge(
        meant((-0.5, 0.4, -1), view=SLANTED._replace(see_through=True)),
        *[(-0.5, y, -1) for y in (-1, 1)],
    )


@pytest.mark.parametrize("kind", [None, "SOLIDIFY", "SUBSURF"])
def test_a_loop_cut_is_offered_where_it_is_drawn(kind):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=2, y_subdivisions=1)
    sheet = bpy.context.object
    assert meant((0, 0.3, 0)).kind == "face"
    assert str(meant((0, 0.3, 0), view=SLANTED._replace(all_edges=True))) == "Edge, 2 long"
    if kind:
        modify(sheet, kind)
    edit(sheet)
    assert str(meant((0, 0.3, 0))) == "Edge, 2 long"
    for vertex in bmesh.from_edit_mesh(sheet.data).verts:
        vertex.co.x += 0.4
    bmesh.update_edit_mesh(sheet.data)
    is_edge(meant((0.4, 0.3, 0)), (0.4, -1, 0), (0.4, 1, 0))


@pytest.mark.parametrize("on_cage", [False, True])
def test_hidden_faces_leave_nothing_to_pick(on_cage):
    modify(cube := add_mesh(), "SUBSURF", show_on_cage=on_cage, levels=2)
    points = shown_points(cube)
    edit(cube)
    bpy.ops.mesh.hide(unselected=True)
    assert not any(map(meant, points[::5]))


def test_a_disc_of_zero_thickness_can_be_pointed_at():
    bpy.ops.mesh.primitive_circle_add(fill_type="NGON")
    bpy.context.object.scale.z = 0
    assert [meant(point).kind for point in ((0, 0, 0), (1, 0, 0))] == ["face", "vertex"]


def test_a_rim_does_not_show_through_the_edge_in_front_of_it():
    add_mesh(*solid(block(2, 2, 2) - rod(0.6, 9, 32)))
    for x in np.linspace(-0.7, 0.7, 8):
        for offset in ((0, 0), (0, 3), (0, -3)):
            is_edge(meant((x, -1, -1), offset, view_from(90, 0)), (-1, -1, -1), (1, -1, -1))
    assert meant((0, -1, -1), view=view_from(90, 0)._replace(see_through=True)).kind == "rim"


@pytest.mark.parametrize("angles", STRAIGHT)
def test_nothing_hidden_wins_in_a_straight_view(scene, angles):
    part = block(3, 2, 1) + block(1, 2, 2).translate((1, 0, 0.5)) - rod(0.4, 9, 16)
    points, faces = solid(part - rod(0.3, 9, 16).rotate((90, 0, 0)).translate((1, 0, 0.9)))
    add_mesh(points, faces)
    view, picker, depsgraph = view_from(*angles), Picker(), bpy.context.evaluated_depsgraph_get()
    right, up, away = view.matrix[:3, :3] / np.linalg.norm(view.matrix[:3, :3], axis=1)[:, None]
    for point in points[::3]:
        hit = picker.pick(view, (apply(view.matrix, [point])[0, :2] + 1) * 400 + (1, 2))
        for aside in (right + 0.9 * up, right - 0.9 * up, 0.9 * up - right, -0.9 * up - right):
            start = Vector(hit.point + 2e-4 * aside - 0.01 * away)
            assert not scene.ray_cast(depsgraph, start, Vector(-away))[0]
