"""Records the README's animation: click an edge, drag, type 30, press Enter."""

import subprocess
from pathlib import Path

import bpy
import numpy as np

import driver as user

FRAMES = []


def shoot(hundredths, caption):
    """The virtual screen shows no pointer for simulated events, so one is drawn in."""
    name = f"frame{len(FRAMES):03}.miff"
    x, y = user.mouse[0], user.window().height - user.mouse[1]
    pointer = f"polygon {x},{y} {x},{y + 22} {x + 6},{y + 17} {x + 15},{y + 16}"
    yield from user.screenshot(name)
    subprocess.run([
        "mogrify", "-fill", "white", "-stroke", "black", "-draw", pointer, "-stroke", "none",
        "-font", bpy.utils.system_resource("DATAFILES", path="fonts") + "/Inter.woff2",
        "-pointsize", "34", "-gravity", "south", "-annotate", "+0+55", caption, name,
    ], check=True)  # fmt: skip
    FRAMES.extend(["-delay", str(hundredths), name])


def scenario():
    yield from user.load_hatch()
    yield from user.look((0.2, 0.4, 1.0), 6.5)
    shut = user.world("Hatch")
    start, end = user.corner("Hatch", 3), user.corner("Hatch", 7)
    middle = (start + end) / 2
    yield from user.find("pick_and_rotate")
    yield from shoot(80, "Pick and Rotate")
    yield from user.press("LEFTMOUSE")
    for spot in np.linspace(user.mouse, user.on_screen(middle), 7)[1:]:
        yield from user.move(*spot)
        yield from shoot(12, "Click an edge")
    yield from shoot(90, "Click an edge")
    yield from user.press("LEFTMOUSE")
    x, y = user.on_screen(middle)
    for bearing in np.radians(np.linspace(200, 120, 9)):
        yield from user.move(x + 170 * np.cos(bearing), y + 170 * np.sin(bearing))
        yield from shoot(12, "Drag, or type")
    yield from user.write("-30")
    yield from shoot(130, "Type -30")
    yield from user.press("RET")
    yield from shoot(200, "Enter")
    user.close(user.world("Hatch"), user.turned(shut, start, end, -30))
    shrink = "-resize", "75%", "+dither", "-colors", "128", "-layers", "optimize"
    subprocess.run(["convert", *FRAMES, *shrink, "pick.gif"], check=True)
    assert Path("pick.gif").stat().st_size < 1_000_000
