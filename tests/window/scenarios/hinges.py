"""Make a hinge from the panel, limit it, drag it, animate it and remove it."""

import math

import bpy
import numpy as np

import driver as user


def scenario():
    yield from user.load_hatch()
    shut = user.world("Hatch")
    start, end = user.corner("Hatch", 7), user.corner("Hatch", 3)
    user.settings().point, user.settings().direction = start, end - start
    yield from user.toggle_panel("More")
    yield from user.toggle_panel("Matrix")
    yield from user.screenshot("matrix.png")
    yield from user.push("add_hinge(")
    user.close(user.world("Hatch"), shut)

    yield from user.find("use_limits", across=(0.25,))
    yield from user.press("LEFTMOUSE")
    yield from user.settle()
    yield from user.find("lowest")
    yield from user.type_here("0")
    yield from user.find("rotaxis.angle", across=(0.65,), below=user.mouse[1] + 230)
    yield from user.type_here("120")
    user.close(user.world("Hatch"), user.turned(shut, start, end, 90))
    yield from user.type_here("55")
    yield from user.push("key_hinge", across=(0.8,))
    user.settings().direction = (0, 0, 0)
    yield from user.look((0, 0.6, 1.3), 6, tilt=76, turn=85)
    yield from user.over_viewport()
    yield from user.screenshot("hinge.png")

    with user.in_viewport():
        bpy.ops.rotaxis.animate_hinge("INVOKE_DEFAULT", True, kind="SWING", frame_end=21)
    bpy.context.scene.frame_set(11)
    user.close(math.degrees(bpy.data.objects["Hatch Hinge"].rotation_euler.z), 27.5)
    yield from user.screenshot("hinge-animate.png")
    with user.in_viewport():
        bpy.ops.rotaxis.remove_hinge("INVOKE_DEFAULT", True)
    yield from user.settle()
    assert np.array_equal(user.world("Hatch"), shut)
    yield from user.undo()
    assert bpy.data.objects["Hatch"].parent.name == "Hatch Hinge"

    # Two more hinges inside it, the middle one turned until the outer two line up.
    from bl_ext.user_default import rotaxis as rx

    hatch = bpy.data.objects["Hatch"]
    outer = rx.Hinge(hatch.parent).axis
    across = outer.planes()[0].normal
    middle = rx.add_hinge([hatch], rx.Axis(outer.point, across), "Middle")
    rx.add_hinge([hatch], rx.Axis(outer.point, np.cross(outer.direction, across)), "Inner")
    middle.angle = math.radians(88)
    yield from user.screenshot("gimbal.png")
