"""The operators act on what Blender's Rotate acts on, and honour its settings or name them."""

import math

import bpy
import pytest

import rotaxis_addon as rx
from helpers import (
    SLANT,
    X,
    Z,
    add,
    add_armature,
    add_box,
    add_mesh,
    apply,
    at,
    close,
    cloud_gap,
    reference,
    select,
    shown_points,
    untidy,
    world,
    world_points,
)
from rotaxis_addon.scene.animation import curves_of

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis
TURN = {"angle": 1, "point": SLANT.point, "direction": SLANT.direction}
MATRIX = reference(SLANT, 1)


@pytest.fixture
def keying(scene, monkeypatch):
    """Auto Keying, with the preferences as Blender 4 has them. Gives a way to set those."""

    def prefer(name, value):
        monkeypatch.setattr(bpy.context.preferences.edit, name, value)

    scene.tool_settings.use_keyframe_insert_auto = True
    prefer("use_keyframe_insert_available", False)
    prefer("use_auto_keyframe_insert_needed", False)
    return prefer


def edit_all(*objects):
    select(*objects)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")


def keys_of(obj, path):
    curves = [curve for curve in curves_of(obj.animation_data) if curve.data_path.endswith(path)]
    return {(key.co.x, key.type) for curve in curves for key in curve.keyframe_points}


@pytest.mark.parametrize("operator", ["rotate", "rotate_selection"])
def test_an_object_that_is_hidden_in_edit_mode_stays(operator):
    hidden, shown = add_mesh(name="Hidden"), add_mesh(name="Shown")
    edit_all(hidden, shown)
    before = world_points(hidden)
    hidden.hide_set(True)
    getattr(ops, operator)(**TURN)
    close([world_points(hidden), world_points(shown)], [before, apply(MATRIX, before)])


def test_the_linked_twin_of_an_edited_object_is_in_the_way(addon):
    cube = add_mesh(location=(4, 0, 0))
    add("Twin", cube.data, location=(0, 4, 0))
    edit_all(cube)
    addon.direction = (0, 0, 1)
    ops.angle_to_contact()
    close(addon.angle, math.pi / 2 - 2 * math.atan(1 / 3), 1e-4)


@pytest.mark.parametrize("kind", ["object", "bone", "hinge"])
def test_cycle_aware_keying_and_the_key_type(scene, keying, kind):
    select(obj := add_armature() if kind == "bone" else add_mesh())
    item = obj
    if kind == "bone":
        item = obj.pose.bones[0]
        item.rotation_mode = "XYZ"
        bpy.ops.object.mode_set(mode="POSE")
        bpy.ops.pose.select_all(action="SELECT")
    elif kind == "hinge":
        obj = item = rx.add_hinge([obj], SLANT).object
    for frame in (1, 21):
        item.keyframe_insert("rotation_euler", index=2 if kind == "hinge" else -1, frame=frame)
    for curve in curves_of(obj.animation_data):
        curve.modifiers.new("CYCLES")
    scene.tool_settings.use_keyframe_cycle_aware = True
    scene.tool_settings.keyframe_type = "BREAKDOWN"
    at(31)
    ops.rotate(**TURN)
    assert keys_of(obj, "rotation_euler") == {(1, "KEYFRAME"), (11, "BREAKDOWN"), (21, "KEYFRAME")}


def test_only_insert_needed_keys_what_changed(keying):
    keying("use_auto_keyframe_insert_needed", True)
    select(obj := add())
    obj.keyframe_insert("location")
    at(5)
    ops.rotate(angle=1, direction=(0, 0, 1))
    frames = [{frame for frame, _ in keys_of(obj, path)} for path in ("location", "euler", "scale")]
    assert frames == [{1}, {5}, set()]


