"""Parts with known axes, as vertices and faces. Unless told otherwise, the axis is Z."""

import numpy as np
from manifold3d import Manifold
from scipy.spatial import Delaunay


def lathe(profile, sides=32, arc=360, stagger=0, triangles=False):
    """Turns (radius, height) pairs. `stagger` shifts each ring by that share of a step."""
    count = sides if arc == 360 else round(sides * arc / 360) + 1
    points = [
        (radius * np.cos(bearing), radius * np.sin(bearing), height)
        for ring, (radius, height) in enumerate(profile)
        for bearing in (np.arange(count) + ring * stagger) * 2 * np.pi / sides
    ]
    faces = []
    for ring in range(len(profile) - 1):
        for step in range(count if arc == 360 else count - 1):
            a, b = ring * count + step, ring * count + (step + 1) % count
            quad = a, b, b + count, a + count
            faces += [(a, b, quad[3]), quad[1:]] if triangles or stagger else [quad]
    return np.array(points), faces


def scattered(surface, seed, count=500):
    """Irregular triangles on surface(bearing, t), over 200° and t from 0 to 1."""
    random = np.random.default_rng(seed)
    flat = random.uniform(size=(count, 2))
    triangles = Delaunay(flat * (3, 1)).simplices
    sides = np.linalg.norm(flat[triangles] - flat[np.roll(triangles, 1, axis=1)], axis=2)
    bearings = flat[:, 0] * np.radians(200)
    radii, heights = surface(flat[:, 1])
    points = np.column_stack([radii * np.cos(bearings), radii * np.sin(bearings), heights])
    return points, triangles[sides.max(axis=1) < 0.17].tolist()


def solid(manifold):
    mesh = manifold.to_mesh()
    return np.array(mesh.vert_properties[:, :3], dtype=float), mesh.tri_verts.tolist()


def rod(radius, length, sides, top=None):
    return Manifold.cylinder(length, radius, radius if top is None else top, sides, True)


def block(*size):
    return Manifold.cube(size, True)


def drilled(sides, seed):
    """A slanted slab with a bore of radius 2, which two smaller holes cut across."""
    random = np.random.default_rng(seed)
    part = block(12, 12, 7).rotate((*random.uniform(-20, 20, 2), 0)) - rod(2, 20, sides)
    for height in (-1.2, 1.3):
        turn = 90 + random.uniform(-15, 15), 0, random.uniform(0, 180)
        part -= rod(0.8, 30, 20).rotate(turn).translate((0.3, 0.2, height))
    return solid(part)


def split(points, faces):
    """With vertices of its own for every face, as glTF and STL give them."""
    numbers = iter(range(sum(map(len, faces))))
    return points[np.concatenate(faces)], [[next(numbers) for _ in face] for face in faces]


def as_text(points):
    """As a file with six digits holds them."""
    return np.vectorize(lambda value: float(f"{value:.6g}"))(points)
