"""One click on a hole, a rim or a flat side; the plain picks; and a hinge in one click."""

import math

import bpy
import numpy as np

import driver as user


def drilled_plate():
    """In millimetres, with a countersunk hole of 3.2 at (5, 0)."""
    units = bpy.context.scene.unit_settings
    units.scale_length, units.length_unit = 0.001, "MILLIMETERS"
    bpy.data.batch_remove(list(bpy.data.objects))
    bpy.ops.mesh.primitive_cube_add(scale=(10, 6, 2))
    plate = bpy.context.object
    for add in (
        lambda: bpy.ops.mesh.primitive_cylinder_add(radius=1.6, depth=9, location=(5, 0, 0)),
        lambda: bpy.ops.mesh.primitive_cone_add(
            radius1=1, radius2=3, depth=2, location=(5, 0, 1.8)
        ),
    ):
        add()
        bpy.context.object.hide_set(True)
        plate.modifiers.new("Cut", "BOOLEAN").object = bpy.context.object
        bpy.context.object.parent = plate
    plate.select_set(True)
    bpy.context.view_layer.objects.active = plate
    bpy.ops.ed.undo_push()


def hovered():
    return user.header().partition("▸ ")[2]


def scenario():
    yield from user.load_hatch()
    with user.in_viewport():
        drilled_plate()
    yield from user.look((4, 2, 0), 28, tilt=35, turn=20)
    flat, bore, rim = user.world("Cube"), (4.5, 1.52, 0.3), (7.2, -0.02, 2)

    yield from user.start_picking()
    edge = (0, -6, 2)
    for spot, name in (
        (bore, "Hole, Ø 3.2 mm"),
        (rim, "Rim, Ø 4.4 mm"),
        (edge, "Edge, 20 mm long"),
    ):
        yield from user.move(*user.on_screen(spot))
        assert hovered() == name, hovered()
        yield from user.screenshot(f"{name.split(',')[0].lower()}.png")
    yield from user.move(*user.on_screen(bore))
    yield from user.press("P")
    assert hovered().startswith(("Vertex", "Edge", "Face"))
    yield from user.press("P")
    yield from user.press("LEFTMOUSE")
    yield from user.write("30")
    yield from user.press("RET")
    user.close(user.world("Cube"), user.turned(flat, (5, 0, 0), (5, 0, 1), 30))
    yield from user.undo()

    # A rim's centre and an edge's midpoint; then the normal of a side.
    yield from user.start_picking()
    yield from user.click(*user.on_screen(rim), ctrl=True)
    yield from user.click(*user.on_screen((4, -6, 2)))
    yield from user.write("10")
    yield from user.press("RET")
    user.close(user.world("Cube"), user.turned(flat, (5, 0, 2), (0, -6, 2), 10))
    yield from user.undo()
    yield from user.start_picking()
    yield from user.move(*user.on_screen((3, -6, 0)))
    yield from user.press("N")
    yield from user.write("10")
    yield from user.press("RET")
    user.close(user.world("Cube"), user.turned(flat, (0, 0, 0), (0, -1, 0), 10))
    yield from user.undo()

    yield from user.start_picking()
    yield from user.press("H")
    yield from user.click(*user.on_screen(bore))
    assert user.is_at_rest() and np.allclose(user.world("Cube"), flat, atol=1e-5)
    yield from user.type_in_redo_panel("45")
    user.close(bpy.data.objects["Cube Hinge"].rotation_euler.z, math.pi / 4)
    user.close(user.world("Cube"), user.turned(flat, (5, 0, 0), (5, 0, 1), 45))

    bpy.data.objects["Cube Hinge"].rotation_euler.x = 0.3
    yield from user.screenshot("hinge-altered.png")