@pytest.mark.parametrize("setting", ["available", "replace"])
@pytest.mark.parametrize("is_hinged", [False, True])
def test_keying_that_makes_no_new_curve_says_so(scene, keying, capfd, setting, is_hinged):
    if setting == "available":
        keying("use_keyframe_insert_available", True)
    else:
        scene.tool_settings.auto_keying_mode = "REPLACE_KEYS"
    select(obj := add_mesh())
    if is_hinged:
        rx.add_hinge([obj], SLANT)
    ops.rotate(**TURN)
    assert "Not keyed" in capfd.readouterr().out
    assert not bpy.data.actions


def test_keying_settings_that_do_not_apply_are_named(scene, keying, capfd):
    keying("use_visual_keying", True)
    scene.keying_sets.new()
    scene.tool_settings.use_keyframe_insert_keyingset = True
    select(obj := add())
    obj.constraints.new("LIMIT_SCALE")
    ops.rotate(**TURN)
    said = capfd.readouterr().out
    assert ("Visual Keying" in said, "Active Keying Set" in said) == (True, True)


def test_affect_only_parents_leaves_the_children_that_are_not_selected(scene):
    top = add(**untidy(scale=(2, 2, 2)))
    middle = add(parent=top, **untidy())
    bottom, rider = add(parent=middle, **untidy()), add(parent=top, **untidy())
    before = [world(obj) for obj in (top, middle, bottom, rider)]
    scene.tool_settings.use_transform_skip_children = True
    select(top, bottom, rider)
    ops.rotate(**TURN)
    expected = [MATRIX @ before[0], before[1], MATRIX @ before[2], MATRIX @ before[3]]
    close([world(obj) for obj in (top, middle, bottom, rider)], expected, 1e-4)
    rx.rotate_objects([top], SLANT, 1)
    close(world(middle), MATRIX @ before[1], 1e-4)


def tool(name):
    return lambda obj: setattr(bpy.context.scene.tool_settings, name, True)


def snap_to_faces(obj):
    settings = bpy.context.scene.tool_settings
    settings.use_snap, settings.snap_elements_individual = True, {"FACE_PROJECT"}


def armature_on_cage(obj):
    modifier = obj.modifiers.new("Rig", "ARMATURE")
    modifier.show_in_editmode = modifier.show_on_cage = True


def mixed_shapes(obj):
    obj.shape_key_add()
    obj.use_shape_key_edit_mode = True


@pytest.mark.parametrize(
    ("mode", "label", "switch_on"),
    [
        ("OBJECT", "Affect Only Origins", tool("use_transform_data_origin")),
        ("OBJECT", "Affect Only Locations", tool("use_transform_pivot_point_align")),
        ("OBJECT", "Proportional Editing", tool("use_proportional_edit_objects")),
        ("OBJECT", "Snapping", snap_to_faces),
        ("POSE", "X-Axis Mirror", lambda obj: setattr(obj.pose, "use_mirror_x", True)),
        ("POSE", "Affect Only Locations", tool("use_transform_pivot_point_align")),
        ("EDIT", "Proportional Editing", tool("use_proportional_edit")),
        ("EDIT", "Auto Merge", tool("use_mesh_automerge")),
        ("EDIT", "Correct Face", tool("use_transform_correct_face_attributes")),
        ("EDIT", "Snapping", snap_to_faces),
        ("EDIT", "symmetry", lambda obj: setattr(obj.data, "use_mirror_y", True)),
        ("EDIT", "Clipping", lambda obj: setattr(obj.modifiers.new("", "MIRROR"), "use_clip", 1)),
        ("EDIT", "On Cage", armature_on_cage),
        ("EDIT", "Shape Key Edit Mode", mixed_shapes),
    ],
)
def test_a_setting_that_does_not_apply_is_named(capfd, mode, label, switch_on):
    def turn():
        select(obj)
        bpy.ops.object.mode_set(mode=mode)
        if mode != "OBJECT":
            (bpy.ops.pose if mode == "POSE" else bpy.ops.mesh).select_all(action="SELECT")
        (ops.rotate_selection if mode == "EDIT" else ops.rotate)(**TURN)
        bpy.ops.object.mode_set(mode="OBJECT")
        return capfd.readouterr().out

    obj = add_armature() if mode == "POSE" else add_mesh()
    assert "Warning" not in turn()
    switch_on(obj)
    assert label in turn()


