from pathlib import Path

import bpy
import numpy as np
import pytest
from linkages import trace_four_bar
from round_trips import through_gltf

import rotaxis_addon as rx
from helpers import Z, at, close, reference, world, world_points
from rotaxis_addon.scene.assemblies.review_marks import is_unsure


@pytest.mark.filterwarnings("error::UserWarning")
def test_format_3_as_saved_by_blender_4_2_opens_whole(addon, tmp_path):
    """A four-bar whose keyed Crank leads a Gear; a mirrored Door with a Lid; a found hinge."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("format-3.blend")))
    objects = bpy.data.objects
    names = "Crank", "Rocker", "Gear", "Door", "Lid"
    crank, rocker, gear, door, lid = (rx.Hinge(objects[f"{name} Hinge"]) for name in names)
    assert (bpy.data.version[:2], door.limits, lid.mount) == ((4, 2), (-1, 2), objects["Door"])
    assert (rocker.leaders, is_unsure(objects["Found Hinge"])) == ([crank], True)
    door.angle = 1
    close(world(objects["Lid"])[:, 3], (0, 0, 5, 1))
    close(world(objects["Door"])[:, 3], reference(Z, -1) @ (-2, 0, 1, 1))
    crank.angle = 2  # This would warn of a link that needs repair.
    close(gear.angle, -1)

    pin = trace_four_bar(0.6 + 0.8j, 3.5 + 2.5j, 4, np.linspace(0, 1, 20))[-1]
    at(11)
    close(world_points(objects["Rocker"])[0], (pin.real, pin.imag, 0))
    at(1)
    assert through_gltf(tmp_path) == 1
    at(11)
    close(world_points(bpy.data.objects["Rocker"])[0], (pin.real, pin.imag, 0))
