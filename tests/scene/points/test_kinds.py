"""Every kind of data with points, beside Blender's own Rotate and beside SciPy."""

import math

import bpy
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import rotaxis_addon as rx
from helpers import SLANT, add, add_armature, apply, close, reference, same_line, select, world
from rotaxis_addon.scene.selection_turns.live_turn import live_turn_of_selection
from rotaxis_addon.scene.viewport.ghost import outline_of_geometry

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops
UPRIGHT = rx.Axis((1, 2, 0), (0, 0, 1))  # The only kind that a headless Rotate takes everywhere.
LAYER_SHIFT = "location" if bpy.app.version < (4, 3) else "translation"
HANDLES = ["AUTO", "ALIGNED", "FREE", "VECTOR"]


def bezier(random):
    curve = bpy.data.curves.new("Curve", "CURVE")
    curve.dimensions = "3D"
    points = curve.splines.new("BEZIER").bezier_points
    points.add(23)
    for point in points:
        point.co, point.handle_left, point.handle_right = random.normal(size=(3, 3))
        point.handle_left_type = point.handle_right_type = random.choice(HANDLES)
    points = curve.splines.new("NURBS").points
    points.add(5)
    points.foreach_set("co", random.uniform(0.5, 2, 24))
    return add("Curve", curve)


def by_operator(operator, convert=None, **options):
    def make(random):
        operator(**options)
        if convert == "POINTCLOUD" and bpy.app.version < (4, 5):
            pytest.skip("point clouds can be edited from Blender 4.5")
        if convert:
            ops.object.convert(target=convert)
        return bpy.context.object

    return make


def metaball(random):
    ball = bpy.data.metaballs.new("Ball")
    for _ in range(6):
        element = ball.elements.new(type="ELLIPSOID")
        element.co, element.rotation = random.normal(size=3), Rotation.random(rng=random).as_quat()
    return add("Ball", ball)


def skeleton(random):
    select(rig := add("Rig", bpy.data.armatures.new("Rig")))
    ops.object.mode_set(mode="EDIT")
    bones = rig.data.edit_bones
    for number in range(12):
        bone = bones.new("Bone")
        bone.head, bone.tail, bone.roll = *random.normal(size=(2, 3)), random.normal()
        bone.parent = bones[int(random.integers(number))] if number else None
        bone.use_connect = random.random() < 0.5
    ops.object.mode_set(mode="OBJECT")
    return rig


def strokes(random):
    (ops.object.gpencil_add if bpy.app.version < (4, 3) else ops.object.grease_pencil_add)(
        type="STROKE"
    )
    return bpy.context.object


KINDS = {
    "curve": bezier,
    "surface": by_operator(ops.surface.primitive_nurbs_surface_torus_add),
    "lattice": by_operator(ops.object.add, type="LATTICE"),
    "metaball": metaball,
    "bones": skeleton,
    "hair": by_operator(ops.curve.primitive_nurbs_circle_add, "CURVES"),
    "cloud": by_operator(ops.mesh.primitive_ico_sphere_add, "POINTCLOUD"),
    "strokes": strokes,
}


def holders(obj):
    """Each item that has points, with the names of those and of its selection flags."""
    data = obj.data
    if obj.type in ("CURVE", "SURFACE"):
        flags = "select_left_handle", "select_control_point", "select_right_handle"
        found = [
            (p, ("handle_left", "co", "handle_right"), flags)
            for s in data.splines
            for p in s.bezier_points
        ]
        return found + [(p, ("co",), ("select",)) for s in data.splines for p in s.points]
    if obj.type == "ARMATURE" and obj.mode != "EDIT":
        return [(bone, ("head_local", "tail_local"), ()) for bone in data.bones]
    if obj.type == "ARMATURE":
        return [(b, ("head", "tail"), ("select_head", "select_tail")) for b in data.edit_bones]
    if obj.type in ("GPENCIL", "GREASEPENCIL"):
        frames = [getattr(f, "drawing", f) for layer in data.layers for f in layer.frames]
        name = "co" if obj.type == "GPENCIL" else "position"
        return [(p, (name,), ("select",)) for f in frames for s in f.strokes for p in s.points]
    if obj.type in ("CURVES", "POINTCLOUD"):
        return [(each, ("vector",), ()) for each in data.attributes["position"].data]
    name = "co_deform" if obj.type == "LATTICE" else "co"
    return [(each, (name,), ("select",)) for each in getattr(data, "points", None) or data.elements]


def points(obj):
    offset = np.array(getattr(obj.data.layers[0], LAYER_SHIFT)) if "PENCIL" in obj.type else 0
    own = np.array([getattr(item, name)[:3] for item, names, _ in holders(obj) for name in names])
    return apply(world(obj), own + offset)


def state(obj):
    # Blender twists even a whole bone the least it can. Ours turns rigidly: see the test below.
    bones = getattr(obj.data, "edit_bones", ())
    frames = [np.array(each.z_axis) for each in bones if each.name in obj.get("bent", ())]
    frames += [np.array(each.rotation.to_matrix()) for each in getattr(obj.data, "elements", ())]
    return np.concatenate([points(obj).ravel(), *map(np.ravel, frames)])


