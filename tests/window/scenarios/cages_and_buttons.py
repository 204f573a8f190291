"""Pick on the cage in Edit Mode, and see what only the buttons do: remember, select, lay down."""

import math

import bpy
import bmesh
import numpy as np

import driver as user


def start_with(primitive, editing=False, **options):
    with user.in_viewport():
        if bpy.context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        bpy.data.batch_remove(list(bpy.data.objects))
        getattr(bpy.ops.mesh, f"primitive_{primitive}_add")(**options)
        bpy.ops.ed.undo_push()
        if editing:
            bpy.ops.object.mode_set(mode="EDIT")
            bpy.ops.ed.undo_push()
        return bpy.context.object.name


def edited_points(name):
    return np.array([each.co for each in bmesh.from_edit_mesh(bpy.data.objects[name].data).verts])


def cage():
    cube = bpy.data.objects[start_with("cube", editing=True)]
    cube.modifiers.new("Array", "ARRAY").show_on_cage = True
    cube.modifiers["Array"].relative_offset_displace = 0, 1.2, 0
    bevel = cube.modifiers.new("Bevel", "BEVEL")
    bevel.width, bevel.show_on_cage = 0.06, True
    before = edited_points("Cube")
    yield from user.look((0, 1, 0), 10)
    with user.in_viewport():
        bpy.ops.wm.tool_set_by_id(name="rotaxis.pick_tool")
    x, y = user.on_screen((1, 2.4, 1))
    yield from user.move(x, y + 1)
    yield from user.move(x, y)
    yield from user.screenshot("cage.png")
    yield from user.click(x, y - 3)
    yield from user.write("90")
    yield from user.press("RET")
    expected = user.turned(np.vstack([before.T, np.ones(8)]), (1, 0, 1), (1, 1, 1), 90)
    user.close(edited_points("Cube"), expected[:3].T)
    with user.in_viewport():
        bpy.ops.wm.tool_set_by_id(name="builtin.select_box")


def fold_and_hinge_bone():
    start_with("grid", editing=True, x_subdivisions=5, y_subdivisions=1, size=5)
    with user.in_viewport():
        bpy.ops.mesh.select_mode(type="EDGE")
    yield from user.look((0, 0, 0), 11)
    yield from user.click(*user.on_screen((1.5, 0, 0)))
    yield from user.search("rotaxis model fold")
    yield from user.type_in_redo_panel("30")
    yield from user.click(*user.on_screen((-1.5, 0, 0)))
    yield from user.search("rotaxis model fold")
    user.close(edited_points("Grid")[[0, 5], 2], [0.5, 0.5])

    yield from user.click(*user.on_screen((0.5, 0, 0)))
    yield from user.search("hinge bone")
    rig = bpy.data.objects["Grid Rig"]
    with user.in_viewport():
        bpy.ops.object.mode_set(mode="OBJECT")
        bpy.context.view_layer.objects.active = rig
        bpy.ops.object.mode_set(mode="POSE")
        bpy.ops.pose.select_all(action="DESELECT")
    bone = rig.pose.bones["Hinge"]
    (bone if hasattr(bone, "select") else bone.bone).select = True
    for turn, degrees in ((55, 90), (235, 180)):  # From either side.
        yield from user.look((0, 0, 0), 11, turn=turn)
        yield from user.over_viewport()
        yield from user.press("R")
        yield from user.write("90")
        yield from user.press("RET")
        user.close(rig.pose.bones["Hinge"].rotation_euler, (0, math.radians(degrees), 0))


def floor_and_stairs():
    start_with("cylinder", radius=0.4, location=(2, 0, 2), rotation=(0, 1, 0))
    user.settings().angle = 1
    yield from user.look((0, 0, 1), 12)
    end = user.on_screen(user.world("Cylinder")[:3] @ (0, 0, 1, 1))
    yield from user.start_picking()
    yield from user.move(*end)
    assert "Pin" in user.header(), user.header()
    yield from user.screenshot("pin-end.png")
    yield from user.press("ESC")
    yield from user.search("pick and align")
    yield from user.click(*end)
    yield from user.screenshot("floor-offered.png")
    yield from user.press("Z")
    yield from user.press("RET")
    user.close(user.world("Cylinder")[:3, 2:], [[0, 2], [0, 0], [-1, 1]])
    yield from user.type_in_redo_panel("0.5", row=1)
    user.close(user.world("Cylinder")[:3, 3], (2, 0, 1.5))
    yield from user.screenshot("floor.png")
    from bl_ext.user_default.rotaxis.ui import attention

    assert attention.current_phase() is attention.Phase.TURNED  # So there is no ghost.

    user.settings().point = 0, 0, 0
    yield from user.search("copy around")
    yield from user.type_in_redo_panel("0.3", row=3)
    yield from user.screenshot("stairs.png")
    heights = sorted(obj.location.z for obj in bpy.context.view_layer.objects.selected)
    user.close(heights, [1.8, 2.1, 2.4, 2.7, 3])


def two_keyed_turns():
    start_with("cube")
    yield from user.search("key the turn")
    yield from user.type_in_redo_panel("40")
    yield from user.type_in_redo_panel("6", row=2)
    yield from user.search("key the turn")
    assert bpy.context.scene.frame_current == 11
    user.close(bpy.data.objects["Cube"].rotation_euler.z, math.radians(80))
    user.settings().angle = math.radians(5)
    yield from user.search("key the turn")
    user.close(bpy.data.objects["Cube"].rotation_euler.z, math.radians(85))


def scenario():
    yield from user.open_sidebar()
    yield from cage()
    yield from fold_and_hinge_bone()
    yield from floor_and_stairs()
    yield from two_keyed_turns()
