"""Pick a drawer's slider, drag its arrow, animate it, drive it by a pinion, and mirror it."""

import bpy
import numpy as np

import driver as user


def add_box(name, low, high):
    bpy.ops.mesh.primitive_cube_add(
        location=np.add(low, high) / 2, scale=np.subtract(high, low) / 2
    )
    bpy.context.object.name = name


def build(rx):
    bpy.data.batch_remove(list(bpy.data.objects))
    add_box("Bed", (-1, -1, -0.2), (3, 1.6, 0))
    bpy.ops.mesh.primitive_cylinder_add(radius=0.4, depth=0.4, location=(0.6, 0.9, 0.2))
    bpy.context.object.name = "Pinion"
    rx.add_hinge([bpy.data.objects["Pinion"]], rx.Axis((0.6, 0.9, 0.4), (0, 0, 1)), "Pinion Hinge")
    add_box("Drawer", (-0.5, -0.5, 0), (1, 0.5, 0.4))
    bpy.ops.ed.undo_push()


def moved():
    return user.world("Drawer")[0, 3] - 0.25


def grab(by, **modifiers):
    """Take hold of the arrow, and go so far along X. The button stays down."""
    arrow = bpy.data.objects["Drawer Slider"].matrix_world
    start = arrow.translation + arrow.col[2].xyz * 60 * user.pixel_size(arrow.translation)
    x, y = user.on_screen(start)
    yield from user.move(x + 1, y)
    yield from user.move(x, y)
    user.send("LEFTMOUSE", "PRESS")
    for share in (0.5, 1):
        yield from user.move(*user.on_screen(np.add(start, (by * share, 0, 0))), **modifiers)


def let_go():
    user.send("LEFTMOUSE", "RELEASE")
    yield from user.move(*user.mouse)


def drag_the_arrow(rx):
    slider, scene = rx.Slider(bpy.data.objects["Drawer Slider"]), bpy.context.scene
    slider.axis, slider.limits = rx.Axis(slider.axis.point, (1, 0, 0)), (-0.3, 1.5)
    with user.in_viewport():
        bpy.ops.ed.undo_push()
    yield from grab(0.8)
    user.close(moved(), 0.8, 0.02)
    yield from user.screenshot("slider.png")
    yield from user.press("ESC")
    yield from let_go()
    user.close(moved(), 0)
    for by, held, expected, within in (
        (0.52, {"ctrl": True}, 0.5, 1e-5),
        (1, {"shift": True}, 0.6, 0.005),
        (1.2, {}, 1.5, 1e-5),
    ):
        yield from grab(by, **held)
        yield from let_go()
        user.close(moved(), expected, within)
    yield from user.undo()
    user.close(moved(), 0.6, 0.005)

    before = moved()
    yield from user.press("I")  # In Blender 5, Auto Keying starts no new curve.
    scene.unit_settings.length_unit = "CENTIMETERS"
    scene.tool_settings.use_keyframe_insert_auto = True
    yield from grab(0.1)
    yield from user.write("25")
    yield from let_go()
    scene.tool_settings.use_keyframe_insert_auto = False
    bpy.data.objects["Drawer Slider"].location.z = 0
    scene.frame_set(2)
    user.close(moved(), before + 0.25)


def scenario():
    from bl_ext.user_default import rotaxis as rx
    from bl_ext.user_default.rotaxis.ui.rigs.overview import overview

    with user.in_viewport():
        build(rx)
    yield from user.open_sidebar()
    yield from user.look((1.2, 0, 0), 8, tilt=55, turn=15)
    yield from user.push("pick_hinge")
    yield from user.click(*user.on_screen((0.25, -0.5, 0.4)))
    yield from user.click_in_redo_panel(1, 0.68)
    yield from user.screenshot("slider-redo.png")
    assert bpy.data.objects["Drawer"].parent.name == "Drawer Slider"
    yield from drag_the_arrow(rx)

    yield from user.choose("Animate", "swing")
    bpy.context.scene.frame_set(250)
    user.close(moved(), -0.3)

    user.select("Drawer", "Pinion")
    yield from user.choose("Couple", "follow")
    yield from user.screenshot("follow-clears-keys.png")
    yield from user.press("RET")
    rx.Hinge(bpy.data.objects["Pinion Hinge"]).angle = 1
    user.close(moved(), -0.3 + 0.4, 0.005)
    yield from user.screenshot("rack.png")

    user.select("Drawer", "Drawer Slider")
    yield from user.push("unlink_hinge", across=(0.82, 0.86))
    yield from user.over_viewport()
    yield from user.press("M", ctrl=True)
    yield from user.press("X")
    yield from user.press("RET")
    user.select("Pinion")
    yield from user.screenshot("slider-mirrored.png")
    assert "mirrored" in overview().rows["Drawer Slider"].fault
