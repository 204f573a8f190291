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
