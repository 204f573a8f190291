"""Find the machine's hinges and undo that. Then review what was found for a door."""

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
    yield from user.toggle_panel("Rig and Animate")
    yield from user.push("find_hinges")
    assert hinge_names() == ["Arm Hinge", "Claw Hinge", "Forearm Hinge", "Turret Hinge"]
    user.close(user.world("Claw"), np.eye(4))
    yield from user.screenshot("found-hinges.png")
    yield from user.undo()
    assert not hinge_names()
    yield from user.toggle_panel("Rig and Animate")


def a_door():
    def add_box(name, low, high):
        with user.in_viewport():
            bpy.ops.mesh.primitive_cube_add(size=1, location=np.add(low, high) / 2)
        box = bpy.context.view_layer.objects.active
        box.name, box.scale = name, np.subtract(high, low)
        return box

    door = add_box("Door", (0, -0.52, 0), (0.6, -0.5, 0.9))
    cabinet = add_box("Cabinet", (0, -0.5, 0), (0.6, 0, 0.9))
    door.select_set(True)
    yield from user.look((0.6, -0.2, 0.45), 3, tilt=70, turn=25)
    yield from user.search("find hinges")
    first = hinge_of("Door").axis.point
    user.close(abs(first - (0.3, -0.5, 0.45)), (0.3, 0, 0))
    yield from user.find("next_hinge_axis", across=(0.6,))
    yield from user.press("LEFTMOUSE")
    user.close(hinge_of("Door").axis.point + first, (0.6, -1, 0.9))
    hinge_of("Door").angle = 0.9
    yield from user.screenshot("review.png")
    yield from user.find("make_rigid", across=(0.75,))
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


def scenario():
    space = user.area().spaces.active
    space.overlay.show_relationship_lines = space.overlay.show_cursor = False
    yield from user.open_sidebar()
    for story in (the_machine, a_door):
        bpy.data.batch_remove(list(bpy.data.objects))
        yield from story()
