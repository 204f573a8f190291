"""Hinges among the edits that an animator makes."""

import json
import math
from pathlib import Path

import bpy
import numpy as np
import pytest

import rotaxis_addon as rx
from helpers import (
    SLANT,
    Z,
    add,
    add_mesh,
    at,
    close,
    in_nla_editor,
    push_down,
    reference,
    seeds,
    select,
    shown_points,
    untidy,
    world,
)
from rotaxis_addon.scene.animation import curves_of, players_of
from rotaxis_addon.scene.joints.upkeep import fault_of, repair
from rotaxis_addon.scene.records.joint_record import is_hinge

pytestmark = pytest.mark.usefixtures("addon")
ops = bpy.ops.rotaxis
EDGE = rx.Axis((1, 0, 0), (0, 0, 1))


def keyed_door(axis=EDGE, name="Door", **properties):
    door = add_mesh(name=name, location=(2, 0, 0), **properties)
    hinge = rx.add_hinge([door], axis, f"{name} Hinge")
    hinge.keyframe(1, 0)
    hinge.keyframe(21, math.pi / 2)
    return door, hinge


def played(obj, frames=(1, 11, 21)):
    return np.array([at(frame) or shown_points(obj) for frame in frames])


def overridden_door():
    return next(obj for obj in bpy.context.scene.objects if obj.type == "MESH" and obj.is_editable)


def reopen(path):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path))
    return bpy.data.objects


def test_a_pushed_down_clip_plays_and_stays():
    door, hinge = keyed_door()
    before = played(door)
    push_down(hinge.object)
    close(played(door), before)
    hinge.keyframe(30, 1)
    hinge.object.animation_data.action = None
    close(played(door), before)


def test_a_duplicates_clip_outlives_the_original():
    door, hinge = keyed_door()
    before = played(door)
    select(door, hinge.object)
    bpy.ops.object.duplicate(linked=True)
    push_down(bpy.data.objects["Door Hinge.001"])
    hinge.keyframe(11, -1)
    hinge.remove()
    close(played(bpy.data.objects["Door.001"]), before)


def test_keys_in_tweak_mode_land_on_the_scenes_frame():
    _, hinge = keyed_door()
    push_down(hinge.object)
    data = hinge.object.animation_data
    data.nla_tracks.active = track = data.nla_tracks[-1]
    track.strips[0].frame_start_ui = 101
    with in_nla_editor():
        bpy.ops.nla.tweakmode_enter()
    assert data.use_tweak_mode
    hinge.keyframe(110, math.radians(10))
    close([at(f) or math.degrees(hinge.angle) for f in (101, 110, 121)], [0, 10, 90], 1e-3)


def test_a_clip_made_single_user_exports_alone(tmp_path):
    (_, hinge), _ = keyed_door(), keyed_door(name="Fan")
    data = hinge.object.animation_data
    data.action = data.action.copy()
    data.action.name = "Open"
    push_down(hinge.object)
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "a.gltf"), export_format="GLTF_SEPARATE")
    document = json.loads((tmp_path / "a.gltf").read_text())
    (clip,) = (each for each in document["animations"] if each["name"] == "Open")
    nodes = {document["nodes"][each["target"]["node"]]["name"] for each in clip["channels"]}
    assert nodes == {"Door Hinge"}


def test_a_driven_hinge_warns(capfd):
    door, hinge = keyed_door()
    hinge.object.driver_add("rotation_euler", 2).driver.expression = "0.5"
    select(door)
    ops.animate_hinge()
    assert "A driver turns" in capfd.readouterr().out


def test_an_endless_spin_loops_with_no_repeated_pose(scene):
    select(fan := add_mesh())
    hinge, scene.frame_end = rx.add_hinge([fan], Z), 24
    ops.animate_hinge(kind="SPIN", endless=True)
    close([at(f) or math.degrees(hinge.angle) for f in (-1, 1, 24, 49)], [-30, 0, 345, 720], 1e-3)
    hinge.limits = (0, 1)
    with pytest.raises(RuntimeError, match="limits"):
        ops.animate_hinge(kind="SPIN", endless=True)


