import math
from pathlib import Path

import bpy
import pytest

import rotaxis_addon as rx
from helpers import SLANT, Z, add, add_mesh, close, reference, same_line, select, untidy, world

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis


@pytest.fixture
def hinge(addon):
    addon.point, addon.direction = SLANT.point, SLANT.direction
    select(door := add_mesh(name="Door", **untidy()))
    ops.add_hinge()
    return rx.Hinge(door.parent)


def angles_at(hinge, *frames):
    for frame in frames:
        bpy.context.scene.frame_set(frame)
        yield math.degrees(hinge.angle)


def test_the_slider_stops_at_the_limits(hinge):
    fields = hinge.object.rotaxis
    fields.use_limits = True
    fields.highest, fields.angle = 0.5, 2
    assert (hinge.angle, hinge.limits) == (0.5, (-math.pi / 2, 0.5))
    fields.lowest = 0.75
    assert (fields.angle, hinge.limits) == (0.75, (0.75, 0.75))


def test_animate_replaces_the_keys_in_its_range(hinge):
    hinge.angle = 3
    bpy.context.scene.frame_set(7)
    ops.key_hinge()
    close(list(angles_at(hinge, 1)), [math.degrees(3)])
    ops.animate_hinge(kind="SPIN", start_angle=0, angle=4 * math.pi, frame_start=0, frame_end=24)
    close(list(angles_at(hinge, 4, 7, 24)), [120, 210, 720], 1e-3)
    ops.animate_hinge(kind="SWING", angle=math.pi / 2, frame_start=0, frame_end=24, and_back=True)
    eased, *others = angles_at(hinge, 1, 6, 12, 24)
    close(others, [45, 90, 0], 1e-3)
    assert 0 < eased < 90 / 12 / 2
    with pytest.raises(RuntimeError, match="after the first"):
        ops.animate_hinge(frame_start=5, frame_end=5)


@pytest.mark.usefixtures("whole_undo")
def test_list_select_use_as_axis_remove_and_undo(addon, scene, hinge):
    select(other := add("Other"))
    with pytest.raises(RuntimeError, match="Select a hinge"):
        ops.key_hinge()
    scene.rotaxis_hinge_row = scene.objects.find("Door Hinge")
    ops.select_hinge()
    assert {obj.name for obj in bpy.context.selected_objects} == {"Door", "Door Hinge"}
    addon.direction = (0, 0, 1)
    ops.axis_from_hinge()
    same_line(rx.Axis(addon.point, addon.direction), SLANT.point, SLANT.direction)
    hinge.angle = 1
    posed = world(bpy.data.objects["Door"])
    bpy.ops.ed.undo_push()
    ops.remove_hinge("EXEC_DEFAULT", True, pose="CURRENT")
    assert set(bpy.data.objects) == {bpy.data.objects["Door"], other}
    close(world(bpy.data.objects["Door"]), posed)
    bpy.ops.ed.undo()
    assert rx.Hinge(bpy.data.objects["Door Hinge"]).angle == 1


def test_format_1_as_saved_by_blender_4_2_opens_whole():
    """A Door on an uneven Wall, with a Flap nested on it that came from a Shelf."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("format-1.blend")))
    scene, objects = bpy.context.scene, bpy.data.objects
    saved = scene.rotaxis
    assert (bpy.data.version[:2], saved.format_version) == ((4, 2), 1)
    assert (saved.point[:], saved.direction[:], saved.angle) == ((2, 1, 5), (2, 6, -3), 0.5)
    assert (saved.plane_point[:], saved.plane_normal[:]) == ((0, 0, 1), (0, 1, 0))
    assert (saved.apply_to, saved.show_preview) == ("MESHES", False)
    outer, inner = rx.Hinge(objects["Door Hinge"]), rx.Hinge(objects["Flap Hinge"])
    assert (outer.limits, inner.limits) == ((-1, 2), None)
    scene.frame_set(11)
    close(
        world(objects["Flap"]) @ (0, 0, 0, 1), reference(SLANT, 1) @ reference(Z, 4) @ (3, 0, 1, 1)
    )
    inner.keyframe(11, 0)
    scene.frame_set(11)
    assert (outer.angle, inner.angle) == (1, 0)
    outer.remove()
    inner.remove()
    parents = {obj.name: obj.parent and obj.parent.name for obj in objects}
    assert parents == {"Wall": None, "Door": "Wall", "Shelf": None, "Flap": "Shelf"}
    close(world(objects["Flap"])[:3, 3], (3, 0, 1))
    assert not bpy.data.actions


def test_a_hinge_from_a_newer_format_is_left_alone(hinge):
    hinge.object["rotaxis_hinge"]["version"] = 5
    with pytest.raises(RuntimeError, match="newer Rotaxis"):
        ops.remove_hinge()
