"""What the panel and the viewport remember between one command and the next."""

import math

import bpy
import pytest

import rotaxis_addon as rx
from helpers import Z, add_mesh, at, close, edit, pick, select
from rotaxis_addon.scene.joints.keys import has_unkeyed_pose
from rotaxis_addon.ui import attention
from rotaxis_addon.ui.attention import Phase
from rotaxis_addon.ui.buttons import why_greyed_out
from rotaxis_addon.ui.caches import cached

pytestmark = pytest.mark.usefixtures("addon")


def is_kept(change):
    bpy.context.view_layer.update()
    before = cached("test", None, object)
    change()
    bpy.context.view_layer.update()
    return cached("test", None, object) is before


def test_the_cache_is_cleared_when_the_scene_changes(addon, scene):
    cube = add_mesh()
    assert is_kept(lambda: None)
    assert is_kept(lambda: setattr(addon, "angle", 1))
    assert not is_kept(lambda: setattr(cube, "location", (1, 2, 3)))
    assert not is_kept(lambda: cube.modifiers.new("Smooth", "SUBSURF"))
    assert not is_kept(lambda: scene.frame_set(5))
    assert not is_kept(lambda: bpy.ops.wm.read_homefile(use_empty=True))
    assert cached("test", "other state", list) == []


def test_the_ghost_goes_after_rotate_and_the_axis_with_the_selection(addon):
    cube, other = add_mesh(), add_mesh()
    attention.forget()
    assert attention.current_phase() is Phase.AWAY
    addon.direction, addon.angle = (0, 0, 1), 1
    select(cube)
    assert attention.current_phase() is Phase.PLANNING
    bpy.ops.rotaxis.rotate()
    assert attention.current_phase() is Phase.TURNED
    bpy.ops.rotaxis.flip_axis()
    assert attention.current_phase() is Phase.PLANNING
    bpy.ops.rotaxis.pick_and_rotate()
    assert attention.current_phase() is Phase.TURNED
    select(other)
    assert attention.current_phase() is Phase.AWAY
    addon.angle = 2
    bpy.ops.rotaxis.add_hinge()
    assert attention.current_phase() is Phase.AWAY


def test_a_button_is_greyed_out_exactly_when_it_would_give_an_error(addon):
    cube = add_mesh()

    def check(*names):
        for name in names:
            operator = getattr(bpy.ops.rotaxis, name)
            assert operator.poll()
            if why_greyed_out(bpy.context, name):
                with pytest.raises(RuntimeError):
                    operator()
            else:
                assert operator() == {"FINISHED"}

    select(cube)
    check("rotate", "copy_around", "key_turn", "transform_by_plane")
    check("axis_from_selection", "axis_from_poses")
    edit(cube)
    on_a_mesh = "axis_from_selection", "axis_from_surface", "plane_from_face", "rotate_selection"
    check(*on_a_mesh, "axis_from_vertices", "axis_from_faces", "angle_to_flush", "fold")
    pick(cube, "faces", 0)
    check(*on_a_mesh, "axis_from_faces", "angle_to_flush", "rotate", "transform_by_plane")


@pytest.mark.parametrize("guess", [False, True])
def test_a_picked_hinge_keeps_its_angle_and_is_mounted_only_for_a_click(guess):
    frame = add_mesh(name="Frame", location=(-2, 0, 0))
    door = add_mesh(name="Door")
    select(door)
    bpy.ops.rotaxis.pick_hinge(
        point=(-1, 1, 0), direction=(0, 0, 1), angle=math.pi / 2, guess=guess
    )
    bpy.context.view_layer.update()
    close(door.matrix_world.translation, (0, 2, 0))
    frame.location.z += 1
    bpy.context.view_layer.update()
    close(door.matrix_world.translation, (0, 2, guess))


def test_a_pose_counts_as_unkeyed_only_while_it_differs_from_the_keys():
    hinge = rx.add_hinge([add_mesh()], Z)
    hinge.angle = 1
    assert not has_unkeyed_pose(hinge.object)
    hinge.keyframe(1, 0)
    hinge.keyframe(9, 50)
    at(4)
    assert not has_unkeyed_pose(hinge.object)
    hinge.angle += 0.01
    assert has_unkeyed_pose(hinge.object)
