"""Link a four-bar from the panel, turn it by its crank's ring, and unlink it."""

import cmath

import bpy
from mathutils import Vector

import driver as user

CORNERS = 0j, 0.6 + 0.8j, 3.5 + 2.5j, 4 + 0j


def add_bar(name, start, end, level):
    middle, way = (start + end) / 2, end - start
    bpy.ops.mesh.primitive_cube_add(
        location=(middle.real, middle.imag, 0.16 * level),
        rotation=(0, 0, cmath.phase(way)),
        scale=(abs(way) / 2 + 0.2, 0.16, 0.07),
    )
    bpy.context.object.name = name
    return bpy.context.object


def build(rx):
    base, end, pin, pivot = CORNERS
    bpy.data.batch_remove(list(bpy.data.objects))
    mounts = {None: add_bar("Frame", base, pivot, 0)}
    for name, start, tip, level, mount in (
        ("Crank", base, end, 1, None),
        ("Coupler", end, pin, 2, "Crank"),
        ("Rocker", pivot, pin, 1, None),
    ):
        mounts[name] = add_bar(name, start, tip, level)
        axis = rx.Axis((start.real, start.imag, 0.3), (0, 0, 1))
        rx.add_hinge([mounts[name]], axis, name=f"{name} Hinge", mount=mounts[mount])
    bpy.ops.ed.undo_push()


def pin_on(name):
    obj = bpy.data.objects[name]
    return (obj.matrix_world @ Vector((obj.dimensions.x / 2 - 0.2, 0, 0))).xy


def scenario():
    from bl_ext.user_default import rotaxis as rx
    from bl_ext.user_default.rotaxis.ui.overlay.axis_drawing import ring_points

    with user.in_viewport():
        build(rx)
    yield from user.open_sidebar()
    yield from user.look((2.6, 0.9, 0), 9, tilt=25, turn=0)
    user.settings().point, user.settings().direction = (3.5, 2.5, 0), (0, 0, 1)
    yield from user.click(*user.on_screen((2, 1.62, 0.39)))
    yield from user.click(*user.on_screen((3.8, 1, 0.23)), shift=True)
    yield from user.open_menu("Couple")
    yield from user.screenshot("four-bar-menu.png")
    yield from user.press("ESC")
    yield from user.choose("Couple", "link at the panel")
    crank, rocker = (rx.Hinge(bpy.data.objects[f"{name} Hinge"]) for name in ("Crank", "Rocker"))
    assert rocker.leaders == [crank]
    user.settings().direction = (0, 0, 0)
    yield from user.over_viewport()
    yield from user.screenshot("four-bar-follower.png")

    yield from user.click(*user.on_screen((0.25, 0.33, 0.23)))
    with user.in_viewport():
        ring = ring_points(bpy.context, crank.axis)
    spots = [user.on_screen(point) for point in ring[: len(ring) * 3 // 4 : 3]]
    yield from user.drag("LEFTMOUSE", spots)
    assert abs(crank.angle) > 4 and abs(rocker.angle) > 0.1
    user.close(pin_on("Coupler"), pin_on("Rocker"), 2e-5)
    crank.angle = 1.1
    yield from user.over_viewport()
    yield from user.screenshot("four-bar.png")

    standing = user.world("Rocker")
    user.select("Rocker")
    yield from user.find("unlink_hinge", across=(0.82, 0.86))
    yield from user.press("LEFTMOUSE")
    assert rocker.leaders == []
    user.close(user.world("Rocker"), standing)
    yield from user.undo()
    assert rx.Hinge(bpy.data.objects["Rocker Hinge"]).leaders
