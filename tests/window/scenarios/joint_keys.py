"""R, I and the arrow keys on jointed parts, in Blender's keymap and in Industry Compatible."""

import math

import bpy

import driver as user
from chest import PIN, add_chest

ADDON = "bl_ext.user_default.rotaxis"
END, ABOVE = (1, *PIN[1:]), (*PIN[:2], 1.6)


def turn(text):
    yield from user.over_viewport()
    yield from user.press("R")
    yield from user.write(text)
    yield from user.press("RET")


def our_keys():
    keymaps = bpy.context.window_manager.keyconfigs.addon.keymaps
    return [item for each in keymaps for item in each.keymap_items if "rotaxis" in item.idname]


def scenario():
    from bl_ext.user_default import rotaxis as rx

    lid, scene, objects = add_chest(), bpy.context.scene, bpy.data.objects
    opened, own = user.world("Lid"), lid.matrix_basis.copy()
    hinge = rx.add_hinge([lid], rx.Axis(PIN, (1, 0, 0)), "Lid Hinge", objects["Chest"], (-0.3, 1))
    pin = rx.add_hinge([objects["Pin"]], rx.Axis(PIN, (1, 0, 0)), "Pin Hinge", objects["Chest"])
    pin.follow(hinge, 2)
    yield from user.look((0, 0.3, 0.9), 5, tilt=76, turn=65)
    user.select("Lid")

    yield from turn("30")
    user.close(user.world("Lid"), user.turned(opened, PIN, END, 30))
    yield from user.press("I")
    scene.frame_set(11)
    yield from turn("200")
    user.close(hinge.angle, 1)
    yield from user.press("I")
    assert (lid.animation_data, lid.matrix_basis) == (None, own)
    back, on = ("DOWN_ARROW", "UP_ARROW")[:: 1 if bpy.app.version < (5, 0) else -1]
    yield from user.press(back)
    user.close((scene.frame_current, hinge.angle), (1, math.radians(30)))
    yield from user.press(on)
    assert scene.frame_current == 11

    yield from user.move(*user.on_screen(ABOVE))
    yield from user.press("R")
    yield from user.round_about(ABOVE, PIN, END, (-15, -30))
    yield from user.screenshot("r-key.png")
    yield from user.press("LEFTMOUSE")
    user.close(math.degrees(hinge.angle - 1), -30, 1.5)
    assert lid.select_get()

    user.select("Pin")
    before = user.world("Pin")
    yield from user.press("R")
    assert user.is_at_rest()
    yield from user.screenshot("r-on-a-follower.png")
    yield from user.press("ESC")
    user.close(user.world("Pin"), before)

    user.select("Lid", "Chest")
    yield from turn("10")
    assert any(objects["Chest"].rotation_euler)
    user.select("Lid")
    preferences = bpy.context.preferences.addons[ADDON].preferences
    preferences.use_joint_keys = False
    yield from turn("10")
    assert lid.matrix_basis != own
    preferences.use_joint_keys = True

    bpy.utils.keyconfig_set(bpy.utils.preset_find("Industry_Compatible", "keyconfig"))
    scene.frame_set(21)
    hinge.angle = 0.25
    yield from user.settle(5)
    yield from user.press("R")
    assert bpy.context.workspace.tools.from_space_view3d_mode("OBJECT").idname == "builtin.scale"
    yield from user.press("S")
    scene.frame_set(30)
    user.close(hinge.angle, 0.25)
    assert lid.animation_data is None

    assert our_keys()
    bpy.ops.preferences.addon_disable(module=ADDON)
    assert not our_keys()
