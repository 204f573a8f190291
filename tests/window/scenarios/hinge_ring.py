"""Drag a hinge by its ring: limits, steps, Esc, undo and Auto Keying. Then R and Ctrl+M."""

import math

import bpy
import numpy as np

import driver as user
from chest import PIN, add_chest


def hinge_angle():
    return math.degrees(bpy.data.objects["Lid Hinge"].rotation_euler.z)


def on_ring(degrees):
    radius = 80 * user.pixel_size(user.Vector(PIN))
    bearing = math.radians(degrees)
    return user.on_screen(PIN + radius * np.array([0, math.cos(bearing), math.sin(bearing)]))


def grab(start, end, **modifiers):
    x, y = on_ring(start)
    yield from user.move(x + 1, y)
    yield from user.move(x, y)
    user.send("LEFTMOUSE", "PRESS")
    for bearing in np.linspace(start, end, 5)[1:]:
        yield from user.move(*on_ring(bearing), **modifiers)


def let_go():
    user.send("LEFTMOUSE", "RELEASE")
    yield from user.settle()


def scenario():
    from bl_ext.user_default import rotaxis as rx
    from bl_ext.user_default.rotaxis.scene.joints.failed_mirrors import hinges_that_mirror_missed

    lid = add_chest()
    opened = user.world("Lid")
    rx.add_hinge([lid], rx.Axis(PIN, (1, 0, 0)), "Lid Hinge", limits=np.radians((-20, 105)))
    yield from user.look((0, 0.3, 0.9), 5, tilt=76, turn=65)
    yield from user.open_sidebar()
    with user.in_viewport():
        bpy.ops.ed.undo_push(message="Hinge")

    yield from grab(80, 120)
    user.close(hinge_angle(), 40, 1.5)
    yield from user.screenshot("ring-drag.png")
    yield from user.press("ESC")
    yield from let_go()
    assert np.allclose(user.world("Lid"), opened, atol=1e-6)

    yield from grab(80, 122, ctrl=True)
    yield from let_go()
    user.close(user.world("Lid"), user.turned(opened, PIN, PIN + np.eye(3)[0], 40))
    yield from grab(80, 200)
    yield from let_go()
    user.close(hinge_angle(), 105)
    yield from user.undo()
    user.close(hinge_angle(), 40)

    scene = bpy.context.scene
    yield from user.press("I")
    scene.frame_set(21)
    scene.tool_settings.use_keyframe_insert_auto = True
    yield from grab(80, 50, ctrl=True)
    yield from let_go()
    for frame, degrees in ((1, 40), (21, 10)):
        scene.frame_set(frame)
        user.close(hinge_angle(), degrees)
    scene.tool_settings.use_keyframe_insert_auto = False

    empty = bpy.data.objects["Lid Hinge"]
    aim = empty.rotation_euler[:2]
    scene.rotaxis_hinge_row = scene.objects.find(empty.name)
    yield from user.over_viewport()
    yield from user.press("R")
    yield from user.write("20")
    yield from user.press("RET")
    assert empty.rotation_euler[:2] == aim
    user.close(hinge_angle(), 30)
    yield from user.screenshot("ring.png")

    yield from user.press("M", ctrl=True)
    yield from user.press("X")
    yield from user.press("RET")
    assert hinges_that_mirror_missed() == [empty]
    yield from user.screenshot("missed-mirror.png")
    yield from user.undo()
    assert hinges_that_mirror_missed() == []
