"""Scene builders and outside references, shared by the tests."""

import contextlib
import os

import bpy
import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

import rotaxis_addon as rx

X = rx.Axis((0, 0, 0), (1, 0, 0))
Y = rx.Axis((0, 0, 0), (0, 1, 0))
Z = rx.Axis((0, 0, 0), (0, 0, 1))
SLANT = rx.Axis.from_points((2, 1, 5), (4, 7, 2))
CUBE_POINTS = [(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]
# −X, +Y, +X, −Y, −Z, +Z
CUBE_FACES = [(0, 1, 3, 2), (2, 3, 7, 6), (6, 7, 5, 4), (4, 5, 1, 0), (2, 6, 4, 0), (7, 3, 1, 5)]
CHANNELS = (
    "location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle", "scale",
    "delta_location", "delta_rotation_euler", "delta_rotation_quaternion", "delta_scale",
    "matrix_parent_inverse",
)  # fmt: skip


def reference(axis, angle):
    """The rotation matrix, by SciPy."""
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_rotvec(axis.direction * angle).as_matrix()
    matrix[:3, 3] = axis.point - matrix[:3, :3] @ axis.point
    return matrix


def apply(matrix, points):
    images = np.column_stack([points, np.ones(len(points))]) @ np.transpose(matrix)
    return images[:, :3] / images[:, 3:]


def close(actual, expected, tolerance=2e-5):
    np.testing.assert_allclose(np.array(actual, dtype=float), expected, rtol=0, atol=tolerance)


def add(name="Object", data=None, **properties):
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    for key, value in properties.items():
        setattr(obj, key, value)
    return obj


def add_mesh(points=CUBE_POINTS, faces=CUBE_FACES, name="Cube", edges=(), **properties):
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(np.asarray(points, dtype=float).tolist(), edges, faces)
    return add(name, mesh, **properties)


def add_box(low, high, name="Box", **properties):
    points = np.where(np.array(CUBE_POINTS) < 0, low, high)
    return add_mesh(points, name=name, **properties)


def untidy(**more):
    return {"location": (1, -2, 0.5), "rotation_euler": (0.3, -0.8, 1.9), **more}


def world(obj):
    bpy.context.view_layer.update()
    return np.array(obj.matrix_world, dtype=float)


def world_points(obj):
    import bmesh

    if obj.data.is_editmode:
        mesh = bmesh.from_edit_mesh(obj.data)
        return apply(world(obj), [vertex.co[:] for vertex in mesh.verts])
    return apply(world(obj), [vertex.co[:] for vertex in obj.data.vertices])


def shown_points(obj):
    """The vertices that the user sees of it, with modifiers and instances, in world space."""
    found = [np.empty((0, 3))]
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        owner = instance.parent if instance.is_instance else instance.object
        if owner.original == obj and instance.object.type == "MESH":
            points = [vertex.co[:] for vertex in instance.object.data.vertices]
            found.append(apply(np.array(instance.matrix_world), np.reshape(points, (-1, 3))))
    return np.vstack(found)


def cloud_gap(one, other):
    """How far a point of either is from the nearest of the other, at most."""
    if not (len(one) and len(other)):
        return np.inf if len(one) or len(other) else 0
    return max(KDTree(one).query(other)[0].max(), KDTree(other).query(one)[0].max())


def seeds(count):
    """ROTAXIS_SEEDS=100 runs the property tests at a hundred times their size."""
    return range(count * int(os.environ.get("ROTAXIS_SEEDS", 1)))


def at(frame):
    bpy.context.scene.frame_set(int(frame // 1), subframe=frame % 1)


def push_down(obj):
    """With Blender's own button."""
    select(obj)
    with in_nla_editor():
        for index in range(40):
            with contextlib.suppress(RuntimeError):  # That row is not the action's.
                if obj.animation_data.action:
                    bpy.ops.nla.action_pushdown(track_index=index)
    assert obj.animation_data.action is None


@contextlib.contextmanager
def in_nla_editor():
    window = bpy.context.window_manager.windows[0]
    area = window.screen.areas[0]
    former, area.type = area.type, "NLA_EDITOR"
    region = next(each for each in area.regions if each.type == "WINDOW")
    with bpy.context.temp_override(window=window, area=area, region=region):
        yield
    area.type = former


def add_object_reader(obj, target, space="RELATIVE"):
    """A Geometry Nodes modifier that shows the object named by its input."""
    tree = bpy.data.node_groups.new("Reader", "GeometryNodeTree")
    socket = tree.interface.new_socket("Object", in_out="INPUT", socket_type="NodeSocketObject")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    kinds = "NodeGroupInput", "GeometryNodeObjectInfo", "NodeGroupOutput"
    source, info, sink = map(tree.nodes.new, kinds)
    info.transform_space = space
    tree.links.new(source.outputs[0], info.inputs[0])
    tree.links.new(info.outputs["Geometry"], sink.inputs[0])
    modifier = obj.modifiers.new("Reader", "NODES")
    modifier.node_group = tree
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, socket.identifier).value = target
    else:
        modifier[socket.identifier] = target
    obj.update_tag()


def add_armature(**properties):
    rig = add("Rig", bpy.data.armatures.new("Rig"), **properties)
    select(rig)
    bpy.ops.object.mode_set(mode="EDIT")
    rig.data.edit_bones.new("Bone").tail = (0.3, 1, 0.5)
    bpy.ops.object.mode_set(mode="OBJECT")
    rig.pose.bones[0].rotation_quaternion = (0.8, 0.2, 0.5, 0.1)
    return rig


def channels(obj):
    return [np.array(getattr(obj, name), dtype=np.float32).tobytes() for name in CHANNELS]


def select(*objects):
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[-1] if objects else None


def edit(*objects):
    """Enter Edit Mode with nothing selected; the last object is the active one."""
    select(*objects)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")


def pick(obj, kind, *indices, clicked=True):
    import bmesh

    mesh = bmesh.from_edit_mesh(obj.data)
    mesh.select_mode = {kind[:-1].upper()}
    items = getattr(mesh, kind)
    items.ensure_lookup_table()
    for index in indices:
        items[index].select_set(True)
        if clicked:
            mesh.select_history.add(items[index])
    mesh.select_flush_mode()
    bmesh.update_edit_mesh(obj.data)


def same_line(axis, point, direction, tolerance=2e-5):
    close(axis.direction, np.divide(direction, np.linalg.norm(direction)), tolerance)
    close(np.cross(axis.point - point, axis.direction), 0, tolerance)