def edit_with(obj, random=None):
    """With a random selection, or else with everything."""
    select(obj)
    ops.object.mode_set(mode="EDIT_GPENCIL" if obj.type == "GPENCIL" else "EDIT")
    if obj.type in ("CURVES", "POINTCLOUD"):
        attributes = obj.data.attributes
        flags = attributes.get(".selection") or attributes.new(".selection", "BOOLEAN", "POINT")
        flags.data.foreach_set("value", [not random or random.random() < 0.5 for _ in flags.data])
    for item, _, flags in holders(obj):
        for flag in flags:
            setattr(item, flag, not random or random.random() < 0.5)
        if random and hasattr(item, "lock"):
            item.lock, item.hide = (random.random(2) < 0.15).tolist()
        elif random and obj.type == "CURVE":
            item.hide = random.random() < 0.15
            for flag in flags if item.hide else ():
                setattr(item, flag, False)
    if obj.type == "GPENCIL":
        for stroke in (s for layer in obj.data.layers for f in layer.frames for s in f.strokes):
            chosen = [point.select for point in stroke.points]
            stroke.select = True
            stroke.points.foreach_set("select", chosen)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS)
def test_a_selection_moves_as_under_blenders_rotate(kind, seed):
    results = []
    for is_ours in (True, False):
        ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        random = np.random.default_rng(seed)
        edit_with(obj := KINDS[kind](random), random)
        if kind == "bones":
            obj["bent"] = [
                b.name
                for b in obj.data.edit_bones
                if b.select_tail and not b.lock and not (b.select_head or b.use_connect)
            ] or [""]
        before = state(obj)
        if is_ours:
            live = live_turn_of_selection()
            live.show(SLANT, 1)
            live.show(SLANT, 2)
            live.restore()
            assert np.array_equal(state(obj), before)
            assert len(outline_of_geometry())
            ops.rotaxis.rotate_selection(angle=0.7, point=UPRIGHT.point, direction=(0, 0, 1))
        else:
            window = bpy.context.window_manager.windows[0]
            area = next(each for each in window.screen.areas if each.type == "VIEW_3D")
            with bpy.context.temp_override(window=window, area=area):  # A region crashes 4.2.
                ops.transform.rotate(
                    value=0.7,
                    center_override=UPRIGHT.point,
                    orient_type="GLOBAL",
                    constraint_axis=(False, False, True),
                )
        results.append(state(obj))
    assert np.abs(results[0] - before).max() > 0.1
    close(*results, 2e-4)


@pytest.mark.filterwarnings("ignore:.*only its elements")
@pytest.mark.parametrize("editing", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_all_of_an_uneven_mirrored_object_lands_exactly(kind, editing):
    obj = KINDS[kind](np.random.default_rng(0))
    obj.location, obj.rotation_euler, obj.scale = (1, -2, 0.5), (0.3, -0.8, 1.9), (2, 0.5, -1)
    for layer in getattr(obj.data, "layers", ()):
        setattr(layer, LAYER_SHIFT, (1, 2, 3))
    if editing:
        edit_with(obj)
    expected = apply(reference(SLANT, 1), points(obj))
    assert rx.rotate_geometry(obj, SLANT, 1) == []
    close(points(obj), expected, 1e-4)


@pytest.mark.parametrize("editing", [True, False])
def test_a_bone_keeps_its_roll_in_a_turned_armature(editing):
    rig = skeleton(np.random.default_rng(1))
    rig.rotation_euler, rig.scale = (0.3, -0.8, 1.9), (-2, 2, 2)
    expected = [reference(SLANT, 1) @ world(rig) @ np.array(b.matrix_local) for b in rig.data.bones]
    if editing:
        edit_with(rig)
    rx.rotate_geometry(rig, SLANT, 1)
    ops.object.mode_set(mode="OBJECT")
    close([world(rig) @ np.array(bone.matrix_local) for bone in rig.data.bones], expected, 1e-3)


@pytest.mark.parametrize("kind", ["curve", "lattice"])
def test_shape_keys_turn_with_the_whole(kind):
    obj = KINDS[kind](np.random.default_rng(0))
    obj.shape_key_add()
    (key := obj.shape_key_add()).data[0].co = key.data[-1].co = (5, 6, 7)
    rx.rotate_geometry(obj, SLANT, 1)
    close([key.data[0].co, key.data[-1].co], apply(reference(SLANT, 1), [(5, 6, 7)] * 2))


def test_a_flat_curve_stays_in_its_plane_and_a_locked_layer_stays():
    ops.curve.primitive_bezier_circle_add()
    (curve := bpy.context.object).data.dimensions = "2D"
    rx.rotate_geometry(curve, UPRIGHT, 1)
    with pytest.raises(rx.RotaxisError, match="2D curve"):
        rx.rotate_geometry(curve, SLANT, 1)
    with pytest.raises(rx.RotaxisError, match="no points"):
        rx.rotate_geometry(add(), SLANT, 1)
    edit_with(drawing := strokes(None))
    for layer in drawing.data.layers:
        layer.lock = True
    with pytest.raises(rx.RotaxisError, match="Nothing is selected"):
        rx.rotate_geometry(drawing, SLANT, 1)


def test_axes_from_points_and_bones():
    ops.curve.primitive_bezier_circle_add(
        enter_editmode=True, location=(1, 2, 3), rotation=(math.pi / 2, 0, 0)
    )
    same_line(rx.axis_from_selection(), (1, 2, 3), (0, 1, 0))
    for point in bpy.context.object.data.splines[0].bezier_points[:][1::2]:
        point.select_control_point = False
    same_line(rx.axis_from_selection(), (1, 2, 3), (1, 0, 0))
    ops.object.mode_set(mode="OBJECT")
    rig = add_armature(location=(1, 2, 3))
    edit_with(rig)
    same_line(rx.axis_from_selection(), (1, 2, 3), (0.3, 1, 0.5))
    ops.object.mode_set(mode="POSE")
    ops.pose.select_all(action="SELECT")
    same_line(rx.axis_from_selection(), (1, 2, 3), rig.pose.bones[0].vector)
