"""Seat a bolt with two clicks, and fold a cube's net on hinge bones."""

import itertools
import math

import bpy
import bmesh
import numpy as np

import driver as user


def bolt_and_plate():
    """The bolt lies along X, with its head's underside at (-3, 0, 2). The rim is at z = 0.5."""
    bpy.data.batch_remove(list(bpy.data.objects))
    bpy.ops.mesh.primitive_cube_add(scale=(4, 3, 0.5))
    plate = bpy.context.object
    bpy.ops.mesh.primitive_cylinder_add(radius=0.5, depth=3, location=(2, 0, 0))
    bpy.context.object.hide_set(True)
    plate.modifiers.new("Cut", "BOOLEAN").object = bpy.context.object
    bpy.ops.mesh.primitive_cylinder_add(radius=0.5, depth=2, location=(0, 0, -1))
    shaft = bpy.context.object
    bpy.ops.mesh.primitive_cylinder_add(vertices=6, radius=1.2, depth=0.6, location=(0, 0, 0.3))
    shaft.select_set(True)
    bpy.ops.object.join()
    bpy.ops.object.transform_apply()
    bolt = bpy.context.object
    bolt.name, bolt.location, bolt.rotation_euler.y = "Bolt", (-3, 0, 2), -math.pi / 2
    bpy.ops.ed.undo_push()


def align():
    with user.in_viewport():
        bolt_and_plate()
    yield from user.look((0, 0, 1), 14, tilt=60, turn=50)
    lying = user.world("Bolt")
    underside, rim = user.on_screen((-3, -0.2, 2.8)), user.on_screen((2.35, -0.35, 0.5))

    yield from user.search("pick and align")
    yield from user.click(*rim)  # Not on the selection, so it is refused.
    yield from user.click(*underside)
    yield from user.move(*rim)
    yield from user.screenshot("align.png")
    yield from user.click(*underside)  # On the selection again.
    yield from user.click(*rim)
    user.close(user.world("Bolt")[:3, 2:], [[0, 2], [0, 0], [1, 0.5]])
    yield from user.press("F")
    user.close(user.world("Bolt")[:3, 2:], [[0, 2], [0, 0], [-1, 0.5]])
    yield from user.press("ESC")
    assert np.array_equal(user.world("Bolt"), lying) and user.is_at_rest()

    yield from user.search("pick and align")
    yield from user.click(*underside)
    yield from user.click(*rim)
    yield from user.write("30")
    yield from user.screenshot("align-twist.png")
    yield from user.press("RET")
    seated = np.eye(4)
    seated[:3, 3] = 2, 0, 0.5
    user.close(user.world("Bolt"), user.turned(seated, (2, 0, 0), (2, 0, 1), 30))
    yield from user.undo()
    assert np.array_equal(user.world("Bolt"), lying)


def add_net():
    bpy.data.batch_remove(list(bpy.data.objects))
    squares = [(0, 0), (1, 0), (2, 0), (-1, 0), (0, 1), (0, -1)]
    corners = [[(x, y, 0), (x + 1, y, 0), (x + 1, y + 1, 0), (x, y + 1, 0)] for x, y in squares]
    points = sorted({corner for square in corners for corner in square})
    mesh = bpy.data.meshes.new("Net")
    mesh.from_pydata(points, [], [list(map(points.index, square)) for square in corners])
    net = bpy.data.objects.new("Net", mesh)
    bpy.context.scene.collection.objects.link(net)
    bpy.context.view_layer.objects.active = net
    net.select_set(True)
    user.settings().direction = (0, 0, 0)
    bpy.ops.ed.undo_push()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_mode(type="EDGE")
    bpy.ops.ed.undo_push()


def fold():
    with user.in_viewport():
        add_net()
    yield from user.look((0.8, 0.5, 0.3), 7, tilt=50, turn=25)
    for crease in ((2, 0.5, 0), (0, 0.5, 0), (1, 0.5, 0), (0.5, 1, 0), (0.5, 0, 0)):
        yield from user.click(*user.on_screen(crease))
        yield from user.search("hinge bone")
    yield from user.undo()
    assert len(bpy.data.objects["Net Rig"].data.bones) == 5
    assert len(bmesh.from_edit_mesh(bpy.data.objects["Net"].data).verts) == 22
    yield from user.search("hinge bone")
    yield from user.screenshot("net-flat.png")
    yield from user.press("TAB")

    net = bpy.data.objects["Net"]
    bones = [bone for bone in net.parent.pose.bones if bone.name.startswith("Hinge")]
    yield from user.look((0.8, 0.5, 0.5), 4.5, tilt=55, turn=25)
    for degrees, picture in ((55, "net.png"), (90, "net-shut.png")):
        for bone in bones:
            bone.rotation_euler.y = math.radians(degrees) * (not bone.lock_rotation[1])
        yield from user.screenshot(picture)
    shown = net.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices
    corners = {tuple(np.round(vertex.co, 5)) for vertex in shown}
    assert corners == set(itertools.product((0, 1), repeat=3))


def scenario():
    yield from user.open_sidebar()
    yield from align()
    yield from fold()