@pytest.mark.parametrize("scale", [(1, 1, 1), (2, 2, 2), (1, 2, -3)])
@pytest.mark.parametrize("edit", ["rotation", "all", "origin"])
def test_applying_a_mounts_transform_changes_nothing(scene, scale, edit):
    cabinet = add_mesh(name="Cabinet", scale=scale)
    door, hinge = keyed_door(parent=cabinet)
    cabinet.rotation_euler.z = math.pi / 2
    before, scene.cursor.location = played(door), (1, 2, 3)
    at(1)
    select(cabinet)
    if edit == "origin":
        bpy.ops.object.origin_set(type="ORIGIN_CURSOR")
    else:
        bpy.ops.object.transform_apply(location=edit == "all", scale=edit == "all")
    assert (hinge.angle, fault_of(hinge.object)) == (0, "")
    close(played(door), before, 1e-4)
    hinge.remove()
    close(played(door)[0], before[0], 1e-4)


@pytest.mark.parametrize("axis", [EDGE, SLANT])
@pytest.mark.parametrize("edit", ["apply", "QUATERNION", "XYZ", "parent"])
def test_an_altered_empty_is_noticed_and_repaired(axis, edit):
    door, hinge = keyed_door(axis)
    before = played(door)
    select(hinge.object)
    if edit == "apply":
        bpy.ops.object.transform_apply()
    elif edit == "parent":
        hinge.object.parent = add()
    else:
        hinge.object.rotation_mode = edit
    with pytest.warns(UserWarning, match="needs repair"):
        hinge.angle = hinge.angle
    ops.repair_hinge()
    assert fault_of(hinge.object) == ""
    close(played(door), before, 1e-4)


def test_a_turned_empty_can_keep_its_new_axis():
    door, hinge = keyed_door()
    hinge.object.rotation_euler.x = 1
    before = played(door)
    assert "turned" in fault_of(hinge.object)
    select(door)
    ops.repair_hinge(axis="CURRENT")
    assert (fault_of(hinge.object), np.array_equal(played(door), before)) == ("", True)


@pytest.mark.parametrize("case", ["second scene", "excluded"])
def test_the_empty_lands_in_the_current_view_layer(scene, case):
    door, shelf = add_mesh(), bpy.data.collections.new("A shelf")
    scene.collection.children.link(shelf)
    shelf.objects.link(door)
    bpy.context.view_layer.layer_collection.children[0].exclude = True
    if case == "second scene":
        bpy.context.window_manager.windows[0].scene = bpy.data.scenes.new("Second")
        bpy.context.scene.collection.objects.link(door)
    assert rx.add_hinge([door], Z).object.visible_get()


@pytest.mark.parametrize("is_hinged", [True, False])
def test_on_a_library_override_a_change_lasts_or_is_refused(tmp_path, is_hinged):
    made = [add_mesh(name="Door", location=(2, 0, 0))]
    made += [rx.add_hinge(made, EDGE).object] if is_hinged else []
    kit = bpy.data.collections.new("Kit")
    for obj in made:
        kit.objects.link(obj)
    bpy.data.libraries.write(library := str(tmp_path / "library.blend"), {kit})
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with bpy.data.libraries.load(library, link=True) as (_, wanted):
        wanted.collections = ["Kit"]
    context = bpy.context
    context.scene.collection.children.link(wanted.collections[0])
    wanted.collections[0].override_hierarchy_create(
        context.scene, context.view_layer, do_fully_editable=True
    )
    door = overridden_door()
    hinge = rx.Hinge(door.parent) if is_hinged else rx.add_hinge([door], EDGE)
    for change in (hinge.remove, lambda: setattr(hinge, "limits", (0, 1))) if is_hinged else ():
        with pytest.raises(rx.RotaxisError, match="override"):
            change()
    hinge.keyframe(5, math.pi / 2)
    reopen(tmp_path / "shot.blend")
    close(world(door := overridden_door())[:3, 3], (1, 1, 0))
    if not is_hinged:
        rx.Hinge(door.parent).remove(keep_pose=True)
        reopen(tmp_path / "shot.blend")
        close(world(overridden_door())[:3, 3], (1, 1, 0))


