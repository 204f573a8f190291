"""What an FBX file leaves to its template or its reader, and what a new parent must not upset."""

import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from test_fbx import assert_turned

from by_ufbx import survey
from commands import MATRIX, TURN, all_shown, read, same_cloud, warnings_of, write
from fbx_samples import BY_HAND, by_hand, loose_skin, with_template
from helpers import X, Z, add, add_mesh, apply, close, reference, shown_points
from rotaxis_addon import Axis
from rotaxis_addon.files.fbx import write_for_blender

pytestmark = pytest.mark.usefixtures("scene")
TO_WORLD = reference(X, np.pi / 2) @ np.diag([0.0254] * 3 + [1])
IN_FILE = np.linalg.inv(TO_WORLD) @ MATRIX @ TO_WORLD
LEFT_HANDED = BY_HAND.replace(
    '"FrontAxisSign", "int", "Integer", "",1', '"FrontAxisSign", "int", "Integer", "",-1'
)
CAMERA = '"Position", "Vector", "", "A",1,2,3', '"UpVector", "Vector", "", "A",1,0,0'


def needs_new_importer():
    if bpy.app.version < (4, 5):
        pytest.skip("this Blender has only the Python importer")


def imported(name, importer):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    write_for_blender(Path(name).absolute(), Path("binary.fbx").absolute(), tagged=False)
    importer(filepath="binary.fbx")
    bpy.context.view_layer.update()
    return {obj.name: shown_points(obj) for obj in bpy.data.objects if obj.type == "MESH"}


@pytest.mark.parametrize(
    ("text", "position", "up"),
    [
        (with_template("NodeAttribute", "FbxCamera", *CAMERA), (1, 2, 3), (1, 0, 0)),
        (BY_HAND, (0, 0, 0), (0, 1, 0)),
    ],
    ids=["template", "default"],
)
def test_a_cameras_place_turns_as_a_point_and_its_up_as_a_direction(rotaxis, text, position, up):
    warnings_of(rotaxis, by_hand(text=text), "-o", "b.fbx")
    camera = survey("b.fbx")[0]["cameras"]["Lens"]
    close([camera["Position"], camera["InterestPosition"]], apply(IN_FILE, [position, (0, 0, -10)]))
    close(camera["UpVector"], IN_FILE[:3, :3] @ up)


def test_a_camera_that_stays_keeps_the_templates_values(rotaxis):
    text = with_template("NodeAttribute", "FbxCamera", *CAMERA).replace(
        "\tConstraint: 20",
        'NodeAttribute: 13, "NodeAttribute::Spare", "Camera" {\n}\nConstraint: 20',
    )
    warnings_of(rotaxis, by_hand(text=text), "-o", "b.fbx")
    assert survey("b.fbx")[0]["cameras"]["Spare"]["Position"] == [1, 2, 3]


def test_a_cameras_older_records_turn_too_and_its_keys_are_named(rotaxis):
    start = '"NodeAttribute::Lens", "Camera" {\n'
    text = BY_HAND.replace(start, f"{start}Up: 0,0,1\nLookAt: 4,5,6\n")
    text = text.replace('\tC: "OO",1,0\n', '\tC: "OO",1,0\nC: "OP",40,12, "InterestPosition"\n')
    assert '"Lens": the keys' in warnings_of(rotaxis, by_hand(text=text), "--in-place")
    lines = dict(
        line.partition(": ")[::2] for line in Path("a.fbx").read_text("utf-8").splitlines()
    )
    close(json.loads(f"[{lines['Up']}]"), IN_FILE[:3, 2])
    close([json.loads(f"[{lines['LookAt']}]")], apply(IN_FILE, [(4, 5, 6)]))


@pytest.mark.parametrize(
    ("kind", "properties", "is_named"),
    [
        ("Aim", ['"WorldUpType", "enum", "", "",1'], False),
        (
            "Aim",
            ['"WorldUpType", "enum", "", "",3', '"WorldUpVector", "Vector", "", "A",1,0,0'],
            True,
        ),
        ("Aim", ['"WorldUpType", "enum", "", "",3'], False),
        ("Position From Positions", ['"Translation", "Vector", "", "A",1,0,0'], True),
        ("Single Chain IK", ['"PoleVector", "Vector", "", "A",0,0,1'], True),
    ],
)
def test_a_constraint_is_judged_with_its_template(rotaxis, kind, properties, is_named):
    """The turn is about the file's Y, which it leaves as it is."""
    by_hand(text=with_template("Constraint", "Any", *properties).replace('"Aim"', f'"{kind}"'))
    status, _, errors = rotaxis("rotate", "a.fbx", "--axis", "z", "--angle", 30, "--in-place")
    assert (status, "Stare" in errors) == (0, is_named)


