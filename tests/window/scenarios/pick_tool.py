"""Pick and Rotate: each way to pick, dragging, typing, turning to a target, cancel and undo."""

import bpy
import bmesh
import numpy as np

import driver as user


def scenario():
    yield from user.load_hatch()
    shut = user.world("Hatch")
    start, end = user.corner("Hatch", 3), user.corner("Hatch", 7)
    middle = (start + end) / 2

    def is_turned(degrees, ends=(start, end), tolerance=1e-4):
        user.close(user.world("Hatch"), user.turned(shut, *ends, degrees), tolerance)

    def take_back():
        assert user.is_at_rest()
        yield from user.undo()
        assert np.array_equal(user.world("Hatch"), shut)

    # An edge, a typed angle, the redo panel.
    yield from user.push("pick_and_rotate")
    yield from user.move(*user.on_screen(middle))
    yield from user.screenshot("pick-hover.png")
    yield from user.click(*user.on_screen(middle))
    assert np.array_equal(user.world("Hatch"), shut)
    yield from user.write("-30,55")
    yield from user.press("BACK_SPACE")
    is_turned(-30.5)
    yield from user.screenshot("pick-typing.png")
    yield from user.press("RET")
    assert [obj.name for obj in bpy.context.view_layer.objects.selected] == ["Hatch"]
    yield from user.type_in_redo_panel("-80")
    is_turned(-80)
    yield from take_back()

    # Two vertices; a drag past a whole turn, with steps; orbit and zoom; flip; cancel.
    yield from user.start_picking()
    for point in (start, end):
        yield from user.click(*user.on_screen(point))
    beside = end + (end - start).orthogonal().normalized() * 0.9
    yield from user.round_about(beside, start, end, range(0, 403, 67))
    is_turned(402, tolerance=0.03)
    yield from user.move(*user.mouse, ctrl=True)
    is_turned(400)
    yield from user.move(*user.mouse)
    yield from user.move(*user.mouse, oskey=True)
    is_turned(400)
    view = user.area().spaces.active.region_3d
    before = view.view_distance, view.view_rotation.copy()
    yield from user.press("WHEELUPMOUSE")
    yield from user.drag("MIDDLEMOUSE", [(user.mouse[0] + n, user.mouse[1]) for n in (0, 9, 30)])
    assert view.view_distance < before[0]
    assert view.view_rotation != before[1]
    is_turned(402, tolerance=0.03)
    yield from user.write("20f")
    is_turned(-20)
    yield from user.press("RIGHTMOUSE")
    assert np.array_equal(user.world("Hatch"), shut)
    assert user.is_at_rest()

    # Two faces of an unselected object, in an orthographic view.
    view.view_perspective = "ORTHO"
    yield from user.look((0.45, 0.6, 1.0), 7.5, tilt=75, turn=75)
    yield from user.start_picking()
    for one, other in ((4, 7), (0, 5)):
        spot = user.corner("Walls", one).lerp(user.corner("Walls", other), 0.3)
        yield from user.click(*user.on_screen(spot))
        yield from user.screenshot(f"pick-face-{one}.png")
    yield from user.write("10")
    yield from user.press("LEFTMOUSE")
    is_turned(10, (user.corner("Walls", 5), user.corner("Walls", 4)))
    yield from take_back()

    # Turn until a corner touches the plane of a wall.
    yield from user.start_picking()
    yield from user.click(*user.on_screen(middle))
    yield from user.press("T")
    yield from user.click(*user.on_screen(user.corner("Hatch", 5)))
    target = user.corner("Roof", 7)
    yield from user.click(*user.on_screen(target))
    yield from user.screenshot("pick-aim.png")
    yield from user.press("RET")
    plane = (end - start).cross(target - start).normalized()
    user.close(plane.dot(user.corner("Hatch", 5) - start), 0)
    assert (user.corner("Hatch", 5) - end).dot(target - end) > 0
    yield from take_back()

    # The toolbar tool, in Edit Mode.
    yield from user.press("TAB")
    yield from user.press("A")
    with user.in_viewport():
        bpy.ops.wm.tool_set_by_id(name="rotaxis.pick_tool")
    yield from user.move(*user.on_screen(middle))
    yield from user.screenshot("pick-tool.png")

    def points():
        mesh = bmesh.from_edit_mesh(bpy.context.view_layer.objects.active.data)
        return shut @ np.transpose([(*vertex.co, 1) for vertex in mesh.verts])

    flat = points()
    yield from user.click(*user.on_screen(middle))
    yield from user.circle(middle, 0, 50)
    assert np.abs(points() - flat).max() > 0.5
    yield from user.press("ESC")
    assert np.array_equal(points(), flat)
    yield from user.click(*user.on_screen(middle))
    yield from user.circle(middle, 0, 50)
    yield from user.write("-45")
    yield from user.press("RET")
    user.close(points(), user.turned(flat, start, end, -45))
    yield from user.type_in_redo_panel("-60")
    user.close(points(), user.turned(flat, start, end, -60))
    yield from take_back()
    assert np.array_equal(points(), flat)