@pytest.mark.parametrize(
    ("kind", "option"), [("gltf", "export_extras"), ("fbx", "use_custom_props")]
)
def test_an_exported_hinge_comes_back_as_a_plain_empty(tmp_path, kind, option):
    keyed_door(SLANT, parent=add_mesh())
    path = str(tmp_path / f"a.{kind.replace('gltf', 'glb')}")
    getattr(bpy.ops.export_scene, kind)(filepath=path, **{option: True})
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    getattr(bpy.ops.import_scene, kind)(filepath=path)
    with pytest.raises(rx.RotaxisError, match="not a hinge"):
        rx.Hinge(bpy.data.objects["Door Hinge"])
    before = world(door := bpy.data.objects["Door"])
    hinge = rx.add_hinge([door], Z)
    hinge.angle = 1
    hinge.remove(keep_pose=True)
    close(world(door), reference(Z, 1) @ before, 1e-4)


@pytest.mark.parametrize(
    "junk", ["text", 3, 0.5, [1, 2, 3], [2.0, 1.0], ["a", "b"], {"a": 1}, [{}]]
)
def test_a_malformed_record_works_or_makes_no_hinge(junk):
    places = [(None, "rotaxis_hinge"), (None, "rotaxis_former")]
    places += [("hinge", key) for key in ("version", "id", "limits", "aim", "location")]
    places += [("part", key) for key in ("hinge", "inverse", "kind", "bone", "vertices", "parent")]
    if junk == [2.0, 1.0]:  # Limits cannot be in this order, but it is a sound aim.
        places.remove(("hinge", "aim"))
    for owner, key in places:
        door = add_mesh(parent=add())
        empty = rx.add_hinge([door], SLANT, mount=add()).object
        groups = {"hinge": empty["rotaxis_hinge"], "part": door["rotaxis_former"][0]}
        for holder in [groups[owner]] if owner else (door, empty):
            holder.pop(key, None)
            holder[key] = junk
        select(door)
        assert isinstance(empty.rotaxis.lowest, float)
        needed = {"rotaxis_hinge": (), "version": int, "id": str}
        if isinstance(junk, needed.get(key, object)):
            ops.animate_hinge(frame_end=11)
            ops.repair_hinge()
            at(11)
            close(world(door), reference(SLANT, math.pi / 2))
            name = empty.name
            ops.remove_hinge()
            assert name not in bpy.data.objects
            at(1)
        else:
            for operator in (ops.animate_hinge, ops.repair_hinge, ops.remove_hinge):
                with pytest.raises(RuntimeError, match=r"poll\(\) Select a hinge"):
                    operator()
            assert door.parent == empty
        close(world(door), np.eye(4))


def test_a_format_1_hinge_gets_its_socket_as_the_file_opens(tmp_path):
    cabinet = add_mesh(name="Cabinet", **untidy())
    door, hinge = keyed_door(SLANT, parent=cabinet)
    before, empty, socket = played(door), hinge.object, hinge.object.parent
    inverse = socket.matrix_parent_inverse @ socket.matrix_basis @ empty.matrix_parent_inverse
    empty.parent, empty.matrix_parent_inverse = cabinet, inverse
    empty["rotaxis_hinge"] = {"version": 1, "id": empty["rotaxis_hinge"]["id"]}
    bpy.data.objects.remove(socket)
    objects = reopen(tmp_path / "old.blend")
    assert objects["Door Hinge"]["rotaxis_hinge"]["version"] == 4
    select(objects["Cabinet"])
    bpy.ops.object.transform_apply()
    close(played(objects["Door"]), before, 1e-4)


def test_format_2_as_saved_by_blender_4_2_opens_whole():
    """A Door on a Cabinet, keyed from 0 at frame 1 to 2 at frame 21."""
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).with_name("format-2.blend")))
    objects = bpy.data.objects
    hinge = rx.Hinge(objects["Door Hinge"])
    assert (bpy.data.version[:2], hinge.limits, fault_of(hinge.object)) == ((4, 2), (-1, 2), "")
    at(11)
    close(world(objects["Door"])[:, 3], reference(SLANT, 1) @ (2, 0, 1, 1))
    hinge.object.rotation_euler.x += 1
    assert "turned" in fault_of(hinge.object)
    repair(hinge.object, keep_axis=False)
    hinge.remove()
    assert {obj.name: obj.parent for obj in objects} == {
        "Cabinet": None,
        "Door": objects["Cabinet"],
    }


