"""FBX files for the tests: from Blender's exporter, and by hand for what only others write."""

import base64
from pathlib import Path

import bpy

from commands import write
from helpers import add_armature, add_mesh, at, untidy

PIXELS = base64.b64encode(b"\x89PNG not really").decode()
# Y is up and the unit is an inch. It has pivots, a LOD group, a constraint and an embedded image.
BY_HAND = f"""; FBX 7.4.0 project file
FBXHeaderExtension:  {{
\tFBXHeaderVersion: 1003
\tFBXVersion: 7400
}}
GlobalSettings:  {{
\tVersion: 1000
\tProperties70:  {{
\t\tP: "UpAxis", "int", "Integer", "",1
\t\tP: "UpAxisSign", "int", "Integer", "",1
\t\tP: "FrontAxis", "int", "Integer", "",2
\t\tP: "FrontAxisSign", "int", "Integer", "",1
\t\tP: "CoordAxis", "int", "Integer", "",0
\t\tP: "CoordAxisSign", "int", "Integer", "",1
\t\tP: "UnitScaleFactor", "double", "Number", "",2.54
\t}}
}}
Definitions:  {{
\tCount: 9
\tObjectType: "Model" {{
\t\tCount: 4
\t}}
}}
; A comment with a {{ brace
Objects:  {{
\tGeometry: 10, "Geometry::", "Mesh" {{
\t\tVertices: *9 {{
\t\t\ta: 0,0,0,40,0,0,
0,80,20
\t\t}}
\t\tPolygonVertexIndex: *3 {{
\t\t\ta: 0,1,-3
\t\t}}
\t}}
\tModel: 1, "Model::Group", "LodGroup" {{
\t\tVersion: 232
\t\tProperties70:  {{
\t\t\tP: "RotationActive", "bool", "", "",1
\t\t\tP: "RotationOrder", "enum", "", "",4
\t\t\tP: "PreRotation", "Vector3D", "Vector", "",10,20,30
\t\t\tP: "PostRotation", "Vector3D", "Vector", "",5,-15,25
\t\t\tP: "RotationPivot", "Vector3D", "Vector", "",3,4,5
\t\t\tP: "ScalingPivot", "Vector3D", "Vector", "",-1,2,6
\t\t\tP: "Lcl Translation", "Lcl Translation", "", "A",7,8,9
\t\t\tP: "Lcl Rotation", "Lcl Rotation", "", "A",40,50,60
\t\t\tP: "Lcl Scaling", "Lcl Scaling", "", "A",2,2,2
\t\t}}
\t}}
\tNodeAttribute: 11, "NodeAttribute::Levels", "LodGroup" {{
\t}}
\tModel: 2, "Model::Near", "Mesh" {{
\t\tVersion: 232
\t\tProperties70:  {{
\t\t\tP: "GeometricTranslation", "Vector3D", "Vector", "",0,30,0
\t\t}}
\t}}
\tModel: 3, "Model::Caf\xe9 {{&quot;", "Mesh" {{
\t\tVersion: 232
\t\tProperties70:  {{
\t\t\tP: "Lcl Translation", "Lcl Translation", "", "A",-100,0,0
\t\t}}
\t}}
\tModel: 4, "Model::Eye", "Camera" {{
\t\tVersion: 232
\t}}
\tNodeAttribute: 12, "NodeAttribute::Lens", "Camera" {{
\t\tProperties70:  {{
\t\t\tP: "InterestPosition", "Vector", "", "A",0,0,-10
\t\t}}
\t}}
\tConstraint: 20, "Constraint::Stare", "Aim" {{
\t\tType: "Aim"
\t}}
\tVideo: 30, "Video::Paint", "Clip" {{
\t\tRelativeFilename: "paint.png"
\t\tContent: ,
 "{PIXELS}"
\t}}
}}
Connections:  {{
\tC: "OO",1,0
\tC: "OO",3,0
\tC: "OO",4,0
\tC: "OO",2,1
\tC: "OO",11,1
\tC: "OO",12,4
\tC: "OO",10,2
\tC: "OO",10,3
\tC: "OP",4,20, "Constrained Object"
\tC: "OP",3,20, "Aim At Object"
}}
"""


def by_hand(name="a.fbx", text=BY_HAND, encoding="utf-8"):
    Path(name).write_bytes(text.encode(encoding))
    return name


