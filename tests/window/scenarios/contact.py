"""Stop at Contact, Turn Until It Touches and Limits from Contact, on the chest."""

import math

import bpy
import numpy as np

import driver as user
from chest import OPENED, PIN, add_chest


def lid_angle():
    return math.degrees(bpy.data.objects["Lid"].matrix_world.to_euler().x)


def scenario():
    yield from user.load_hatch()
    with user.in_viewport():
        add_chest()
    yield from user.look((0.1, 0.5, 0.85), 4.6, tilt=72, turn=62)

    yield from user.start_picking()
    yield from user.click(*user.on_screen(np.add(PIN, (0.95, -0.01, 0.035))))
    yield from user.circle(PIN, 60, 200)
    assert lid_angle() > 20
    yield from user.press("C")
    user.close(lid_angle(), 0, 1e-3)
    yield from user.screenshot("contact.png")
    yield from user.press("F")
    yield from user.press("F")
    yield from user.circle(PIN, 200, 170)  # It comes away at once, however far past it went.
    user.close(lid_angle(), -30, 2)
    yield from user.press("RET")
    yield from user.undo()
    user.close(lid_angle(), -OPENED, 1e-3)

    user.settings().point, user.settings().direction = PIN, (1, 0, 0)
    yield from user.toggle_panel("Angle from Geometry")
    yield from user.push("angle_to_contact")
    user.close(lid_angle(), 0, 1e-3)
    panel = user.region("HUD")
    if panel.height < 40:
        yield from user.click(panel.x + 30, panel.y + 12)
        yield from user.settle(10)
    yield from user.screenshot("until-it-touches.png")
    yield from user.toggle_panel("Angle from Geometry")

    yield from user.toggle_panel("More")
    yield from user.push("add_hinge(")
    yield from user.find("limit_hinge", across=(0.7,))
    yield from user.press("LEFTMOUSE")
    low, high = bpy.data.objects["Lid Hinge"]["rotaxis_hinge"]["limits"]
    assert abs(low) < 1e-5 and math.radians(OPENED) < high < math.tau  # Opening is positive.
    yield from user.screenshot("limits-from-contact.png")
