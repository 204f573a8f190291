"""Joins screenshots into an animation for the README."""

import subprocess
from pathlib import Path

import bpy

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


def finish_film(name):
    shrink = "-resize", "75%", "+dither", "-colors", "128", "-layers", "optimize"
    subprocess.run(["convert", *FRAMES, *shrink, name], check=True)
    assert Path(name).stat().st_size < 1_000_000
