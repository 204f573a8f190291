"""`find_hinges`, beside building a BVH tree of each part."""

import math
from collections.abc import Iterator

import bpy
from bpy.types import Object
import numpy as np
from mathutils.bvhtree import BVHTree

from rotaxis_addon.scene import current
from rotaxis_addon.scene.assemblies.finding import find_hinges

from .common import Row, add_sheet, clear, race

_LINKS = 20


def _link(faces: int) -> Object:
    """A bumpy bar along X, with a round eye at X = 0 and another, a level higher, at X = 1."""
    side = round((faces / 3) ** 0.5)
    around = np.linspace(0, math.tau, side + 1)
    cos, sin = np.cos(around), np.sin(around)

    # An eye's outline goes up its outer wall, in over its top, and down its bore.
    corners = np.linspace(0, 4, 5)
    steps = np.linspace(0, 4, 4 * (side // 4) + 1)
    radii = np.interp(steps, corners, [0.2, 0.2, 0.08, 0.08, 0.2])[:, None]
    heights = np.interp(steps, corners, [0, 0.099, 0.099, 0, 0])[:, None]
    eye = np.dstack(np.broadcast_arrays(radii * cos, radii * sin, heights)).swapaxes(0, 1)

    along = np.linspace(0.15, 0.85, side + 1)[:, None]
    girth = 0.04 + 0.005 * np.sin(40 * along) * np.cos(5 * around)
    rise = 0.05 + 0.1 * np.clip((along - 0.3) / 0.4, 0, 1)
    bar = np.dstack(np.broadcast_arrays(along, girth * cos, rise + girth * sin)).swapaxes(0, 1)

    pieces = [add_sheet(points) for points in (eye, eye + np.array([1, 0, 0.1]), bar)]
    view_layer = current.view_layer()
    view_layer.update()
    for obj in view_layer.objects:
        obj.select_set(obj in pieces)
    view_layer.objects.active = pieces[0]
    bpy.ops.object.join()
    return pieces[0]


def _chain(faces: int, spacing: float) -> list[Object]:
    """Links that zigzag upward, each eye on the last one's if the spacing is 1."""
    clear()
    links = []
    place = np.zeros(3)
    for number in range(_LINKS):
        heading = 0.4 + 0.9 * math.sin(2 * number)
        link = _link(faces // _LINKS)
        link.location = place.tolist()
        link.rotation_euler.z = heading
        place += spacing * np.array([math.cos(heading), math.sin(heading), 0.2])
        links.append(link)
    return links


def assemblies(scale: int) -> Iterator[Row]:
    def times(faces: int, spacing: float, hinges: int) -> list[float]:
        links = _chain(faces, spacing)
        depsgraph = bpy.context.evaluated_depsgraph_get()

        def find() -> None:
            found = find_hinges(links, links[0])
            if len(found) != hinges:
                raise RuntimeError(f"Found {len(found)} hinges, and not {hinges}")

        return race(find, lambda: [BVHTree.FromObject(each, depsgraph) for each in links], rounds=2)

    faces = 400_000 * scale
    work = f"Find Hinges, {_LINKS} parts, {faces:,} faces"
    ours, trees = times(faces, 1, _LINKS - 1)
    yield Row(work, "a BVH tree of each", ours, trees, 30)
    if scale > 1:
        yield Row(work, "a tenth as many", ours, times(faces // 10, 1, _LINKS - 1)[0], 15)
    ours, trees = times(faces, 3, 0)
    yield Row(f"{work}, far apart", "a BVH tree of each", ours, trees, 0.1)


CASES = (assemblies,)
