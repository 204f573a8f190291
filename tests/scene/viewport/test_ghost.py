import bpy
import numpy as np
import pytest

import parts
from helpers import add, add_mesh, close, edit, pick, untidy, world, world_points
from rotaxis_addon.scene.viewport import ghost
from rotaxis_addon.scene.viewport.ghost import outline_of_geometry, outline_of_objects

pytestmark = pytest.mark.usefixtures("scene")
FROM_ABOVE = np.diag([1, 1, -0.1, 1])


def drawn(*objects):
    bpy.context.view_layer.update()
    return outline_of_objects(list(objects)).seen_in(FROM_ABOVE)


def test_a_cube_and_its_child_are_their_edges():
    cube = add_mesh(**untidy())
    child = add_mesh(parent=cube, location=(3, 0, 0))
    add_mesh()
    world(cube)
    ends = np.unique(drawn(cube).reshape(-1, 3).round(4), axis=0)
    corners = np.vstack([world_points(cube), world_points(child)])
    close(ends, np.unique(corners.round(4), axis=0), 2e-4)
    edit(cube)
    pick(cube, "faces", 0)
    assert outline_of_geometry().shape == (4, 2, 3)


def test_the_diagonals_and_seams_of_a_file_of_triangles_are_not_drawn():
    box = add_mesh(*parts.split(*parts.solid(parts.block(1, 2, 3))))
    lengths = np.linalg.norm(np.diff(drawn(box), axis=1), axis=2)
    close(np.sort(lengths.ravel()), np.repeat([1, 2, 3], 4))


def test_a_ball_is_its_silhouette():
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=5, rotation=(1, 2, 3))
    ball = bpy.context.object
    ball.location, ball.scale = (4, 0, 0), (2, 2, -2)
    segments = drawn(ball) - (4, 0, 0)
    close(np.hypot(segments[..., 0], segments[..., 1]), 2, 0.01)
    assert 4 * np.pi < np.linalg.norm(np.diff(segments, axis=1), axis=2).sum() < 6 * np.pi


def test_loose_parts_borders_and_too_many_faces(monkeypatch):
    wire = add_mesh([(0, 0, 0), (1, 0, 0), (5, 5, 5)], [], edges=[(0, 1)])
    assert sorted(drawn(wire).tolist()) == [[[0, 0, 0], [1, 0, 0]], [[5, 5, 5], [5, 5, 5]]]
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=10, y_subdivisions=10)
    assert len(drawn(bpy.context.object)) == 40
    monkeypatch.setattr(ghost, "MOST_FACES", 50)
    assert len(drawn(bpy.context.object)) == 12


def scatter_by_nodes(field):
    tree = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    kinds = "NodeGroupInput GeometryNodeInstanceOnPoints GeometryNodeMeshCube NodeGroupOutput"
    source, scatter, cube, sink = map(tree.nodes.new, kinds.split())
    tree.links.new(source.outputs[0], scatter.inputs[0])
    tree.links.new(cube.outputs[0], scatter.inputs["Instance"])
    tree.links.new(scatter.outputs[0], sink.inputs[0])
    field.modifiers.new("Scatter", "NODES").node_group = tree


def scatter_on_vertices(field):
    add_mesh(parent=field, scale=(0.5, 0.5, 0.5))
    field.instance_type = "VERTS"


@pytest.mark.parametrize("scatter", [scatter_by_nodes, scatter_on_vertices])
def test_a_few_instances_are_outlined_and_a_scatter_is_a_box(scatter):
    few = add_mesh([(0, 0, 0), (9, 0, 0)], [])
    scatter(few)
    close(drawn(few).max(axis=(0, 1)), (9.5, 0.5, 0.5))

    places = np.random.default_rng(0).uniform(0, 50, (3000, 3))
    many = add_mesh(places, [], location=(0, 0, 7))
    scatter(many)
    segments = drawn(many)
    close(segments.max(axis=(0, 1)), places.max(axis=0) + np.array([0, 0, 7]), 0.6)
    can_count = bpy.app.version >= (4, 5) or scatter is scatter_on_vertices
    assert len(segments) <= (24 if can_count else 12 * (ghost.MOST_INSTANCES + 2))


def test_a_collection_instance():
    kit = bpy.data.collections.new("Kit")
    kit.objects.link(add_mesh())
    copy = add(instance_type="COLLECTION", instance_collection=kit, location=(5, 0, 0))
    close(drawn(copy).max(axis=(0, 1)), (6, 1, 1))


def test_instances_that_cannot_be_counted_first_end_in_a_box(monkeypatch):
    monkeypatch.setattr(ghost, "MOST_INSTANCES", 2)
    kit = bpy.data.collections.new("Kit")
    for x in range(10):
        kit.objects.link(add_mesh(location=(10 * x, 0, 0)))
    segments = drawn(add(instance_type="COLLECTION", instance_collection=kit))
    assert len(segments) <= 4 * 12
    close(segments[..., 0].max(), 90)
