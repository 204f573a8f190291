"""Hinge an arm pin by pin and out of order. Pose it, key it, duplicate, mirror and export it."""

import bpy
import numpy as np

import driver as user
from arm import JOINTS, claw_after, click_part, drag_ring, hinge_of, let_go, play_the_export

PIN_HEADS = {"Forearm": (0.055, 0.17), "Claw": (0.04, 0.17), "Arm": (0.07, 0.21)}  # Radius, end.
TURNS = {"Claw": -30, "Forearm": 20, "Arm": 25}
MIRROR = np.array([[-1, 0, 0, -3], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])  # In x = -1.5.


def pin_of(part):
    radius, end = PIN_HEADS[part]
    return user.on_screen(np.add(JOINTS[part], (0, -end - 0.015, 1.6 * radius)))


def scenario():
    from bl_ext.user_default.rotaxis.cli.demo.machine import add_machine

    scene = bpy.context.scene
    bpy.data.batch_remove(list(bpy.data.objects))
    add_machine()
    overlay = user.area().spaces.active.overlay
    overlay.show_relationship_lines = overlay.show_cursor = False
    yield from user.open_sidebar()
    yield from user.look((0.66, 0.15, 1.0), 3.9, tilt=78, turn=22)

    for part in PIN_HEADS:  # Three clicks for each.
        yield from click_part(part)
        yield from user.push("pick_hinge")
        yield from user.click(*pin_of(part))
    assert [hinge_of(part).mount.name for part in JOINTS] == ["Turret", "Arm", "Forearm"]
    yield from user.screenshot("arm-by-hand.png")

    yield from user.push("key_rig")
    scene.frame_set(21)
    for part, degrees in TURNS.items():
        yield from click_part(part)
        yield from drag_ring(part, degrees)
        yield from let_go()
    yield from user.push("key_rig")

    yield from user.choose("Joint", "select")
    yield from user.over_viewport()
    yield from user.press("D", shift=True)
    yield from user.press("ESC")
    user.settings().plane_point, user.settings().plane_normal = (-1.5, 0, 0), (1, 0, 0)
    with user.in_viewport():
        bpy.ops.rotaxis.transform_by_plane("INVOKE_DEFAULT", True, kind="MIRROR")
    yield from user.look((-0.6, 0.15, 1.0), 8, tilt=78, turn=10)
    yield from user.screenshot("arm-mirrored.png")

    play_the_export()
    halfway = {part: degrees / 2 for part, degrees in TURNS.items()}
    for frame, turns in ((1, {}), (11, halfway), (21, TURNS)):
        scene.frame_set(frame)
        user.close(user.world("Claw"), claw_after(turns))
        user.close(user.world("Claw.001"), MIRROR @ claw_after(turns))
