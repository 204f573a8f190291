"""The ghost and the ring, and the switches that hide them."""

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
    user.settings().angle = math.radians(60)
    with user.in_viewport():
        bpy.ops.ed.undo_push(message="Axis")
    assert (yield from ghost_pixels("preview.png")) > 200
    for owner, switch in ((space.overlay, "show_overlays"), (user.settings(), "show_preview")):
        setattr(owner, switch, False)
        assert (yield from ghost_pixels()) == 0
        setattr(owner, switch, True)

    # Dragging the ring turns the part itself. Then the ring stays, and the ghost does not.
    across = (end - start).orthogonal().normalized() * user.pixel_size(start) * 80
    spots = [user.turned([*(start + across), 1], start, end, a)[:3] for a in range(0, 61, 10)]
    spots = [user.on_screen(spot) for spot in spots]
    yield from user.drag("LEFTMOUSE", spots)
    assert user.is_at_rest()
    user.close(user.world("Hatch"), user.turned(shut, start, end, 60), 0.06)
    assert (yield from ghost_pixels("preview-turned.png")) == 0
    assert user.count_color("preview-turned.png", "gizmo_primary") > 200
    yield from user.undo()
    assert np.array_equal(user.world("Hatch"), shut)

    # Other work takes all of it away, and so does closing the sidebar. Opening that brings it back.
    user.settings().angle = 1
    yield from user.write("g")
    yield from user.press("RET")
    assert (yield from ghost_pixels()) == 0
    assert user.count_color("preview-check.png", "gizmo_primary") < 100
    for is_shown in (False, True, False, True):
        yield from user.press("N")
        yield from user.settle(15)
        assert ((yield from ghost_pixels()) > 200) == is_shown

    space.show_gizmo = False
    yield from user.drag("LEFTMOUSE", spots)
    assert np.array_equal(user.world("Hatch"), shut)

    # A part of 126,000 faces is still a shape.
    with user.in_viewport():
        bpy.ops.mesh.primitive_monkey_add(size=1.2, location=(1.3, -0.9, 1.5))
        bpy.context.object.modifiers.new("Fine", "SUBSURF").levels = 4
    user.settings().angle = 1.5
    assert 200 < (yield from ghost_pixels("preview-dense.png")) < 5000
    bpy.context.scene.render.resolution_percentage = 30
    with user.in_viewport():
        bpy.ops.render.opengl()
    bpy.data.images["Render Result"].save_render(str(Path("preview-render.png").absolute()))
    assert user.count_color("preview-render.png", "gizmo_secondary") == 0
