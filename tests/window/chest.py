"""A plank chest with iron bands, its lid open on a brass pin."""

import math

import bpy
import numpy as np
from mathutils import Matrix

PIN = np.array([0, 0.58, 0.8])
OPENED = 105
COLORS = {
    "oak": (0.42, 0.2, 0.07, 1),
    "dark oak": (0.32, 0.14, 0.05, 1),
    "iron": (0.05, 0.05, 0.06, 1),
    "brass": (0.9, 0.62, 0.15, 1),
}
WOODS = ("oak", "dark oak")


def painted(name, color, points, faces):
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points, [], faces)
    material = bpy.data.materials.get(color) or bpy.data.materials.new(color)
    material.diffuse_color = COLORS[color]
    mesh.materials.append(material)
    bpy.context.scene.collection.objects.link(obj := bpy.data.objects.new(name, mesh))
    return obj


def prism(color, left, right, outline):
    """Along X, from an outline in Y and Z."""
    count = len(outline)
    faces = [(n, (n + 1) % count, (n + 1) % count + count, n + count) for n in range(count)]
    faces += [range(count)[::-1], range(count, 2 * count)]
    return painted("Piece", color, [(x, *each) for x in (left, right) for each in outline], faces)


def slab(color, left, right, front, back, bottom, top):
    return prism(color, left, right, [(front, bottom), (back, bottom), (back, top), (front, top)])


def arc(radius, start, end, steps=1, middle=(0, 0.8), squash=0.7):
    angles = np.radians(np.linspace(start, end, steps + 1))
    return [
        (middle[0] + radius * np.cos(a), middle[1] + squash * radius * np.sin(a)) for a in angles
    ]


def knuckle(left, right):
    rings = [arc(radius, 0, 360, 24, PIN[1:], 1) for radius in (0.075, 0.04)]
    return [
        prism("iron", left, right, rings[0][n : n + 13] + rings[1][n : n + 13][::-1])
        for n in (0, 12)
    ]


def joined(name, pieces):
    with bpy.context.temp_override(active_object=pieces[0], selected_editable_objects=pieces):
        bpy.ops.object.join()
    pieces[0].name = name
    return pieces[0]


def add_chest():
    bpy.data.batch_remove(list(bpy.data.objects))
    body = [slab("dark oak", -0.74, 0.74, -0.44, 0.44, 0, 0.06)]
    for row in range(4):
        wood, bottom, top = WOODS[row % 2], 0.2 * row + 0.008, 0.2 * row + 0.2
        body += [slab(wood, -0.8, 0.8, y, y + 0.06, bottom, top) for y in (-0.5, 0.44)]
        body += [slab(wood, x, x + 0.06, -0.44, 0.44, bottom, top) for x in (-0.8, 0.74)]
    lid = [prism("dark oak", x, x + 0.06, arc(0.44, 0, 180, 6)) for x in (-0.8, 0.74)]
    for row, start in enumerate(range(0, 180, 30)):
        outline = arc(0.5, start, start + 30) + arc(0.44, start + 30, start)
        lid.append(prism(WOODS[row % 2], -0.8, 0.8, outline))
    for x in (-0.7, 0.46):
        body += [slab("iron", x, x + 0.24, y, y + 0.02, 0, 0.72) for y in (-0.52, 0.5)]
        body += knuckle(x, x + 0.08) + knuckle(x + 0.16, x + 0.24)
        lid += [prism("iron", x + 0.08, x + 0.16, arc(0.52, 0, 180, 6) + arc(0.5, 180, 0, 6))]
        lid += knuckle(x + 0.08, x + 0.16)
    body.append(slab("brass", -0.09, 0.09, -0.52, -0.5, 0.56, 0.76))
    joined("Chest", body)
    prism("brass", -1.15, 1.15, arc(0.04, 0, 345, 23, PIN[1:], 1)).name = "Pin"
    lid = joined("Lid", lid)
    lid.data.transform(Matrix.Translation(-PIN))
    lid.location, lid.rotation_euler.x = PIN, -math.radians(OPENED)
    lid.select_set(True)
    bpy.context.view_layer.objects.active = lid
    bpy.ops.ed.undo_push(message="Chest")
    return lid
