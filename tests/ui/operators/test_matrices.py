import math

import bpy
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import (
    SLANT,
    Z,
    add,
    add_mesh,
    close,
    edit,
    pick,
    reference,
    same_line,
    select,
    untidy,
    world,
    world_points,
)

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis


@pytest.mark.parametrize("slide", [0, 0.25])
def test_axis_from_two_poses(addon, capfd, slide):
    shut, ajar = (add(name, **untidy(scale=(1, 2, -0.5))) for name in "BA")
    select(shut, ajar)
    with pytest.raises(RuntimeError, match="differ by a turn"):
        ops.axis_from_poses()
    rx.rotate_objects([ajar], SLANT, 1.2)
    ajar.location = np.add(ajar.location, slide * SLANT.direction)
    ops.axis_from_poses()
    same_line(rx.Axis(addon.point, addon.direction), SLANT.point, SLANT.direction)
    close(addon.angle, 1.2)
    assert ("slides 0.25" in capfd.readouterr().out) == bool(slide)


@pytest.mark.parametrize("transpose", [False, True])
def test_a_pasted_rotation_fills_the_panel_and_applies_rigidly(addon, transpose):
    select(obj := add())
    matrix = reference(SLANT, 1).round(4)
    ops.paste_matrix(text=str(matrix.T if transpose else matrix), transpose=transpose)
    same_line(rx.Axis(addon.point, addon.direction), SLANT.point, SLANT.direction, 1e-3)
    close(addon.angle, 1, 1e-4)
    ops.apply_matrix()
    close(world(obj), matrix, 1e-3)
    assert obj.scale[:] == (1, 1, 1)


def test_a_pasted_shear_points_to_the_mesh_route(addon):
    select(cube := add_mesh(), add("Lamp"))
    with pytest.raises(RuntimeError, match="no matrix"):
        ops.paste_matrix(text="hello")
    ops.paste_matrix(text="[1 0 1; 0 1 0; 0 0 1]")
    assert not any(addon.direction)
    with pytest.raises(RuntimeError, match="transform the mesh instead"):
        ops.apply_matrix()
    addon.apply_to = "MESHES"
    ops.apply_matrix()
    close(world_points(cube)[-1], (2, 1, 1))


@pytest.mark.parametrize(
    ("options", "image"),
    [
        ({"kind": "MIRROR"}, (1, 2, -1)),
        ({"kind": "FLATTEN"}, (1, 2, 1)),
        ({"kind": "FLATTEN", "center": "DIRECTION", "direction": (0, 1, 1)}, (1, 0, 1)),
        ({"kind": "SHADOW"}, (2, 4, 1)),
        ({"kind": "STRETCH", "amount": 3}, (1, 2, 7)),
        (
            {
                "kind": "SHEAR",
                "amount": math.sqrt(2),
                "center": "DIRECTION",
                "direction": (1, 1, 5),
            },
            (3, 4, 3),
        ),
    ],
)
def test_transforms_by_a_picked_plane(scene, options, image):
    cube, point = add_mesh(), add_mesh([(1, 2, 3)], [])
    edit(cube, point)
    scene.cursor.location = (0, 0, 5)
    with pytest.raises(RuntimeError, match="no plane yet"):
        ops.transform_by_plane(**options)
    pick(cube, "faces", 5)
    ops.plane_from_face()
    bpy.ops.mesh.select_all(action="DESELECT")
    pick(point, "verts", 0)
    ops.transform_by_plane(**options)
    close(world_points(point), [image])


def test_a_mesh_gets_the_matrix_as_pasted(addon):
    select(point := add_mesh([(1000, 0, 0)], []))
    matrix = reference(Z, math.radians(0.0085)) @ np.diag([1.00003] * 3 + [1])
    matrix[:3, 3] = -0.01, 0.05, -0.4
    ops.paste_matrix(text="\n".join(" ".join(f"{x:.12f}" for x in row) for row in matrix))
    ops.apply_matrix(apply_to="MESHES")
    close(world_points(point), [(1000.020, 0.198, -0.4)], 1e-3)
