"""What the scenarios do with the demo's robot arm, whose upper joints turn about Y."""

import math

import bpy
import numpy as np

import driver as user

JOINTS = {"Arm": (0, 0, 0.62), "Forearm": (-0.3, 0, 1.42), "Claw": (0.62, 0, 1.68)}
SPOTS = {
    "Arm": (-0.15, -0.08, 1.02),
    "Forearm": (0.16, -0.16, 1.55),
    "Claw": (0.764, -0.085, 1.488),
}


def hinge_of(part):
    from bl_ext.user_default import rotaxis as rx

    return rx.Hinge(bpy.data.objects[f"{part} Hinge"])


def hinge_names():
    return sorted(obj.name for obj in bpy.data.objects if obj.name.endswith(" Hinge"))


def claw_after(turns):
    """Where the claw should be once these parts have turned by these degrees about +Y."""
    matrix = np.eye(4)
    for part in reversed(JOINTS):
        joint = JOINTS[part]
        matrix = user.turned(matrix, joint, np.add(joint, (0, 1, 0)), turns.get(part, 0))
    return matrix


def click_part(name, point=None):
    yield from user.click(*user.on_screen((user.world(name) @ (*(point or SPOTS[name]), 1))[:3]))
    assert bpy.context.view_layer.objects.active.name == name


def drag_ring(part, degrees):
    """About +Y, in steps of five degrees. The button stays down."""
    center = hinge_of(part).axis.point
    radius = 80 * user.pixel_size(user.Vector(center))
    spots = []
    for bearing in np.radians(np.linspace(0, degrees, 5) + 20):
        offset = radius * np.array([math.sin(bearing), 0, math.cos(bearing)])
        spots.append(user.on_screen(center + offset))
    yield from user.move(spots[0][0] + 1, spots[0][1])
    yield from user.move(*spots[0])
    user.send("LEFTMOUSE", "PRESS")
    for spot in spots[1:]:
        yield from user.move(*spot, ctrl=True)


def let_go():
    user.send("LEFTMOUSE", "RELEASE")
    yield from user.settle()


def play_the_export():
    """Put in place of the scene what its default glTF export holds, which must be one clip."""
    with user.in_viewport():
        bpy.ops.export_scene.gltf(filepath="export.glb")
        bpy.data.batch_remove([*bpy.data.objects, *bpy.data.actions])
        bpy.ops.import_scene.gltf(filepath="export.glb")
    animated = [obj.animation_data for obj in bpy.data.objects if obj.animation_data]
    assert len({track.name for data in animated for track in data.nla_tracks}) == 1
