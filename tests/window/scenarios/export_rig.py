"""Export Rig lists the clips in the file dialog, and writes them. Make Armature can be undone."""

import json
import struct
from pathlib import Path

import bpy
from export_dialog import confirm_export

import driver as user


def export(name, picture):
    yield from user.search("Export Rig")
    yield from confirm_export(name, picture)


def scenario():
    from bl_ext.user_default import rotaxis as rx

    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    scene = bpy.context.scene
    with user.in_viewport():
        hinge = rx.add_hinge([bpy.data.objects["Cube"]], rx.Axis((1, 1, 0), (0, 0, 1)))
        for frame, angle in ((1, 0), (10, 1), (30, 0)):
            hinge.keyframe(frame, angle)
        scene.timeline_markers.new("Open", frame=1)
        scene.timeline_markers.new("Close", frame=10)
        hinge.angle = 0.5
        bpy.ops.ed.undo_push()
    names = sorted(bpy.data.objects.keys())

    yield from export("door.glb", "export-rig.png")
    content = Path("door.glb").read_bytes()
    document = json.loads(content[20 : 20 + struct.unpack_from("<I", content, 12)[0]])
    assert sorted(each["name"] for each in document["animations"]) == ["Close", "Open"]
    yield from export("door.fbx", "export-rig-fbx.png")
    assert b"Close" in Path("door.fbx").read_bytes()
    assert (user.window().scene, sorted(bpy.data.objects.keys())) == (scene, names)
    assert hinge.angle == 0.5

    yield from user.search("Make Armature")
    assert user.window().view_layer.objects.active.type == "ARMATURE"
    yield from user.screenshot("make-armature.png")
    yield from user.undo()
    assert sorted(bpy.data.objects.keys()) == names
