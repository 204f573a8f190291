"""The manual's tutorial, step by step. Only the file dialogs are left out."""

import bpy
import numpy as np

import driver as user
from arm import claw_after, click_part, drag_ring, hinge_names, let_go, play_the_export

TURNS = {"Arm": 25, "Forearm": -30}


def scenario():
    scene = bpy.context.scene
    yield from user.over_viewport()
    yield from user.press("A")
    yield from user.press("DEL")
    with user.in_viewport():
        bpy.ops.import_scene.gltf("EXEC_DEFAULT", True, filepath="arm.glb")
    yield from user.press("HOME")

    base = bpy.data.objects["Base"]
    for _ in range(2):
        if not (base.select_get() and bpy.context.view_layer.objects.active == base):
            yield from user.click(*user.on_screen((0.3, -0.35, 0.07)), shift=True)

    yield from user.open_sidebar()
    yield from user.push("find_joints")
    assert hinge_names() == ["Arm Hinge", "Claw Hinge", "Forearm Hinge", "Turret Hinge"]
    yield from user.screenshot("tutorial-found.png")
    yield from user.choose("Joint", "keep all")
    yield from user.screenshot("tutorial-kept.png")
    yield from user.push("key_rig")

    scene.frame_set(40)
    yield from user.look((0.66, 0.15, 1.0), 3.9, tilt=78, turn=22)
    space = user.area().spaces.active
    space.overlay.show_relationship_lines = space.overlay.show_cursor = False
    for part, degrees in TURNS.items():
        yield from click_part(part)
        yield from drag_ring(part, degrees)
        if part == "Forearm":
            space.shading.show_cavity = True  # For the pictures: it is slow to draw.
            yield from user.screenshot("assembly.png")
            yield from user.screenshot("posed-arm.png", "-crop", "820x551+62+160", "+repage")
            space.shading.show_cavity = False
        yield from let_go()
    yield from user.push("key_rig")

    play_the_export()
    for frame, expected in ((1, np.eye(4)), (40, claw_after(TURNS))):
        scene.frame_set(frame)
        user.close(user.world("Claw"), expected)
