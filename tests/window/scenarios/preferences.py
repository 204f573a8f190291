"""Give Pick and Rotate a shortcut, rename the tab, and find the right-click menu's entry."""

import bpy

import driver as user

ADDON = "bl_ext.user_default.rotaxis"


def shortcut():
    items = bpy.context.window_manager.keyconfigs.user.keymaps["3D View"].keymap_items
    (item,) = (each for each in items if each.idname == "rotaxis.pick_and_rotate")
    return item


def scenario():
    yield from user.load_hatch()
    assert shortcut().type == "NONE"
    yield from user.over_viewport()
    yield from user.press("RIGHTMOUSE")
    yield from user.screenshot("context-menu.png")
    yield from user.press("ESC")
    with user.in_viewport():
        bpy.ops.wm.call_menu(name="ROTAXIS_MT_main")
    yield from user.press("J")
    yield from user.screenshot("menu.png")
    yield from user.press("ESC")
    yield from user.press("ESC")

    bpy.context.preferences.addons[ADDON].preferences.tab = "Edit"
    shortcut().type, shortcut().alt = "Q", True
    yield from user.settle(5)
    assert bpy.types.ROTAXIS_PT_main.bl_category == "Edit"
    user.region("UI").active_panel_category = "Edit"
    user.area().tag_redraw()
    yield from user.settle()
    yield from user.find("pick_and_rotate")
    yield from user.over_viewport()
    yield from user.press("Q", alt=True)
    assert not user.is_at_rest()
    yield from user.press("ESC")

    bpy.context.preferences.active_section = "ADDONS"
    bpy.context.window_manager.addon_search = "Rotaxis"
    bpy.ops.preferences.addon_expand(module=ADDON)
    user.area().type = "PREFERENCES"
    yield from user.screenshot("preferences.png")
