"""Hovering and the ghost, which must keep up with the mouse."""

from collections.abc import Iterator
from functools import partial
from typing import cast

import bpy
from bpy.types import Object
import numpy as np
from mathutils import Matrix

import rotaxis_addon as rx
from rotaxis_addon.core.picking.hit import Hit
from rotaxis_addon.core.picking.snapping import snapped
from rotaxis_addon.core.picking.view import View
from rotaxis_addon.scene import current
from rotaxis_addon.scene.evaluation import update
from rotaxis_addon.scene.viewport.ghost import outline_of_objects
from rotaxis_addon.scene.viewport.picker import Picker

from .common import Row, add_mesh, add_sheet, clear, race
from .speed import grid

FRAME = 0.016
SIZE = (1000, 800)


def view_from(distance: float) -> View:
    camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    lens = camera.calc_matrix_camera(bpy.context.evaluated_depsgraph_get(), x=SIZE[0], y=SIZE[1])
    pose = Matrix.Rotation(0.9, 4, (1, 0.2, 0.3)) @ Matrix.Translation((0, 0, distance))
    return View(np.array(lens @ pose.inverted(), dtype=float), SIZE)


def first_hover(view: View) -> None:
    Picker().pick(view, (500, 400))


def slowest_later_hover(view: View) -> float:
    picker, mice = Picker(), np.random.default_rng(0).uniform((200, 200), (800, 600), (100, 2))
    return max(race(*(partial(picker.pick, view, mouse) for mouse in mice), rounds=3))


def picking(scale: int) -> Iterator[Row]:
    def enter_edit_mode() -> None:
        bpy.ops.object.mode_set(mode="EDIT")
        update()

    grid(scale)
    view = view_from(4)
    (first,), slowest = race(lambda: first_hover(view), rounds=3), slowest_later_hover(view)
    (theirs,) = race(enter_edit_mode, rounds=1)
    yield Row(f"First hover, {scale}M faces", "entering Edit Mode", first, theirs, 1)
    yield Row(f"Slowest later hover, {scale}M faces", "a 16 ms frame", slowest, FRAME, 1)


def features(scale: int) -> Iterator[Row]:
    """A wavy disc of 1M faces, round a bore of 2,000."""
    if scale > 1:
        return
    clear()
    bearings, radii = np.meshgrid(np.linspace(0, 2 * np.pi, 501), np.linspace(1, 3, 1997))
    x, y = radii * np.cos(bearings), radii * np.sin(bearings)
    disc = np.stack([x, y, 0.1 * (radii - 1) * np.sin(3 * x) * np.cos(2 * y + 0.3)], axis=-1)
    bore = disc[0] - np.linspace((0, 0, 1), (0, 0, 0.25), 4)[:, None]
    obj, view, picker = add_sheet(np.vstack([bore, disc])), view_from(9), Picker()

    def hover(point: tuple[float, float, float]) -> Hit:
        x, y, _, w = view.matrix @ (*point, 1)
        return snapped(
            cast(Hit, picker.pick(view, ((x / w + 1) * SIZE[0] / 2, (y / w + 1) * SIZE[1] / 2)))
        )

    def afresh(point: tuple[float, float, float]) -> Hit:
        picker._placed.cache_clear()
        return hover(point)

    on_bore, on_disc = (-0.28, 0.96, -0.4), (0.5, -2, 0)
    assert (afresh(on_bore).kind, afresh(on_disc).feature) == ("round", None)
    found, given_up, by_index = race(
        partial(afresh, on_bore), partial(afresh, on_disc), partial(rx.axis_from_surface, obj, 700)
    )
    hover(on_bore)
    again = max(race(*(partial(hover, (-0.28, 0.96, z)) for z in np.linspace(-0.8, -0.2, 20))))
    yield Row("Recognising a bore of 2,000 faces among 1M", "50 ms", found, 0.05, 1)
    yield Row("Giving up on a wavy surface of 1M faces", "50 ms", given_up, 0.05, 1)
    yield Row("`axis_from_surface` there, reading the mesh too", "50 ms", by_index, 0.05)
    yield Row("Slowest later hover over that bore", "a 16 ms frame", again, FRAME, 1)


def scattered(scale: int) -> Iterator[Row]:
    if scale > 1:
        return
    clear()
    bpy.ops.mesh.primitive_cube_add(location=(0, 0, 9))
    cube = cast(Object, bpy.context.object)
    (alone,) = race(lambda: outline_of_objects([cube]))
    places = np.random.default_rng(0).uniform((-30, -30, 0), (30, 30, 0), (100_000, 3))
    bpy.ops.mesh.primitive_ico_sphere_add(radius=0.05)
    field = cast(Object, bpy.context.object).parent = add_mesh(places, np.empty((0, 4)))
    field.instance_type = "VERTS"
    view = view_from(30)
    slowest, depsgraph = slowest_later_hover(view), bpy.context.evaluated_depsgraph_get()
    first, ray, ghost, own_ghost = race(
        lambda: first_hover(view),
        lambda: current.scene().ray_cast(depsgraph, (5, 5, 20), (0, 0, -1)),
        lambda: outline_of_objects([cube]),
        lambda: outline_of_objects([field]).seen_in(view.matrix),
    )
    yield Row("First hover, 100,000 instances", "`scene.ray_cast`", first, ray, 4)
    yield Row("Slowest later hover, 100,000 instances", "a 16 ms frame", slowest, FRAME, 1)
    yield Row("The ghost of a cube beside them", "with no instances", ghost, alone)
    yield Row("The ghost of those 100,000 instances", "50 ms", own_ghost, 0.05, 1)


CASES = (picking, features, scattered)
