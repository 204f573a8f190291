"""Pick two vertices, set the angle, rotate, adjust and undo; then the same from two faces."""

import bpy
import numpy as np

import driver as user


def scenario():
    yield from user.load_hatch()
    yield from user.screenshot("empty.png")
    shut = user.world("Hatch")
    start, end = user.corner("Hatch", 7), user.corner("Hatch", 3)

    yield from user.over_viewport()
    yield from user.press("TAB")
    yield from user.click(*user.on_screen(start))
    yield from user.click(*user.on_screen(end), shift=True)
    yield from user.push("axis_from_selection")
    user.close(user.settings().point, start)
    user.close(user.settings().direction, (end - start).normalized())
    yield from user.find("rotaxis.angle")
    yield from user.type_here("85")
    yield from user.over_viewport()
    yield from user.screenshot("panel.png")

    for mode in ("EDIT_MESH", "OBJECT"):
        assert bpy.context.mode == mode
        yield from user.push("rotaxis.rotate(")
        user.close(user.world("Hatch"), user.turned(shut, start, end, 85))
        yield from user.type_in_redo_panel("70")
        user.close(user.world("Hatch"), user.turned(shut, start, end, 70))
        yield from user.screenshot("redo.png")
        yield from user.undo()
        assert np.array_equal(user.world("Hatch"), shut)
        user.close(np.degrees(user.settings().angle), 85)
        yield from user.press("TAB")

    yield from user.press("THREE")
    yield from user.click(*user.on_screen((start + user.corner("Hatch", 1)) / 2))
    side = (start + user.corner("Hatch", 6)).lerp(
        user.corner("Hatch", 5) + user.corner("Hatch", 4), 0.8
    ) / 2
    yield from user.click(*user.on_screen(side), shift=True)
    yield from user.search("axis from two faces")
    along = (user.corner("Hatch", 7) - user.corner("Hatch", 5)).normalized()
    user.close(user.settings().direction, along)
    user.close(np.cross(user.settings().point - start, along), 0)
    yield from user.screenshot("faces.png")
    yield from user.undo()
    user.close(user.settings().direction, (end - start).normalized())
