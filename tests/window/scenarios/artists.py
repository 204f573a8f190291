"""A subdivided door on a six-sided pin: picks, drags at eye level, the tool, and Pick a Hinge."""

import math

import bpy
import numpy as np
from mathutils import Vector

import driver as user

FOOT, TOP = Vector((-0.06, 0, 0)), Vector((-0.06, 0, 2))
ON_PIN, HANDLE = (-0.06, -0.04, 1.3), Vector((0.8, -0.03, 1.05))


def soft(name, width):
    obj = bpy.context.object
    obj.name = name
    bevel = obj.modifiers.new("Bevel", "BEVEL")
    bevel.width, bevel.segments = width, 3
    obj.modifiers.new("Smooth", "SUBSURF").levels = 2
    bpy.ops.object.shade_smooth()


def build():
    bpy.data.batch_remove(list(bpy.data.objects))
    bpy.ops.mesh.primitive_cylinder_add(vertices=6, radius=0.06, depth=2.1, location=(-0.06, 0, 1))
    soft("Post", 0.01)
    bpy.ops.mesh.primitive_cube_add(location=(0.45, 0, 1), scale=(0.45, 0.03, 1))
    soft("Door", 0.015)
    bpy.ops.ed.undo_push()


def opened():
    return math.degrees(bpy.data.objects["Door"].matrix_world.to_euler().z)


def scenario():
    yield from user.load_hatch()
    with user.in_viewport():
        build()
    yield from user.look((0.6, 0, 1.1), 4.2, tilt=84, turn=15)
    shut = user.world("Door")

    yield from user.push("pick_and_rotate")
    yield from user.move(*user.on_screen((0.897, -0.027, 1.4)))
    assert "Rounded edge" in user.header(), user.header()
    yield from user.screenshot("rounded-edge.png")
    yield from user.move(*user.on_screen(ON_PIN))
    assert "Pin, Ø" in user.header(), user.header()
    yield from user.screenshot("soft-pin.png")
    yield from user.press("LEFTMOUSE")
    yield from user.round_about(HANDLE, FOOT, TOP, range(0, -61, -10))
    user.close(opened(), -60, 3)
    yield from user.screenshot("door-drag.png")
    yield from user.write("-90/2")
    yield from user.press("RET")
    user.close(user.world("Door"), user.turned(shut, FOOT, TOP, -45), 1e-3)

    # One point and a key: the second X takes the door's own.
    yield from user.start_picking()
    yield from user.press("P")
    yield from user.click(*user.on_screen(ON_PIN), oskey=True)
    yield from user.write("xx")
    assert "local X" in user.header(), user.header()
    yield from user.write("5")
    yield from user.press("RET")
    user.close(user.settings().direction, (0.5**0.5, -(0.5**0.5), 0), 1e-3)
    yield from user.undo()
    yield from user.undo()
    assert np.array_equal(user.world("Door"), shut)

    # The tool: letting go of a drag confirms, and a click elsewhere selects.
    yield from user.look((0.6, 0, 1.1), 4.2, tilt=65, turn=15)
    user.settings().show_preview = False
    with user.in_viewport():
        bpy.ops.wm.tool_set_by_id(name="rotaxis.pick_tool")
    yield from user.move(*user.on_screen(ON_PIN))
    yield from user.screenshot("tool-hover.png")
    path = [user.turned([*HANDLE, 1], FOOT, TOP, angle)[:3] for angle in (0, -15, -30)]
    yield from user.drag("LEFTMOUSE", [user.on_screen(spot) for spot in (ON_PIN, *path)])
    assert user.is_at_rest()
    user.close(opened(), -30, 3)
    yield from user.undo()
    for spot, selected in (((1.3, 0, 1), []), ((0.45, -0.03, 0.9), ["Door"])):
        yield from user.click(*user.on_screen(spot))
        yield from user.settle(30)
        assert user.is_at_rest()
        assert [obj.name for obj in bpy.context.view_layer.objects.selected] == selected
    yield from user.click(*user.on_screen((0.5, -0.03, 0.7)))
    assert user.is_at_rest()

    # H keeps the angle. Pick a Hinge needs one click, and mounts the hinge on the post.
    yield from user.start_picking()
    yield from user.click(*user.on_screen(ON_PIN))
    yield from user.write("-25h")
    user.close(opened(), -25, 1e-2)
    yield from user.undo()
    yield from user.push("pick_hinge")
    yield from user.click(*user.on_screen(ON_PIN))
    assert user.is_at_rest()
    yield from user.type_in_redo_panel("40")
    user.close(abs(opened()), 40, 1e-2)
    yield from user.screenshot("pick-hinge.png")
    bpy.data.objects["Post"].location.z += 1
    bpy.context.view_layer.update()
    user.close(user.world("Door")[2, 3], 2)
