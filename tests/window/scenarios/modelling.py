"""Fold, axes from shapes, angles from geometry, copies and matrices, with the docs' pictures."""

import math

import bpy
import bmesh
import numpy as np

import driver as user


def select(obj, kind, wanted):
    bpy.ops.mesh.select_mode(type=kind[:-1].upper())
    bpy.ops.mesh.select_all(action="DESELECT")
    mesh = bmesh.from_edit_mesh(obj.data)
    for item in getattr(mesh, kind):
        if wanted(np.mean([vertex.co for vertex in item.verts], axis=0)):
            item.select_set(True)
    bmesh.update_edit_mesh(obj.data)
    bpy.ops.ed.undo_push()


def start_afresh(add, **options):
    with user.in_viewport():
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        bpy.data.batch_remove(list(bpy.data.objects))
        user.settings().direction, user.settings().angle = (0, 0, 0), 0
        add(**options)
        bpy.ops.ed.undo_push()
        return bpy.context.object


def scenario():
    yield from user.load_hatch()
    yield from user.look((0.3, 0.5, 0.5), 7.5)
    yield from fold()
    yield from copies()
    yield from flush()
    yield from matrices()


def fold():
    sheet = start_afresh(
        bpy.ops.mesh.primitive_grid_add, x_subdivisions=3, y_subdivisions=3, size=3
    )
    yield from user.over_viewport()
    yield from user.press("TAB")
    with user.in_viewport():
        select(sheet, "edges", lambda middle: abs(middle[1] - 0.5) < 0.01)
    yield from user.toggle_panel("Fold, Copy, Align")
    yield from user.push("rotaxis.fold")
    yield from user.type_in_redo_panel("70")
    yield from user.screenshot("fold.png")
    yield from user.click(user.region("HUD").x + 160, user.region("HUD").y + 20)
    sheet = bpy.context.view_layer.objects.active
    heights = [vertex.co.z for vertex in bmesh.from_edit_mesh(sheet.data).verts]
    user.close(max(heights), 2 * math.sin(math.radians(70)))


def copies():
    tilt = (0.5, 0.3, 0)
    hub = start_afresh(bpy.ops.mesh.primitive_cylinder_add, radius=0.6, depth=0.6, rotation=tilt)
    yield from user.over_viewport()
    yield from user.press("TAB")
    with user.in_viewport():
        select(hub, "faces", lambda middle: middle[0] > 0.2)
    yield from user.push("axis_from_selection")
    user.close(user.settings().direction, user.world("Cylinder")[:3, 2])
    yield from user.screenshot("axis.png")
    with user.in_viewport():
        bpy.ops.object.mode_set(mode="OBJECT")
        place = user.world("Cylinder")[:3, 0]
        bpy.ops.mesh.primitive_cube_add(size=1, location=place, rotation=tilt, scale=(1, 0.08, 0.4))
        bpy.ops.ed.undo_push()
    yield from user.push("copy_around")
    yield from user.type_in_redo_panel("8")
    assert len(bpy.data.objects) == 10
    yield from user.screenshot("copies.png")
    yield from user.toggle_panel("Fold, Copy, Align")


def flush():
    start_afresh(bpy.ops.mesh.primitive_cube_add, scale=(1, 1, 0.4))
    with user.in_viewport():
        bpy.ops.mesh.primitive_cube_add(location=(0, 0, 0.5), scale=(1, 1, 0.1))
        shut = user.world("Cube.001")
        bpy.ops.rotaxis.rotate(angle=-1.2, point=(0, 1, 0.4), direction=(1, 0, 0))
        bpy.ops.object.select_all(action="SELECT")
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_mode(type="FACE")
        bpy.ops.mesh.select_all(action="DESELECT")
        bpy.ops.ed.undo_push()
    yield from user.look((0.3, 0.5, 0.8), 8, turn=35)
    yield from user.click(*user.on_screen((user.world("Cube.001") @ (0, 0, -0.1, 1))[:3]))
    yield from user.click(*user.on_screen((0, -0.5, 0.4)), shift=True)
    yield from user.toggle_panel("Angle from Geometry")
    yield from user.push("angle_to_flush")
    yield from user.screenshot("flush.png")
    with user.in_viewport():
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.data.objects["Cube"].select_set(False)
        bpy.ops.rotaxis.rotate()
    user.close(user.world("Cube.001"), shut)
    yield from user.toggle_panel("Angle from Geometry")


def matrices():
    start_afresh(bpy.ops.mesh.primitive_monkey_add)
    yield from user.toggle_panel("More")
    yield from user.toggle_panel("Matrix")
    yield from user.find("paste_matrix")
    bpy.context.window_manager.clipboard = "[0 −1 0 1; 1 0 0 1; 0 0 1 0.5; 0 0 0 1]"
    yield from user.press("LEFTMOUSE")
    user.close(user.settings().point, (0, 1, 0))
    yield from user.screenshot("paste.png")
    yield from user.find("copy_matrix")
    yield from user.press("LEFTMOUSE")
    assert bpy.context.window_manager.clipboard.startswith("[[0.0, -1.0, 0.0, 1.0],")
    yield from user.search("apply matrix")
    user.close(user.world("Suzanne")[:3, 3], (1, 1, 0.5))
    yield from user.toggle_panel("Matrix")
    yield from user.toggle_panel("Mirror, Flatten, Shear")
    yield from user.toggle_panel("Axis")
    start_afresh(bpy.ops.mesh.primitive_cube_add, size=1.5, location=(0, 0, 0.75))
    user.settings().plane_normal, user.settings().apply_to = (0, 0, 1), "MESHES"
    with user.in_viewport():
        bpy.ops.rotaxis.transform_by_plane("INVOKE_DEFAULT", True, kind="SHEAR", amount=0.5)
    yield from user.screenshot("shear.png")
    user.close((user.corner("Cube", 1) - user.corner("Cube", 0)).xy.length, 0.75)
