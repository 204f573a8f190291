import json
import math

import bpy
import numpy as np
import pytest

from helpers import (
    SLANT,
    add,
    add_mesh,
    channels,
    close,
    edit,
    pick,
    reference,
    select,
    untidy,
    world,
)
from rotaxis_addon.scene.animation import curves_of
from rotaxis_addon.ui.operators.matrix_operators import as_python, as_text

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis
ABOUT_Z = {"point": (0, 0, 0), "direction": (0, 0, 1)}


@pytest.mark.parametrize(
    ("order", "clicked", "sign"), [((0, 1), True, 1), ((1, 0), True, -1), ((1, 0), False, 1)]
)
def test_vertices_in_click_order_or_else_index_order(addon, order, clicked, sign):
    edit(cube := add_mesh())
    pick(cube, "verts", *order, clicked=clicked)
    ops.axis_from_vertices()
    close([addon.point, addon.direction], [(-1, -1, -sign), (0, 0, sign)])
    ops.flip_axis()
    close(addon.direction, (0, 0, -sign))


def test_across_objects_the_active_one_was_clicked_last(addon):
    first, last = add_mesh(name="Z"), add_mesh(name="A", location=(0, 5, 0))
    edit(first, last)
    pick(first, "verts", 0)
    pick(last, "verts", 0)
    ops.axis_from_vertices()
    close(addon.direction, (0, 1, 0))


def test_parallel_faces_say_so(addon, capfd):
    edit(cube := add_mesh())
    pick(cube, "faces", 4, 5)
    ops.axis_from_faces()
    close([addon.point, addon.direction], [(0, 0, -1), (0, 0, 1)])
    assert "parallel" in capfd.readouterr().out


def test_messages_say_what_to_do():
    cube = add_mesh()
    for operator, words in ((ops.axis_from_vertices, "Edit Mode"), (ops.rotate, "Select some")):
        with pytest.raises(RuntimeError, match=words):
            operator()
    edit(cube)
    pick(cube, "faces", 0)
    for operator, words in (
        (ops.axis_from_vertices, r"two vertices \(4 selected"),
        (ops.axis_from_faces, r"two faces \(1 selected"),
        (ops.rotate, "no axis yet"),
    ):
        with pytest.raises(RuntimeError, match=words):
            operator()


def test_what_is_left_out_comes_from_the_panel(addon):
    select(obj := add(location=(0, 1, 0)))
    addon.direction, addon.angle = (2, 0, 0), math.pi / 2
    ops.rotate()
    assert obj.location[:] == (0, 0, 1)
    ops.rotate(angle=math.pi, point=(0, 1, 0))
    assert obj.location[:] == (0, 2, -1)
    ops.rotate()
    assert obj.location[:] == (0, 1, 2)


@pytest.mark.parametrize("editing", [False, True])
def test_one_undo_step(editing):
    (edit if editing else select)(add_mesh(**untidy()))
    before = world(bpy.context.object)
    bpy.data.texts.new("Forces a whole step")
    bpy.ops.ed.undo_push()
    ops.rotate("EXEC_DEFAULT", True, angle=1, point=SLANT.point, direction=SLANT.direction)
    close(world(bpy.context.object), reference(SLANT, 1) @ before)
    bpy.ops.ed.undo()
    close(world(bpy.context.object), before, 0)
    assert bpy.context.mode == ("EDIT_MESH" if editing else "OBJECT")


def test_blocked_objects_are_named_and_the_rest_move(capfd):
    free, held = add(location=(1, 0, 0)), add("Held", lock_rotation=(True,) * 3)
    select(free, held)
    before = channels(held)
    ops.rotate(angle=math.pi, **ABOUT_Z)
    assert (free.location[:], channels(held)) == ((-1, 0, 0), before)
    assert '"Held": its rotation is locked' in capfd.readouterr().out


def test_auto_keying(scene, capfd):
    obj = add(location=(1, 0, 0))
    child = add(parent=obj)
    select(obj, child)
    ops.rotate(angle=math.pi / 2, **ABOUT_Z)
    assert obj.animation_data is None
    scene.tool_settings.use_keyframe_insert_auto = True
    bpy.context.preferences.edit.use_keyframe_insert_available = True
    ops.rotate(angle=0, **ABOUT_Z)
    assert "only existing curves" in capfd.readouterr().out
    bpy.context.preferences.edit.use_keyframe_insert_available = False
    ops.rotate(angle=math.pi / 2, **ABOUT_Z)
    scene.frame_set(5)
    assert obj.location[:] == (-1, 0, 0)
    assert {c.data_path for c in curves_of(obj.animation_data)} == {"location", "rotation_euler"}
    scene.tool_settings.use_keyframe_insert_auto = False
    ops.rotate(angle=1, **ABOUT_Z)
    assert "key the new pose" in capfd.readouterr().out


def test_auto_keying_warns_where_no_key_can_hold_the_turn(scene, capfd):
    select(add(parent=add(scale=(1, 2, 3))))
    scene.tool_settings.use_keyframe_insert_auto = True
    ops.rotate(angle=1, **ABOUT_Z)
    assert "Not keyed" in capfd.readouterr().out


def test_the_axis_is_saved(addon, tmp_path):
    addon.point, addon.direction, addon.angle = (1, 2, 3), (0, 1, 0), 0.5
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "saved.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "saved.blend"))
    saved = bpy.context.scene.rotaxis
    assert (saved.point[:], saved.direction[:], saved.angle) == ((1, 2, 3), (0, 1, 0), 0.5)
    assert saved.format_version == 1


@pytest.mark.parametrize("angle", [math.radians(30), 0.123456])
def test_copied_text_does_the_same_turn(addon, angle):
    addon.point, addon.direction, addon.angle = SLANT.point, SLANT.direction, angle
    close(json.loads(as_text(addon)), reference(SLANT, angle), 1e-6)
    select(obj := add())
    exec(as_python(addon), {})  # noqa: S102
    close(np.array(obj.matrix_world), reference(SLANT, angle))
    assert ops.copy_matrix() == ops.copy_python() == {"FINISHED"}
