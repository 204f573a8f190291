"""A little robot arm on a rail, of bare, unparented meshes with real pins and bores."""

import math
from typing import NamedTuple, cast

import bpy
from bpy.types import Material, Object
import numpy as np

from ...core.geometry import perpendiculars
from ...core.inputs import Array
from ...scene import current

_SHOULDER, _ELBOW, WRIST = np.array([(0, 0, 0.62), (-0.3, 0, 1.42), (0.62, 0, 1.68)])
_FOOT, _HEAD = np.array([(-0.27, 0, 0.47), (-0.43, 0, 1.12)])  # The pins of the ram.
_ALONG, _ACROSS, _UP = np.eye(3)
_COLORS = {
    "Slate": (0.07, 0.09, 0.12),
    "Orange": (0.9, 0.27, 0.03),
    "Ivory": (0.8, 0.78, 0.72),
    "Steel": (0.42, 0.45, 0.5),
}
_SIDES = 48
_PLAY = 0.003  # Between a pin and its bore.
_CHAMFER = 0.012


class _Piece(NamedTuple):
    rings: Array  # r×n×3. Faces join each ring to the next.
    color: str
    is_capped: bool = True  # Else the last ring joins the first, as in a tube.


def add_machine() -> list[Object]:
    """Add the arm's parts and return them, from the base outward. The base is active."""
    shapes = {
        "Base": _base(),
        "Turret": _turret(),
        "Arm": _arm(),
        "Forearm": _forearm(),
        "Claw": _claw(),
    }
    return _add_parts(shapes)


def add_rail_and_ram() -> list[Object]:
    """Add the rail that the arm slides on, and the ram that lifts it. The rail is active."""
    return _add_parts({"Rail": _rail(), "Barrel": _barrel(), "Rod": _rod()})


def _add_parts(shapes: dict[str, list[_Piece]]) -> list[Object]:
    """Add a selected object for each shape, and make the first one active."""
    materials = {
        name: bpy.data.materials.get(name) or _material(name, color)
        for name, color in _COLORS.items()
    }
    parts = [_add_part(name, pieces, materials) for name, pieces in shapes.items()]
    current.view_layer().update()
    for part in parts:
        part.select_set(True)
    current.view_layer().objects.active = parts[0]
    return parts


def _rail() -> list[_Piece]:
    start, end = np.array([(-1.1, 0, -0.12), (1.9, 0, -0.12)])
    pieces = [_beam(start, end, (0.06, 0.06), 0.5, "Steel")]
    for stop in (start - 0.05 * _ALONG, end + 0.05 * _ALONG):
        foot = stop - 0.06 * _UP
        pieces.append(_beam(foot - 0.05 * _ALONG, foot + 0.05 * _ALONG, (0.16, 0.16), 0.9, "Ivory"))
    return pieces


def _carriage() -> _Piece:
    """Return a sleeve round the rail."""
    start, end = np.array([(-0.45, 0, -0.12), (0.45, 0, -0.12)])
    outside = _beam(start, end, (0.12, 0.12), 0.7, "Slate").rings
    inside = _beam(start, end, (0.06 + _PLAY, 0.06 + _PLAY), 0.5 + 2 * _PLAY, "Slate").rings
    return _Piece(np.concatenate([outside, inside[::-1]]), "Slate", is_capped=False)


def _barrel() -> list[_Piece]:
    bore = 0.022 + _PLAY
    tube = [(0.045, 0.04), (0.045, 0.44), (bore, 0.44), (bore, 0.07)]
    way = (_HEAD - _FOOT) / np.linalg.norm(_HEAD - _FOOT)
    return [_eye(_FOOT, 0.055, 0.025, 0.07, "Slate"), _Piece(_lathe(_FOOT, way, tube), "Slate")]


def _rod() -> list[_Piece]:
    way = (_FOOT - _HEAD) / np.linalg.norm(_FOOT - _HEAD)
    shaft = _lathe(_HEAD, way, [(0.022, 0.04), (0.022, 0.45)])
    return [_eye(_HEAD, 0.055, 0.025, 0.07, "Steel"), _Piece(shaft, "Steel")]