def test_the_new_parent_takes_nothing_from_the_template(rotaxis):
    text = with_template(
        "Model",
        "FbxNode",
        '"RotationActive", "bool", "", "",1',
        '"RotationOrder", "enum", "", "",5',
        '"PreRotation", "Vector3D", "Vector", "",0,40,0',
        '"Lcl Scaling", "Lcl Scaling", "", "A",3,3,3',
        '"Visibility", "Visibility", "", "A",0',
    )
    warnings_of(rotaxis, by_hand(text=text), "-o", "b.fbx")
    before, after = assert_turned("a.fbx", "b.fbx")
    assert "Near" in before["hidden"] and after["hidden"] == before["hidden"]


@pytest.mark.parametrize("has_pose", [True, False])
@pytest.mark.parametrize("importer", ["import_scene.fbx", "wm.fbx_import"])
def test_skins_and_bones_with_no_bind_matrix_turn_once(rotaxis, importer, has_pose):
    if importer == "wm.fbx_import":
        needs_new_importer()
    importer = bpy.ops.wm.fbx_import if importer == "wm.fbx_import" else bpy.ops.import_scene.fbx
    before = imported(by_hand(text=loose_skin(has_pose)), importer)
    warnings_of(rotaxis, "a.fbx", "-o", "b.fbx")
    warnings_of(rotaxis, "b.fbx", "--in-place")
    found, _ = assert_turned("a.fbx", "b.fbx", matrix=MATRIX @ MATRIX)
    before["Pad"] = found["rest"]["Pad"]  # The C++ importer misplaces it even before the turn.
    after = imported("b.fbx", importer)
    assert set(after) == {"Body", "Twin", "Pad", "Ball"}
    for name, points in after.items():
        close(points, apply(MATRIX @ MATRIX, before[name]), 1e-4)


def test_the_names_in_the_report_work_in_a_second_run(rotaxis):
    by_hand(text=loose_skin(has_pose=True))
    out = rotaxis("rotate", "a.fbx", *TURN, "-o", "b.fbx", "--json")[1]
    assert json.loads(out)["files"][0]["moved"] == ["Armature", "Ball", "Body", "Pad", "Twin"]
    warnings_of(rotaxis, "b.fbx", "--objects", "Armature", "-o", "c.fbx")
    assert_turned("b.fbx", "c.fbx", ["Body", "Twin", "Pad"])


def test_a_new_parent_is_bound_where_its_own_parent_was(rotaxis):
    """The pose has the stand, in another place than it is now, and lacks the base on it."""
    text = loose_skin(has_pose=True, stand=MATRIX)
    warnings_of(rotaxis, by_hand(text=text), "--objects", "Base", "-o", "b.fbx")
    bound = survey("b.fbx")[0]["bound"]
    base = reference(Z, np.pi / 2)
    base[:3, 3] = 1, 2, 3
    close([bound["Base Turn"], bound["Base"]], TO_WORLD @ [MATRIX, MATRIX @ base])


def test_a_parent_that_was_keyed_since_is_not_used_again(rotaxis):
    add_mesh(parent=(carrier := add(name="Rotaxis Turn")))
    for frame in (1, 12):
        carrier.location.x = frame
        carrier.keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_end = 12
    warnings_of(rotaxis, write("a.fbx", apply_scale_options="FBX_SCALE_ALL"), "-o", "b.fbx")
    before, _ = assert_turned("a.fbx", "b.fbx")
    assert before["takes"]


@pytest.mark.parametrize("moved", [None, ["Near"]])
def test_left_handed_axes(rotaxis, moved):
    flags = ["--objects", *moved] if moved else []
    assert "left-handed" in warnings_of(rotaxis, by_hand(text=LEFT_HANDED), *flags, "-o", "b.fbx")
    assert_turned("a.fbx", "b.fbx", moved)


def test_left_handed_axes_are_read_alike_with_and_without_blender(rotaxis):
    (found,) = survey(by_hand(text=LEFT_HANDED))
    warnings_of(rotaxis, "a.fbx", "-o", "b.stl")
    read("b.stl")
    same_cloud(all_shown(), apply(MATRIX, np.vstack(list(found["rest"].values()))))
    flags = "--vertices", "Near:0", "Near:1", "--angle", 90
    assert rotaxis("rotate", "a.fbx", *flags, "-o", "b.fbx")[0] == 0
    line = Axis.from_points(*found["rest"]["Near"][:2])
    assert_turned("a.fbx", "b.fbx", matrix=reference(line, np.pi / 2))
