"""A curve's points and a posed bone about the hatch's edge, with cancel and undo."""

import bpy
import numpy as np

import driver as user


def curve_points():
    curve = bpy.context.object
    points = curve.data.splines[0].bezier_points
    ends = [getattr(each, name) for each in points for name in ("handle_left", "co")]
    return np.array(curve.matrix_world) @ np.array([(*end, 1) for end in ends]).T


def bone_pose():
    rig = bpy.context.object
    return np.array(rig.matrix_world @ rig.pose.bones[0].matrix)


def turn_cancel_and_undo(read, name):
    start, end = user.corner("Hatch", 3), user.corner("Hatch", 7)
    with user.in_viewport():
        bpy.ops.ed.undo_push()
    before = read()
    for key in ("ESC", "RET"):
        yield from user.start_picking()
        yield from user.click(*user.on_screen((start + end) / 2))
        yield from user.write("-40")
        user.close(read(), user.turned(before, start, end, -40))
        yield from user.screenshot(f"{name}.png")
        yield from user.press(key)
        assert np.array_equal(read(), before) == (key == "ESC")
    user.close(read(), user.turned(before, start, end, -40))
    yield from user.undo()
    user.close(read(), before, 1e-6)

    user.settings().point, user.settings().direction = start, end - start
    user.settings().angle = 0.6
    yield from user.screenshot(f"{name}-ghost.png")
    yield from user.push("rotaxis.rotate_selection" if name == "curve" else "rotaxis.rotate(")
    user.close(read(), user.turned(before, start, end, np.degrees(0.6)))
    user.settings().angle = 0
    with user.in_viewport():
        bpy.ops.object.mode_set(mode="OBJECT")


def scenario():
    yield from user.load_hatch()
    with user.in_viewport():
        bpy.ops.curve.primitive_bezier_circle_add(radius=0.5, location=(1, -1, 1.6))
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.curve.select_all(action="SELECT")
    yield from turn_cancel_and_undo(curve_points, "curve")
    with user.in_viewport():
        bpy.ops.object.armature_add(location=(1, -0.5, 1))
        bpy.ops.object.mode_set(mode="POSE")
        bpy.ops.pose.select_all(action="SELECT")
    yield from turn_cancel_and_undo(bone_pose, "bone")