class Animator:
    """Each edit returns the names of the parts that it is meant to move."""

    def __init__(self, random, path):
        self.random, self.path = random, path

    def one_of(self, objects):
        objects = sorted(objects, key=lambda obj: obj.name)
        return objects[self.random.integers(len(objects))] if objects else None

    def meshes(self):
        return [obj for obj in bpy.context.scene.objects if obj.type == "MESH"]

    def carried_by(self, obj):
        return {each.name for each in (obj, *obj.children_recursive)}

    def hinge(self, _):
        rx.add_hinge([self.one_of(self.meshes())], rx.Axis(*self.random.normal(size=(2, 3))))

    def key(self, hinge):
        rx.Hinge(hinge).keyframe(self.random.integers(1, 22), self.random.normal())
        return self.carried_by(hinge)

    def duplicate(self, hinge):
        select(hinge)
        ops.select_hinge()
        bpy.ops.object.duplicate(linked=self.random.random() < 0.5)

    def push_down(self, hinge):
        if curves_of(hinge.animation_data):
            is_first = all(track.mute for track in hinge.animation_data.nla_tracks)
            push_down(hinge)
            return None if is_first else self.carried_by(hinge)  # Strips hold as Blender likes.

    def apply(self, _):
        obj = self.one_of(obj for obj in self.meshes() if obj.data.users == 1)
        select(*filter(None, [obj]))
        if obj and self.random.random() < 0.5:
            bpy.ops.object.origin_set(type="ORIGIN_CURSOR")
        elif obj:
            bpy.ops.object.transform_apply()

    def reparent(self, hinge):
        """Ctrl+P, onto something that stands still."""
        if hinge.parent is None:
            select(hinge, add_mesh(name="Shelf", **untidy()))
            bpy.ops.object.parent_set()

    def repair(self, hinge):
        select(hinge)
        if "by hand" in fault_of(hinge):
            ops.repair_hinge()

    def remove(self, hinge):
        carried = self.carried_by(hinge)
        rx.Hinge(hinge).remove(keep_pose=self.random.random() < 0.5)
        return carried

    def delete(self, _):
        if len(self.meshes()) > 2:
            select(obj := self.one_of(self.meshes()))
            carried = self.carried_by(obj)
            bpy.ops.object.delete()
            return carried

    def undo(self, hinge):
        bpy.ops.ed.undo_push()
        self.random.choice([self.key, self.remove])(hinge)
        bpy.ops.ed.undo_push()
        bpy.ops.ed.undo()

    def reopen(self, _):
        reopen(self.path)


def angle_keys():
    return {
        obj.name: {
            key.co.x
            for player in players_of(obj)
            for curve in curves_of(player)
            for key in curve.keyframe_points
            if curve.data_path == "rotation_euler"
        }
        for obj in bpy.context.scene.objects
    }


@pytest.mark.usefixtures("whole_undo")
@pytest.mark.filterwarnings("ignore:The hinge")
@pytest.mark.parametrize("seed", seeds(8))
def test_random_edits_lose_no_key_and_move_nothing_unannounced(tmp_path, seed):
    animator = Animator(np.random.default_rng(seed), tmp_path / "shot.blend")
    keyed_door(SLANT, parent=add_mesh(name="Cabinet", **untidy()))
    keyed_door(name="Fan")
    names = (
        "hinge key key duplicate push_down apply apply reparent repair remove delete undo reopen"
    )
    for name in animator.random.choice(names.split(), 14):
        hinges = list(filter(is_hinge, bpy.context.scene.objects))
        poses, keys = {obj.name: played(obj) for obj in animator.meshes()}, angle_keys()
        announced = {n for each in hinges if fault_of(each) for n in animator.carried_by(each)}
        moved = getattr(animator, name if hinges else "hinge")(animator.one_of(hinges)) or set()
        for obj_name, frames in angle_keys().items():
            assert frames >= keys.get(obj_name, set()), (name, obj_name)
        for obj in animator.meshes():
            if obj.name in poses and obj.name not in moved | announced:
                assert np.abs(played(obj) - poses[obj.name]).max() < 1e-3, (name, obj.name)
