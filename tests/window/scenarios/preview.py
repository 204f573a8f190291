"""The ghost and the dial, and the switches that hide them."""

import math
from pathlib import Path

import bpy
import numpy as np

import driver as user


def ghost_pixels(name="preview-check.png"):
    yield from user.screenshot(name)
    return user.count_color(name, "gizmo_secondary")


def scenario():
    yield from user.load_hatch()
    shut, space = user.world("Hatch"), user.area().spaces.active
    start, end = user.corner("Hatch", 7), user.corner("Hatch", 3)
    user.settings().point, user.settings().direction = start, end - start
    assert (yield from ghost_pixels()) == 0

    # Drag the dial through a quarter of a circle drawn round the axis.
    across = (end - start).orthogonal().normalized() * user.pixel_size(start) * 60
    spots = [user.turned([*(start + across), 1], start, end, a)[:3] for a in range(0, 61, 10)]
    yield from user.drag("LEFTMOUSE", [user.on_screen(spot) for spot in spots])
    user.close(math.degrees(user.settings().angle), 60, 4)
    assert (yield from ghost_pixels("preview.png")) > 200
    assert np.array_equal(user.world("Hatch"), shut)

    for owner, switch in ((space.overlay, "show_overlays"), (user.settings(), "show_preview")):
        setattr(owner, switch, False)
        assert (yield from ghost_pixels()) == 0
        setattr(owner, switch, True)
    space.show_gizmo = False
    before = user.settings().angle
    yield from user.drag("LEFTMOUSE", [user.on_screen(spot) for spot in spots])
    assert user.settings().angle == before

    bpy.data.objects["Hatch"].select_set(True)
    assert (yield from ghost_pixels()) > 200
    bpy.context.scene.render.resolution_percentage = 30
    with user.in_viewport():
        bpy.ops.render.opengl()
    bpy.data.images["Render Result"].save_render(str(Path("preview-render.png").absolute()))
    assert user.count_color("preview-render.png", "gizmo_secondary") == 0
