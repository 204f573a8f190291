"""Records the README's animation: click a chest's pin, and close its lid until it touches."""

import numpy as np
from filming import finish_film, shoot

import driver as user
from chest import PIN, add_chest


def scenario():
    yield from user.load_hatch()
    with user.in_viewport():
        lid = add_chest()
    overlay = user.area().spaces.active.overlay
    overlay.show_floor = overlay.show_axis_x = overlay.show_axis_y = overlay.show_cursor = False
    yield from user.look((0.1, 0.5, 0.85), 4.6, tilt=72, turn=62)
    pin = np.add(PIN, (0.95, -0.01, 0.035))
    yield from user.find("pick_and_rotate")
    yield from shoot(80, "Pick and Rotate")
    yield from user.press("LEFTMOUSE")
    for spot in np.linspace(user.mouse, user.on_screen(pin), 5)[1:]:
        yield from user.move(*spot)
        yield from shoot(14, "Click the pin")
    yield from shoot(110, "Click the pin")
    yield from user.press("LEFTMOUSE")
    yield from user.press("C")
    x, y = user.on_screen(PIN)
    for number, bearing in enumerate(np.radians(np.linspace(-25, 95, 9))):
        yield from user.move(x + 260 * np.cos(bearing), y + 260 * np.sin(bearing))
        yield from shoot(14 if number else 110, "Press C, and drag")
    yield from shoot(220, "It stops where it touches")
    yield from user.press("RET")
    yield from shoot(120, "Shut, exactly")
    user.close([*lid.location, *lid.rotation_euler], [*PIN, 0, 0, 0], 1e-5)
    finish_film("pick.gif")
