"""Find the machine's joints and undo that. Review a door, colour a cabinet, and stop a search."""

from pathlib import Path

import bpy
import numpy as np

import driver as user
from arm import click_part, hinge_names, hinge_of


def the_machine():
    from bl_ext.user_default.rotaxis.cli.demo.machine import add_machine

    add_machine()
    yield from user.look((0.66, 0.15, 1.0), 3.9, tilt=78, turn=22)
    with user.in_viewport():
        bpy.ops.ed.undo_push(message="Model")
    yield from user.push("find_joints")
    assert hinge_names() == ["Arm Hinge", "Claw Hinge", "Forearm Hinge", "Turret Hinge"]
    user.close(user.world("Claw"), np.eye(4))
    assert sorted(obj.name for obj in bpy.context.view_layer.objects.selected) == [
        "Turret", "Turret Hinge",
    ]  # fmt: skip
    yield from user.screenshot("found-hinges.png")

    # A click on the ring, with no drag, is for the part behind it.
    center = hinge_of("Turret").axis.point
    yield from user.click(
        *user.on_screen(center - (0, 80 * user.pixel_size(user.Vector(center)), 0))
    )
    assert (bpy.context.view_layer.objects.active.name, hinge_of("Turret").angle) == ("Base", 0)
    yield from user.undo()
    yield from user.undo()
    assert not hinge_names()


def add_box(name, low, high):
    with user.in_viewport():
        bpy.ops.mesh.primitive_cube_add(size=1, location=np.add(low, high) / 2)
    box = bpy.context.view_layer.objects.active
    box.name, box.scale = name, np.subtract(high, low)
    return box


def a_door():
    door = add_box("Door", (0, -0.52, 0), (0.6, -0.5, 0.9))
    cabinet = add_box("Cabinet", (0, -0.5, 0), (0.6, 0, 0.9))
    door.select_set(True)
    yield from user.look((0.6, -0.2, 0.45), 3, tilt=70, turn=25)
    yield from user.search("find joints")
    first = hinge_of("Door").axis.point
    user.close(abs(first - (0.3, -0.5, 0.45)), (0.3, 0, 0))
    yield from user.find("next_hinge_axis", across=(0.6,))
    yield from user.press("LEFTMOUSE")
    user.close(hinge_of("Door").axis.point + first, (0.6, -1, 0.9))
    hinge_of("Door").angle = 0.9
    yield from user.screenshot("review.png")
    yield from user.find("make_rigid", across=(0.38,))
    yield from user.press("LEFTMOUSE")
    assert door.parent == cabinet and not hinge_names()

    # About an axis through its middle, the door is pressed against the cabinet either way.
    from bl_ext.user_default import rotaxis as rx

    rx.add_hinge([door], rx.Axis((0.3, -0.5, 0), (0, 0, 1)), "Door Hinge")
    yield from click_part("Door", (0.3, -0.5, 0.3))
    yield from user.screenshot("before-stuck.png")
    yield from user.find("limit_hinge", across=(0.7,))
    yield from user.press("LEFTMOUSE")
    yield from user.over_viewport()
    yield from user.screenshot("stuck.png")
    assert hinge_of("Door").limits is None
    assert (
        user.count_color("stuck.png", "axis_x")
        > user.count_color("before-stuck.png", "axis_x") + 100
    )


def a_cabinet():
    from bl_ext.user_default.rotaxis.ui.rigs import assembly_operators

    for name, x, handle in (("Left", 0, 0.34), ("Right", 0.402, 0.44)):
        add_box(name, (x, -0.02, 0), (x + 0.398, -0.002, 0.9))
        add_box(f"{name} Handle", (handle, -0.05, 0.4), (handle + 0.02, -0.02, 0.55))
    for z in (0, 0.88):
        add_box("Board", (0.02, 0, z), (0.78, 0.4, z + 0.02))
    for x in (0, 0.78):
        add_box("Side", (x, 0, 0), (x + 0.02, 0.4, 0.9))
    for obj in bpy.data.objects:
        obj.select_set(True)
    with user.in_viewport():
        bpy.ops.ed.undo_push(message="Model")
    yield from user.look((0.7, 0, 0.45), 3, tilt=70, turn=25)

    # With one short step at a time, the search is still going on when Esc comes.
    usual = assembly_operators._AT_ONCE, assembly_operators._SLICE
    assembly_operators._AT_ONCE = assembly_operators._SLICE = 0
    yield from user.find("find_joints")
    for kind in ("LEFTMOUSE", "ESC"):
        user.send(kind, "PRESS")
        user.send(kind, "RELEASE")
    yield from user.settle(30)
    assert not user.window().modal_operators and not any(obj.parent for obj in bpy.data.objects)

    yield from user.push("find_joints")
    while user.window().modal_operators:
        yield
    assembly_operators._AT_ONCE, assembly_operators._SLICE = usual
    assert hinge_names() == ["Left Hinge", "Right Hinge"]
    hinge_of("Left").angle = 9
    yield from user.screenshot("plain-bodies.png")
    yield from user.push("rotaxis_body_colors", across=(0.84,))
    yield from user.screenshot("bodies.png")
    plain, colored = (_colored_share(name) for name in ("plain-bodies.png", "bodies.png"))
    assert colored > plain + 0.01
    bpy.context.window_manager.rotaxis_body_colors = False
    yield from user.undo()
    assert not hinge_names()


def _colored_share(picture):
    image = bpy.data.images.load(str(Path(picture).resolve()))
    pixels = np.array(image.pixels).reshape(-1, 4)[:, :3]
    return np.mean(np.ptp(pixels, axis=1) > 0.3)


def scenario():
    space = user.area().spaces.active
    space.overlay.show_relationship_lines = space.overlay.show_cursor = False
    yield from user.open_sidebar()
    for story in (the_machine, a_cabinet, a_door):
        bpy.data.batch_remove(list(bpy.data.objects))
        yield from story()