def _clevis(pin: Array, root: Array, color: str) -> list[_Piece]:
    """Return two lugs that reach from `root` to a pin of the ram, and that pin."""
    pieces = [_pin(pin, 0.025, 0.15)]
    for side in (-0.056 * _ACROSS, 0.056 * _ACROSS):
        pieces.append(_eye(pin + side, 0.055, 0.025, 0.036, color))
        pieces.append(_beam(*_between(root + side, pin + side, 0.03), (0.055, 0.04), 0.03, color))
    return pieces


def _base() -> list[_Piece]:
    bore = 0.12 + _PLAY
    outside = [(0.55, 0), (0.55, 0.05), (0.53, 0.07), (0.4, 0.07), (0.35, 0.23), (0.33, 0.25)]
    profile = [(bore, 0), *outside, (bore, 0.25)]
    pieces = [_Piece(_lathe(np.zeros(3), _UP, profile), "Slate", is_capped=False), _carriage()]
    for bearing in np.arange(0.5, 8) * math.tau / 8:
        spot = np.array([0.47 * math.cos(bearing), 0.47 * math.sin(bearing), 0])
        pieces.append(_Piece(_lathe(spot, _UP, [(0.032, 0.06), (0.032, 0.1)], sides=6), "Steel"))
    return pieces


def _turret() -> list[_Piece]:
    spigot = [(0.12, 0.05), (0.12, 0.255)]
    table = [(0.31, 0.255), (0.32, 0.265), (0.32, 0.33), (0.29, 0.36)]
    pieces = [_Piece(_lathe(np.zeros(3), _UP, spigot + table), "Orange")]
    for side in (-0.16 * _ACROSS, 0.16 * _ACROSS):
        pieces.append(_eye(_SHOULDER + side, 0.19, 0.07, 0.1, "Orange"))
        pieces.append(_beam(0.35 * _UP + side, _SHOULDER + side, (0.21, 0.17), 0.08, "Orange"))
    return [
        *pieces,
        _pin(_SHOULDER, 0.07, 0.42),
        *_clevis(_FOOT, np.array([-0.23, 0, 0.3]), "Orange"),
    ]


def _arm() -> list[_Piece]:
    return [
        _eye(_SHOULDER, 0.17, 0.07, 0.21, "Ivory"),
        _beam(*_between(_SHOULDER, _ELBOW, 0.08), (0.125, 0.09), 0.16, "Ivory"),
        _eye(_ELBOW, 0.14, 0.055, 0.19, "Ivory"),
        *_clevis(_HEAD, np.array([-0.22, 0, 1.17]), "Ivory"),
    ]


def _forearm() -> list[_Piece]:
    pieces = [_pin(_ELBOW, 0.055, 0.34), _pin(WRIST, 0.04, 0.34)]
    for side in (-0.135 * _ACROSS, 0.135 * _ACROSS):
        elbow, wrist = _ELBOW + side, WRIST + side
        pieces.append(_eye(elbow, 0.14, 0.055, 0.07, "Orange"))
        pieces.append(_beam(*_between(elbow, wrist, 0.06), (0.095, 0.065), 0.05, "Orange"))
        pieces.append(_eye(wrist, 0.1, 0.04, 0.07, "Orange"))
    web = _beam(*_between(_ELBOW, WRIST, 0.3), (0.06, 0.05), 0.24, "Slate")
    return [*pieces, web]


def _claw() -> list[_Piece]:
    ahead, aside = np.array([0.6, 0, -0.8]), np.array([0.8, 0, 0.6])
    palm = WRIST + 0.24 * ahead
    pieces = [
        _eye(WRIST, 0.09, 0.04, 0.19, "Ivory"),
        _beam(WRIST + 0.05 * ahead, palm, (0.06, 0.06), 0.14, "Ivory"),
        _beam(palm - 0.15 * aside, palm + 0.15 * aside, (0.04, 0.04), 0.17, "Slate"),
    ]
    for way in (aside, -aside):
        knuckle = palm + 0.16 * ahead + 0.15 * way
        tip = palm + 0.32 * ahead + 0.06 * way
        pieces.append(_beam(palm + 0.1 * way, knuckle + 0.015 * ahead, (0.03, 0.03), 0.1, "Steel"))
        pieces.append(_beam(knuckle, tip, (0.03, 0.016), 0.098, "Steel"))
    return pieces