def export_rigged(name="a.fbx", **options):
    """A keyed lid on a box, a keyed flier, and a skinned mesh with a keyed bone: in one take."""
    lid = add_mesh(name="Lid", parent=add_mesh(name="Box", **untidy(scale=(2, 2, 2))))
    flier, rig = add_mesh(name="Flier"), add_armature(location=(5, 0, 0))
    body = add_mesh(name="Body", parent=rig)
    body.vertex_groups.new(name="Bone").add(range(8), 1, "REPLACE")
    body.modifiers.new("Skin", "ARMATURE").object = rig
    for frame in (1, 12):
        for owner in (lid, flier, rig.pose.bones[0]):
            owner.location.x = frame / 4
            owner.keyframe_insert("location", frame=frame)
    bpy.context.scene.frame_end = 12
    at(1)
    one_take = {"bake_anim_use_all_actions": False, "bake_anim_use_nla_strips": False}
    return write(name, add_leaf_bones=False, **one_take, **options)


def with_template(kind, name, *properties, text=BY_HAND):
    """Give the objects of one class these properties, unless they have their own."""
    table = "".join(f"P: {each}\n" for each in properties)
    template = f'PropertyTemplate: "{name}" {{\nProperties70: {{\n{table}}}\n}}\n'
    if kind == "Model":
        return text.replace("\t\tCount: 4\n", f"\t\tCount: 4\n{template}")
    return text.replace("\tCount: 9\n", f'\tCount: 9\nObjectType: "{kind}" {{\n{template}}}\n')


def _array(name, numbers):
    return f"{name}: *{len(numbers)} {{\na: {','.join(map(str, numbers))}\n}}\n"


def _node(number, name, kind, shift, turn=(0, 0, 0)):
    return f"""Model: {number}, "Model::{name}", "{kind}" {{
Version: 232
Properties70: {{
P: "InheritType", "enum", "", "",1
P: "Lcl Translation", "Lcl Translation", "", "A",{",".join(map(str, shift))}
P: "Lcl Rotation", "Lcl Rotation", "", "A",{",".join(map(str, turn))}
}}
}}
"""


def loose_skin(has_pose, stand=None):
    """As Maya writes it: bones at the root, and a second instance of the skin that no pose lists.

    Only the first bone is bound. The others carry a prop. With `stand`, a bind matrix, the bones
    are on a base, and that is on a stand.
    """
    hip = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 10, 0, 0, 1]
    from_hip = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, -10, 0, 0, 1]
    nothing = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]
    triangle = _array("Vertices", [0, 0, 0, 40, 0, 0, 0, 80, 20])
    triangle += _array("PolygonVertexIndex", [0, 1, -3])
    cluster = _array("Indexes", [0, 1, 2]) + _array("Weights", [1, 1, 1])
    cluster += _array("Transform", from_hip) + _array("TransformLink", hip)
    objects = [
        _node(1, "Body", "Mesh", (0, 0, 0)),
        _node(2, "Twin", "Mesh", (0, 0, 30), (0, 45, 0)),
        _node(3, "Hip", "LimbNode", (10, 5, 0), (0, 0, 20)),
        _node(4, "Offset", "Null", (0, 5, 0)),
        _node(5, "Knee", "LimbNode", (0, 20, 0), (30, 0, 0)),
        _node(6, "Toe", "LimbNode", (0, 20, 0)),
        _node(7, "Pad", "Mesh", (1, 2, 3)),
        _node(8, "Ball", "Mesh", (50, 0, 0)),
        *(f'Geometry: {n}, "Geometry::", "Mesh" {{\n{triangle}}}\n' for n in (10, 11)),
        *(f'NodeAttribute: {n}, "NodeAttribute::", "LimbNode" {{\n}}\n' for n in (13, 15, 16)),
        'Deformer: 20, "Deformer::", "Skin" {\nVersion: 101\n}\n',
        f'Deformer: 21, "SubDeformer::", "Cluster" {{\n{cluster}}}\n',
    ]
    links = "1,0 2,0 3,0 8,0 4,3 5,4 6,5 7,5 10,1 10,2 11,7 11,8 13,3 15,5 16,6 20,10 21,20 3,21"
    bound = {1: nothing, 3: hip}
    if stand is not None:
        objects.append(_node(40, "Stand", "Null", (7, 0, 0)))
        objects.append(_node(41, "Base", "Null", (1, 2, 3), (0, 0, 90)))
        links = links.replace("3,0", "40,0 41,40 3,41")
        bound[40] = stand.T.ravel().tolist()
    if has_pose:
        entries = "".join(
            f"PoseNode: {{\nNode: {node}\n{_array('Matrix', matrix)}}}\n"
            for node, matrix in bound.items()
        )
        objects.append(f'Pose: 30, "Pose::", "BindPose" {{\n{entries}}}\n')
    connections = "".join(f'C: "OO",{link}\n' for link in links.split())
    heading = BY_HAND[: BY_HAND.index("Objects:")]
    return f"{heading}Objects: {{\n{''.join(objects)}}}\nConnections: {{\n{connections}}}\n"
