"""Enter every mode of every type of object with the preview on. No redraw may raise."""

import bpy

import driver as user

MODES = [
    item.identifier
    for item in bpy.ops.object.mode_set.get_rna_type().properties["mode"].enum_items_static
]


def bevelled_curve():
    bpy.ops.curve.primitive_bezier_circle_add()
    bpy.context.object.data.bevel_depth = 0.1


def point_cloud():
    bpy.ops.mesh.primitive_cube_add()
    if bpy.app.version >= (4, 5):
        bpy.ops.object.convert(target="POINTCLOUD")


def hair_curves():
    bpy.ops.curve.primitive_bezier_circle_add()
    bpy.ops.object.convert(target="CURVES")


def scenario():
    # Debian's 4.3 has no brushes, and its own tool header raises in some paint modes.
    user.area().spaces.active.show_region_tool_header = False
    yield from user.load_hatch()
    user.settings().point, user.settings().direction = (2, 0, 0), (0, 1, 1)
    user.settings().angle = 1
    objects, entered = bpy.ops.object, set()
    for add in (
        bpy.ops.mesh.primitive_cube_add, bpy.ops.curve.primitive_nurbs_path_add, bevelled_curve,
        bpy.ops.surface.primitive_nurbs_surface_sphere_add, objects.metaball_add, objects.text_add,
        hair_curves, point_cloud, objects.volume_add, objects.armature_add, objects.empty_add,
        lambda: objects.grease_pencil_add(type="STROKE"), lambda: objects.add(type="LATTICE"),
        objects.light_add, objects.lightprobe_add, objects.camera_add, objects.speaker_add,
    ):  # fmt: skip
        with user.in_viewport():
            bpy.data.batch_remove(list(bpy.data.objects))
            add()
        for mode in MODES:
            with user.in_viewport():
                try:
                    objects.mode_set(mode=mode)
                except TypeError:  # This type has no such mode.
                    continue
                entered.add(bpy.context.mode)
                user.settings().angle = 1  # Adding an object put the preview away.
            yield from user.settle(2)
            if bpy.context.mode == "EDIT_TEXT":
                yield from user.screenshot("text.png")
                assert user.count_color("text.png", "gizmo_secondary") > 200
        with user.in_viewport():
            objects.mode_set(mode="OBJECT")
    assert {"EDIT_TEXT", "EDIT_METABALL", "EDIT_CURVES", "SCULPT", "POSE"} < entered, entered
