"""`find_joints`, beside building a BVH tree of each part, and beside a tenth as many parts."""

import math
import tracemalloc
from collections.abc import Iterator

import bpy
from bpy.types import Object
import numpy as np
from mathutils.bvhtree import BVHTree

from rotaxis_addon.core.inputs import Array
from rotaxis_addon.scene import current
from rotaxis_addon.scene.assemblies.finding import find_joints

from .common import Row, Work, add_mesh, add_sheet, clear, race

_LINK_FACES = 5000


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


def _chain(count: int, spacing: float, faces: int = _LINK_FACES) -> list[Object]:
    """Links that zigzag upward, each eye on the last one's if the spacing is 1."""
    clear()
    links = []
    place = np.zeros(3)
    for number in range(count):
        heading = 0.4 + 0.9 * math.sin(2 * number)
        link = _link(faces)
        link.location = place.tolist()
        link.rotation_euler.z = heading
        place += spacing * np.array([math.cos(heading), math.sin(heading), 0.2])
        links.append(link)
    return links


def _plate(places: Array, top: float) -> Object:
    """Square tiles, each with a hole, from this height down by 1."""
    around = np.linspace(0, math.tau, 17)[:, None]
    ring = np.hstack([np.cos(around), np.sin(around)])
    square = 2 * ring / np.abs(ring).max(axis=1, keepdims=True)
    rims = (square, top), (ring / 2, top), (ring / 2, top - 1), (square, top - 1)
    tile = np.stack([np.insert(rim, 2, height, axis=1) for rim, height in rims], axis=1)
    at = np.arange(len(places) * tile[..., 0].size).reshape(-1, *tile.shape[:2])
    quads = np.stack([at[:, :-1, :-1], at[:, 1:, :-1], at[:, 1:, 1:], at[:, :-1, 1:]], axis=-1)
    return add_mesh((places[:, None, None] + tile).reshape(-1, 3), quads.reshape(-1, 4))


def _screwed_plates(count: int) -> list[Object]:
    """Two plates, and so many equal screws through both."""
    clear()
    rows, columns = np.divmod(np.arange(count), round(count**0.5))
    places = 4.0 * np.column_stack([rows, columns, 0 * rows])
    around = np.linspace(0, math.tau, 17)[:, None]
    radii, heights = np.array([[0, 0.48, 0.48, 0.9, 0.9, 0], [-2.5, -2.5, 0, 0, 0.8, 0.8]])
    outline = np.broadcast_arrays(radii * np.cos(around), radii * np.sin(around), heights)
    screws = [add_sheet(np.dstack(outline))]
    for place in places[1:]:
        screws.append(bpy.data.objects.new("Screw", screws[0].data))
        screws[-1].location = place.tolist()
        current.scene().collection.objects.link(screws[-1])
    return [_plate(places, -1), _plate(places, 0), *screws]


def _search(parts: list[Object], joints: int) -> Work:
    def find() -> None:
        found = find_joints(parts, parts[0])
        if len(found) != joints:
            raise RuntimeError(f"Found {len(found)} joints, and not {joints}")

    return find


def _trees(parts: list[Object]) -> Work:
    depsgraph = bpy.context.evaluated_depsgraph_get()
    return lambda: [BVHTree.FromObject(each, depsgraph) for each in parts]


def _cost(work: Work) -> tuple[float, float]:
    """The time, and the most bytes that Python and NumPy take."""
    (seconds,) = race(work, rounds=1)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def _growth(work: str, many: tuple[float, float], few: tuple[float, float]) -> Iterator[Row]:
    yield Row(work, "a tenth as many", many[0], few[0], 15)
    yield Row(f"{work}, memory", "a tenth as many", many[1], few[1], 15, "bytes")


def assemblies(scale: int) -> Iterator[Row]:
    links = _chain(20, 1, 20_000 * scale)
    ours, trees = race(_search(links, 19), _trees(links), rounds=2)
    work = f"Find Joints, 20 parts, {400_000 * scale:,} faces"
    yield Row(work, "a BVH tree of each", ours, trees, 30)

    count = 20 * scale
    work = f"Find Joints, {count} parts, {count * _LINK_FACES:,} faces"
    links = _chain(count, 1)
    find = _search(links, count - 1)
    ours, trees = race(find, _trees(links), rounds=2)
    yield Row(work, "a BVH tree of each", ours, trees, 20)
    if scale > 1:
        many = _cost(find)
        yield from _growth(work, many, _cost(_search(_chain(count // 10, 1), count // 10 - 1)))
    links = _chain(count, 3)
    ours, trees = race(_search(links, 0), _trees(links), rounds=2)
    yield Row(f"{work}, far apart", "a BVH tree of each", ours, trees, 0.1)

    count = 200 * scale
    many, few = (_cost(_search(_screwed_plates(each), 0)) for each in (count, count // 10))
    yield from _growth(f"Find Joints, {count:,} equal screws", many, few)


CASES = (assemblies,)