def _between(start: Array, end: Array, margin: float) -> tuple[Array, Array]:
    step = margin * (end - start) / np.linalg.norm(end - start)
    return start + step, end - step


def _lathe(
    center: Array, direction: Array, profile: list[tuple[float, float]], sides: int = _SIDES
) -> Array:
    """Return a ring of points for each radius and height."""
    first, second = perpendiculars(direction)
    bearings = np.arange(sides) * math.tau / sides
    spokes = np.outer(np.cos(bearings), first) + np.outer(np.sin(bearings), second)
    return np.array([center + radius * spokes + height * direction for radius, height in profile])


def _eye(center: Array, radius: float, pin_radius: float, width: float, color: str) -> _Piece:
    """Return a chamfered disc with a bore for a pin."""
    half = [(radius, width / 2 - _CHAMFER), (radius - _CHAMFER, width / 2)]
    half.append((pin_radius + _PLAY, width / 2))
    return _Piece(_lathe(center, _ACROSS, _mirrored(half)), color, is_capped=False)


def _pin(center: Array, radius: float, length: float) -> _Piece:
    """Return a pin with a head on either end."""
    head, end = 1.6 * radius, length / 2
    half = [(radius, end), (head, end), (head, end + 0.015), (head - _CHAMFER, end + 0.027)]
    return _Piece(_lathe(center, _ACROSS, _mirrored(half)), "Steel")


def _mirrored(half: list[tuple[float, float]]) -> list[tuple[float, float]]:
    return [(radius, -height) for radius, height in reversed(half)] + half


def _beam(
    start: Array, end: Array, half_depths: tuple[float, float], width: float, color: str
) -> _Piece:
    """Return a tapering bar with chamfered edges."""
    sideways = np.cross(_ACROSS, end - start) / np.linalg.norm(end - start)
    rings = []
    for center, depth in zip((start, end), half_depths, strict=True):
        half = _mirrored([(depth, width / 2 - _CHAMFER), (depth - _CHAMFER, width / 2)])
        outline = np.array(half + [(-x, -y) for x, y in half])
        rings.append(center + outline @ np.array([sideways, _ACROSS]))
    return _Piece(np.array(rings), color)


def _faces_of(piece: _Piece, first: int) -> list[list[int]]:
    """Return the faces, as numbers of vertices counted from `first`."""
    count, sides = piece.rings.shape[:2]
    here = first + np.arange(count * sides).reshape(count, sides)
    onward = np.roll(here, -1, axis=1)
    quads = np.stack([here, onward, np.roll(onward, -1, axis=0), np.roll(here, -1, axis=0)], -1)
    if not piece.is_capped:
        return quads.reshape(-1, 4).tolist()
    return [*quads[:-1].reshape(-1, 4).tolist(), here[0, ::-1].tolist(), here[-1].tolist()]


def _add_part(name: str, pieces: list[_Piece], materials: dict[str, Material]) -> Object:
    colors = list(dict.fromkeys(piece.color for piece in pieces))
    points: list[list[float]] = []
    faces: list[list[int]] = []
    slots: list[int] = []
    for piece in pieces:
        new_faces = _faces_of(piece, len(points))
        faces += new_faces
        slots += [colors.index(piece.color)] * len(new_faces)
        points += piece.rings.reshape(-1, 3).tolist()

    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points, [], faces, shade_flat=False)
    mesh.set_sharp_from_angle(angle=math.radians(15))
    for color in colors:
        mesh.materials.append(materials[color])
    mesh.polygons.foreach_set("material_index", slots)
    part = bpy.data.objects.new(name, mesh)
    current.scene().collection.objects.link(part)
    return part


def _material(name: str, color: tuple[float, float, float]) -> Material:
    material = bpy.data.materials.new(name)
    material.diffuse_color = (*color, 1)
    if material.node_tree:  # Blender 5 gives every material one.
        socket = material.node_tree.nodes["Principled BSDF"].inputs[0]
        cast(bpy.types.NodeSocketColor, socket).default_value = (*color, 1)
    return material
