"""On hinged parts: the drawn axis is used, Alt+Enter, Key the Turn, and two leaders."""

import math

import bpy

import driver as user

PINS = {"Left": -1.5, "Right": 0, "Flap": 1.5}


def build(rx):
    bpy.data.batch_remove(list(bpy.data.objects))
    for name, x in PINS.items():
        bpy.ops.mesh.primitive_cube_add(location=(x + 0.5, 0, 1), scale=(0.5, 0.05, 1))
        bpy.context.object.name = name
        rx.add_hinge(
            [bpy.data.objects[name]], rx.Axis((x, 0, 1), (0, 0, 1)), f"{name} Hinge", None, (0, 1)
        )
    user.settings().point, user.settings().direction = (0, 3, 0), (1, 0, 0)
    bpy.ops.ed.undo_push()


def angles():
    return [math.degrees(bpy.data.objects[f"{name} Hinge"].rotation_euler.z) for name in PINS]


def scenario():
    from bl_ext.user_default import rotaxis as rx

    with user.in_viewport():
        build(rx)
    yield from user.open_sidebar()
    yield from user.look((1, 0, 1), 9, tilt=60, turn=10)
    user.select("Left")
    yield from user.choose("Joint", "back to rest")  # Other work, which hides the panel's axis.
    yield from user.choose("Joint", "move to axis")
    user.close(rx.Hinge(bpy.data.objects["Left Hinge"]).axis.direction, (0, 0, 1))
    yield from user.screenshot("axis-shown-first.png")
    yield from user.choose("Joint", "back to rest")
    yield from user.find("rotaxis.angle")
    yield from user.type_here("20")
    yield from user.push("rotaxis.rotate(")
    user.close(angles(), (20, 0, 0))

    user.select("Right", "Left")
    yield from user.find("highest")
    yield from user.press("LEFTMOUSE")
    yield from user.write("30")
    yield from user.press("RET", alt=True)
    user.close(
        [bpy.data.objects[name].rotaxis.highest for name in PINS], [math.pi / 6, math.pi / 6, 1]
    )

    user.select("Right")
    user.settings().angle = math.radians(120)
    yield from user.choose("Joint", "use as axis")
    yield from user.choose("Animate", "key the turn")
    assert bpy.data.objects["Right"].animation_data is None
    bpy.context.scene.frame_set(7)
    user.close(angles(), (20, 15, 0))
    yield from user.push("show_rig_keys")

    for leader in ("Left", "Right"):
        user.select("Flap", leader)
        yield from user.choose("Couple", "follow")
    yield from user.click_in_redo_panel(1, 0.5)
    yield from user.screenshot("two-leaders.png")
    assert len(rx.Hinge(bpy.data.objects["Flap Hinge"]).leaders) == 2

    user.select("Left")
    yield from user.push("pick_hinge")
    yield from user.click(*user.on_screen((user.world("Left") @ (0, -0.05, 1, 1))[:3]))
    outer = bpy.data.objects["Left"].parent.parent
    assert bpy.data.objects["Left"].parent.name == "Left Hinge" and outer is not None
    yield from user.click_in_redo_panel(4, 0.5)
    yield from user.screenshot("outside.png")
    assert bpy.data.objects["Left"].parent.parent.name == "Left Hinge"
