import math

import bpy
import pytest

import rotaxis_addon as rx
from helpers import SLANT, Z, add, add_mesh, channels, close, reference, select, untidy, world

pytestmark = pytest.mark.usefixtures("scene")


@pytest.mark.parametrize("linked", [True, False])
@pytest.mark.parametrize("mount_scale", [None, (1, 1, 1), (1, 2, 3)])
def test_copies_and_their_children_land_exactly(linked, mount_scale):
    mount = mount_scale and add(**untidy(scale=mount_scale))
    part = add_mesh(**untidy(scale=(1, -2, 1), parent=mount, lock_location=(True,) * 3))
    child = add("Child", part.data, parent=part, **untidy())
    child.matrix_parent_inverse[0][3] = 2
    child.modifiers.new("Mirror", "MIRROR").mirror_object = part
    select(part)
    child.hide_set(True)
    before = channels(part)
    copies = rx.copy_around([part], SLANT, 0.4, 40, linked)
    assert len(copies) == 80
    for number, (one, its_child) in enumerate(zip(copies[::2], copies[1::2], strict=True), 1):
        close(one.matrix_world, reference(SLANT, 0.4 * number) @ world(part), 1e-4)
        close(its_child.matrix_world, reference(SLANT, 0.4 * number) @ world(child), 1e-4)
        assert (one.parent, its_child.parent) == (mount, one)
        assert its_child.modifiers[0].mirror_object == one
        assert (one.data == part.data, its_child.data) == (linked, one.data)
        assert its_child.hide_get()
    assert (channels(part), bpy.context.selected_objects) == (before, [part])


def test_error_does_not_build_up(scene):
    part = add(location=(3, 0, 0))
    (shelf := bpy.data.collections.new("Shelf")).objects.link(part)
    last = rx.copy_around([part], Z, 0.1, 2000)[-1]
    close(last.location, (reference(Z, 200) @ (3, 0, 0, 1))[:3], 3e-7)
    assert set(last.users_collection) == {shelf, scene.collection}


def test_a_rigid_body():
    select(part := add_mesh(location=(1, 0, 0)))
    bpy.ops.rigidbody.object_add()
    (copy,) = rx.copy_around([part], Z, 1, 1)
    close(copy.matrix_world, reference(Z, 1) @ world(part))
    assert set(copy.users_collection) == set(part.users_collection)


def test_refusals_leave_nothing_behind():
    part = add_mesh(location=(1, 0, 0))
    add(parent=part)
    for count, words in ((50_001, "100,000"), (-1, "whole number"), (2.5, "whole number")):
        with pytest.raises(rx.RotaxisError, match=words):
            rx.copy_around([part], Z, 1, count)
    part.keyframe_insert("location")
    with pytest.raises(rx.RotaxisError, match='"Cube": keyframes'):
        rx.copy_around([part], Z, 1, 3, linked=False)
    assert rx.copy_around([part], Z, 1, 0) == []
    assert [len(each) for each in (bpy.data.objects, bpy.data.meshes, bpy.data.actions)] == [
        2,
        1,
        1,
    ]


def test_copies_rise_along_the_axis(addon):
    part = add_mesh(**untidy(parent=add(**untidy(scale=(2, 2, 2)))))
    child = add(parent=part, location=(1, 2, 3))
    copies = rx.copy_around([part], SLANT, 0.4, 3, rise=-0.25)
    for number, copy in enumerate(copies[1::2], 1):
        expected = reference(SLANT, 0.4 * number) @ world(child)
        expected[:3, 3] -= 0.25 * number * SLANT.direction
        close(world(copy), expected)
    for rise in (float("nan"), 1e39, "high"):
        with pytest.raises(rx.RotaxisError, match="rise"):
            rx.copy_around([part], SLANT, 0.4, 3, rise=rise)

    select(stair := add("Stair", location=(1, 0, 0)))
    addon.direction = Z.direction
    bpy.ops.rotaxis.copy_around(spacing="STEP", angle=math.pi / 2, count=6, rise=0.2)
    close(bpy.data.objects["Stair.006"].location, (-1, 0, 1.2))
    assert bpy.context.selected_objects == [stair]
