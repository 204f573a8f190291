"""Quad View, a large UI, a heavy mesh, and Rotate Selection with its redo."""

import bpy
import bmesh
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d

import driver as user


def scenario():
    yield from user.load_hatch()
    shut = user.world("Hatch")
    start, end = user.corner("Hatch", 3), user.corner("Hatch", 7)
    middle = (start + end) / 2

    with user.in_viewport():
        bpy.ops.screen.region_quadview()
    yield from user.settle(5)
    top = next(r for r in user.area().regions if r.data and r.data.view_matrix[2][2] > 0.99)
    top.data.view_location = middle
    yield from user.settle()
    yield from user.start_picking()
    x, y = location_3d_to_region_2d(top, top.data, middle)
    yield from user.click(top.x + x, top.y + y)
    yield from user.write("-40")
    yield from user.screenshot("quad.png")
    yield from user.press("RET")
    user.close(user.world("Hatch"), user.turned(shut, start, end, -40))
    yield from user.undo()
    with user.in_viewport():
        bpy.ops.screen.region_quadview()
    yield from user.look((0.45, 0.6, 1.0), 7.5)

    def points():
        mesh = bmesh.from_edit_mesh(bpy.data.objects["Hatch"].data)
        return shut @ np.transpose([(*vertex.co, 1) for vertex in mesh.verts])

    user.settings().point, user.settings().direction = start, end - start
    with user.in_viewport():
        bpy.ops.ed.undo_push()
    yield from user.press("TAB")
    yield from user.press("A")
    flat = points()
    yield from user.find("rotaxis.angle")
    yield from user.type_here("-20")
    yield from user.push("rotate_selection")
    user.close(points(), user.turned(flat, start, end, -20))
    yield from user.type_in_redo_panel("-50")
    user.close(points(), user.turned(flat, start, end, -50))
    yield from user.undo()
    assert np.array_equal(points(), flat)
    user.close(np.degrees(user.settings().angle), -20)

    with user.in_viewport():
        bpy.ops.mesh.subdivide(number_cuts=80)
    bpy.context.preferences.view.ui_scale = 1.5
    user.settings().angle = -0.5
    yield from user.screenshot("heavy.png")
    assert user.count_color("heavy.png", "gizmo_secondary") > 200
