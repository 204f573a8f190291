"""Pick and Rotate stays sound whatever happens part way through."""

import bpy
import numpy as np

import driver as user

ADDON = "bl_ext.user_default.rotaxis"


def delete():
    bpy.data.objects.remove(bpy.data.objects["Hatch"])


def change_editor():
    user.area().type = "CONSOLE"


def disable():
    bpy.ops.preferences.addon_disable(module=ADDON)


def load():
    bpy.ops.wm.open_mainfile(filepath="shut.blend", load_ui=False)


def scenario():
    yield from user.load_hatch()
    yield from user.over_viewport()
    yield from user.press("SPACE", ctrl=True)
    shut = user.world("Hatch")
    middle = (user.corner("Hatch", 3) + user.corner("Hatch", 7)) / 2
    bpy.ops.wm.save_as_mainfile(filepath="shut.blend")
    interruptions = bpy.ops.ed.undo, delete, load, change_editor, disable, bpy.ops.screen.area_close
    for editing in (False, True):
        for interrupt in interruptions:
            load()
            yield from user.look((0.45, 0.6, 1.0), 7.5)
            with user.in_viewport():
                bpy.ops.ed.undo_push()
                if editing:
                    bpy.ops.object.mode_set(mode="EDIT")
                    bpy.ops.mesh.select_all(action="SELECT")
                bpy.ops.ed.undo_push()
                bpy.ops.wm.tool_set_by_id(name="rotaxis.pick_tool")
                if interrupt is interruptions[-1]:
                    bpy.ops.screen.area_split(factor=0.8, direction="VERTICAL")
            yield from user.settle(5)
            yield from user.click(*user.on_screen(middle))
            yield from user.write("40")
            assert not user.is_at_rest(), (editing, interrupt)
            area = user.area()
            if interrupt is load:
                load()
            else:
                with user.in_viewport():
                    interrupt()
            yield from user.move(user.mouse[0] + 5, user.mouse[1])
            yield from user.move(user.mouse[0] + 5, user.mouse[1])
            assert user.is_at_rest(), (editing, interrupt)
            if interrupt is not delete:
                bpy.data.objects["Hatch"].update_from_editmode()
                assert np.array_equal(user.world("Hatch"), shut)
                assert (user.corner("Hatch", 3) + user.corner("Hatch", 7)) / 2 == middle
                user.close(bpy.data.objects["Hatch"].data.vertices[0].co, (-0.6, -0.6, -0.035))
            if interrupt is change_editor:
                area.type = "VIEW_3D"
            if interrupt is disable:
                bpy.ops.preferences.addon_enable(module=ADDON)
