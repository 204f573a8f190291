"""G drags an arm by its claw: under the mouse, along an axis, with fewer joints, keyed, undone."""

import bpy
import numpy as np

import driver as user


def add_arm(rx):
    bpy.data.batch_remove(list(bpy.data.objects))
    hinges, part = [], None
    for height, name in enumerate(("Turret", "Arm", "Forearm", "Claw")):
        mount = part
        with user.in_viewport():
            bpy.ops.mesh.primitive_cube_add(location=(0, 0, height + 0.5), scale=(0.15, 0.15, 0.48))
        part = bpy.context.view_layer.objects.active
        part.name = name
        axis = rx.Axis((0, 0, height), (0, 1, 0) if height else (0, 0, 1))
        hinges.append(rx.add_hinge([part], axis, f"{name} Hinge", mount, (-2, 2)))
    rx.Rig(part).pose(dict(zip(hinges, (0, -0.4, 1.2, 0.8), strict=True)))
    return [hinge.object.name for hinge in hinges]


def spot():
    return (user.world("Claw") @ (0, -0.15, 0.3, 1))[:3]


def grab():
    yield from user.move(*user.on_screen(spot()))
    yield from user.press("G")


def slide(across, up, **modifiers):
    for x, y in np.linspace(user.mouse, np.add(user.mouse, (across, up)), 4)[1:]:
        yield from user.move(x, y, **modifiers)


def scenario():
    from bl_ext.user_default import rotaxis as rx

    names = add_arm(rx)

    def angles():
        return np.array([bpy.data.objects[name].rotation_euler.z for name in names])

    yield from user.look((0.5, 0, 1.8), 8, tilt=75, turn=20)
    with user.in_viewport():
        bpy.ops.ed.undo_push(message="Arm")
    start, first_angles, first_spot = user.world("Claw"), angles(), spot()

    yield from grab()
    yield from slide(30, -60)
    user.close(user.on_screen(spot()), user.mouse, 2)
    yield from user.screenshot("drag-machine.png")
    before = user.on_screen(spot())
    yield from slide(-100, 0, shift=True)
    user.close(np.subtract(user.on_screen(spot()), before), (-10, 0), 1)
    user.hold({})
    yield from user.press("Z")
    user.close(spot()[:2], first_spot[:2], 0.02)
    yield from user.press("A")
    yield from user.settle(6)
    user.close(user.world("Claw")[:3, :3], start[:3, :3], 0.01)
    yield from user.press("ESC")
    assert (angles() == first_angles).all()

    user.area().spaces.active.region_3d.view_perspective = "ORTHO"
    yield from user.settle()
    yield from grab()
    yield from user.press("Z", shift=True)
    yield from slide(-25, -8)
    user.close(user.on_screen(spot()), user.mouse, 2)
    user.close(spot()[2], first_spot[2], 0.02)
    yield from user.press("RIGHTMOUSE")

    yield from grab()
    yield from user.press("WHEELDOWNMOUSE")
    yield from user.press("WHEELDOWNMOUSE")
    yield from slide(-20, -50)
    yield from user.press("LEFTMOUSE")
    assert (angles() == first_angles).tolist() == [True, True, False, False]
    yield from user.undo()
    assert (angles() == first_angles).all()

    bpy.context.scene.tool_settings.use_keyframe_insert_auto = True
    bpy.context.preferences.edit.use_keyframe_insert_available = False
    yield from user.over_viewport()  # Off the part, it takes the middle.
    yield from user.press("G")
    yield from user.press("Z")
    yield from user.write("-.5")
    yield from user.press("RET")
    bpy.context.scene.frame_set(9)
    user.close(user.world("Claw")[:3, 3], start[:3, 3] - (0, 0, 0.5), 1e-3)
    assert all(bpy.data.objects[name].animation_data.action for name in names)
    assert user.is_at_rest()