def test_the_twist_of_an_extruded_curve_is_named(recwarn):
    bpy.ops.curve.primitive_bezier_curve_add()
    curve = bpy.context.object
    curve.data.bevel_depth = 0.1
    rx.rotate_geometry(curve, SLANT, 1)
    assert not recwarn
    curve.data.extrude = 0.5
    with pytest.warns(UserWarning, match="twist"):
        rx.rotate_geometry(curve, SLANT, 1)


def test_the_directions_of_splats_are_named():
    cloud = add("Splats", bpy.data.hair_curves.new("Splats"))
    cloud.data.add_curves([3])
    cloud.data.attributes.new("rotation", "QUATERNION", "POINT")
    with pytest.warns(UserWarning, match='directions in "rotation"'):
        rx.rotate_geometry(cloud, SLANT, 1)


def test_flaps_that_turn_as_one_need_no_warning():
    flaps = add_box((1, 0, 0), (3, 1, 0.1), "Flaps")
    flaps.modifiers.new("Mirror", "MIRROR").mirror_object = add("Fuselage", location=(0.5, 2, 1))
    expected = apply(reference(X, 0.5), shown_points(flaps))
    assert rx.rotate_objects([flaps], X, 0.5).warnings == []
    assert cloud_gap(shown_points(flaps), expected) < 1e-5
    assert "unless its other half" in rx.rotate_objects([flaps], Z, 0.5).warnings[0]


class Drawings:
    """A Grease Pencil object with one stroke on each of some frames, in Edit Mode."""

    def __init__(self, *numbers):
        self.is_old = bpy.app.version < (4, 3)
        (bpy.ops.object.gpencil_add if self.is_old else bpy.ops.object.grease_pencil_add)()
        self.data = bpy.context.object.data
        self.layer = self.data.layers.new("Ink")
        for number in numbers:
            frame = self.layer.frames.new(number)
            if self.is_old:
                frame.strokes.new().points.add(1)
                frame.strokes[0].points[0].co = (1, 0, 0)
            else:
                frame.drawing.add_strokes([1])
                frame.drawing.strokes[0].points[0].position = (1, 0, 0)
        bpy.ops.object.mode_set(mode="EDIT_GPENCIL" if self.is_old else "EDIT")
        for frame in self.layer.frames if self.is_old else ():
            frame.strokes[0].select = True

    def edit_several(self, *numbers):
        if self.is_old:
            self.data.use_multiedit = True
        else:
            bpy.context.scene.tool_settings.use_grease_pencil_multi_frame_editing = True
        for frame in self.layer.frames:
            frame.select = frame.frame_number in numbers

    def turned(self):
        """For each frame in its order, whether its point has left the X axis."""
        frames = self.layer.frames[:]
        if self.is_old:
            return [(each.frame_number, each.strokes[0].points[0].co.y > 0.5) for each in frames]
        heights = {f.frame_number: f.drawing.strokes[0].points[0].position[1] for f in frames}
        return [(number, heights[number] > 0.5) for number in sorted(heights)]


def test_auto_keying_gives_grease_pencil_a_new_drawing(keying):
    drawings = Drawings(1, 20)
    at(10)
    ops.rotate_selection(angle=1, direction=(0, 0, 1))
    assert drawings.turned() == [(1, False), (10, True), (20, False)]


def test_multiframe_turns_the_selected_drawings_and_the_shown_one():
    drawings = Drawings(1, 10, 20, 30)
    at(12)
    drawings.edit_several(30)
    ops.rotate_selection(angle=1, direction=(0, 0, 1))
    assert drawings.turned() == [(1, False), (10, True), (20, False), (30, True)]


def test_without_multiframe_a_selected_drawing_elsewhere_stays():
    drawings = Drawings(1, 20)
    for frame in drawings.layer.frames:
        frame.select = True
    ops.rotate_selection(angle=1, direction=(0, 0, 1))
    assert drawings.turned() == [(1, True), (20, False)]
