"""The manual's tutorial, step by step. It also records the README's second animation."""

import bpy
import numpy as np
from export_dialog import confirm_export
from filming import finish_film, shoot

import driver as user
from arm import SPOTS, click_part

PARTS = "Rail", "Base", "Turret", "Arm", "Forearm", "Claw", "Barrel", "Rod"


def middles():
    """Of each part, as it is seen."""
    graph = bpy.context.evaluated_depsgraph_get()
    found = []
    for name in PARTS:
        seen = bpy.data.objects[name].evaluated_get(graph)
        points = np.array([seen.matrix_world @ vertex.co for vertex in seen.data.vertices])
        found.append((points.min(axis=0) + points.max(axis=0)) / 2)
    return found


def claw_on_screen():
    return user.on_screen((user.world("Claw") @ (*SPOTS["Claw"], 1))[:3])


def import_and_rig():
    yield from user.over_viewport()
    yield from user.press("A")
    yield from user.press("DEL")
    with user.in_viewport():
        bpy.ops.import_scene.gltf("EXEC_DEFAULT", True, filepath="arm.glb")
    yield from user.open_sidebar()
    yield from user.look((1.0, 0.15, 0.8), 5.6, tilt=76, turn=24)
    overlay = user.area().spaces.active.overlay
    overlay.show_relationship_lines = overlay.show_cursor = False
    yield from user.click(*user.on_screen((1.3, 0, -0.06)), shift=True)
    assert bpy.context.view_layer.objects.active.name == "Rail"

    yield from user.find("find_joints")
    yield from shoot(160, "Bare meshes: press Find Joints")
    yield from user.press("LEFTMOUSE")
    while not user.is_at_rest():
        yield
    yield from shoot(160, "A slider, six hinges and a ram")


def drag_the_claw():
    yield from click_part("Claw")
    yield from user.press("G")
    start = np.array(user.mouse)
    for share in np.linspace(0, 1, 8):
        yield from user.move(*start + np.array((230 * share, 70 * share - 210 * share**2)))
        yield from shoot(14 if share else 110, "Press G, and drag")
    user.close(claw_on_screen(), user.mouse, 2)
    yield from user.screenshot("assembly.png")
    yield from user.press("LEFTMOUSE")


def scenario():
    from bl_ext.user_default import rotaxis as rx

    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    scene = bpy.context.scene
    yield from import_and_rig()
    rig = rx.Rig(bpy.data.objects["Rail"])
    assert (len(rig.joints), len(rig.free)) == (7, 5)
    yield from user.choose("Joint", "keep all")
    yield from user.push("key_rig")
    poses = {1: middles()}

    scene.frame_set(40)
    yield from drag_the_claw()
    yield from user.press("I")
    poses[40] = middles()
    assert (np.linalg.norm(np.subtract(poses[40], poses[1]), axis=1)[1:] > 0.02).all()
    scene.frame_set(20)
    poses[20] = middles()
    scene.frame_set(40)

    yield from user.find("export_rig")
    yield from shoot(220, "Export Rig, for a game engine")
    yield from user.press("LEFTMOUSE")
    yield from confirm_export("rig.glb", "tutorial-export.png")
    finish_film("story.gif")

    with user.in_viewport():
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.actions])
        bpy.ops.import_scene.gltf(filepath="rig.glb")
    for frame, expected in poses.items():
        scene.frame_set(frame - 1)  # A clip starts at time 0.
        user.close(middles(), expected)
