"""Export Rig, and Make Armature."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event, Object

from ...core.errors import RotaxisError
from ...scene.armatures.baking import make_armature
from ...scene.armatures.rig_samples import cast_of, clips_of
from ...scene.exports.rig_export import SUFFIXES, export_rig
from ..operators.base import Operator, Status, object_mode

_UNSAVED = {"HIDDEN", "SKIP_SAVE"}


def _chosen(context: Context) -> list[Object]:
    return list(context.view_layer.objects.selected)


def _a_selection(context: Context) -> str:
    return "" if next(iter(context.view_layer.objects.selected), None) else "Select a part of a rig"


class ROTAXIS_OT_export_rig(Operator):
    """Write the selected rigs as one skeleton with named clips, for a game engine"""

    bl_idname = "rotaxis.export_rig"
    bl_label = "Export Rig"
    bl_options = set()
    needs = (_a_selection,)

    filepath: StringProperty(name="File", subtype="FILE_PATH", options={"HIDDEN"})
    format: EnumProperty(
        name="Format",
        description="If the file's name has none of these endings",
        items=[
            ("GLB", "glTF Binary (.glb)", ""),
            ("GLTF", "glTF Text (.gltf)", ""),
            ("FBX", "FBX (.fbx)", ""),
        ],
    )
    filter_glob: StringProperty(default="*.glb;*.gltf;*.fbx", options=_UNSAVED)
    check_existing: BoolProperty(default=True, options=_UNSAVED)

    def invoke(self, context: Context, event: Event) -> Status:
        try:
            self._clips = clips_of(cast_of(_chosen(context)))
        except RotaxisError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self._format = self.format
        beside_blend = Path(bpy.data.filepath or "untitled").with_suffix(f".{self.format.lower()}")
        self.filepath = self.filepath or str(beside_blend)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Context) -> bool:
        """Keep the ending and the format alike, whichever of them the user has changed."""
        before = self.filepath, self.format
        suffix = Path(self.filepath).suffix.lower()
        if suffix in SUFFIXES and self.format == getattr(self, "_format", self.format):
            self.format = suffix[1:].upper()
        elif bpy.path.basename(self.filepath):
            stem = self.filepath[: -len(suffix)] if suffix in SUFFIXES else self.filepath
            self.filepath = f"{stem}.{self.format.lower()}"
        self._format = self.format
        return before != (self.filepath, self.format)

    def draw(self, context: Context) -> None:
        self.layout.prop(self, "format", text="")
        self.layout.label(text="Clips" if self._clips else "No clips: nothing is keyed")
        column = self.layout.column(align=True)
        for clip in self._clips:
            row = column.row()
            row.label(text=clip.name, icon="NLA" if clip.strips else "TIME", translate=False)
            row.label(text=f"{clip.first} to {clip.last}")

    def run(self, context: Context) -> str:
        if not Path(self.filepath).suffix:
            self.check(context)
        export_rig(_chosen(context), self.filepath)
        return f"Exported {bpy.path.basename(self.filepath)}"


class ROTAXIS_OT_make_armature(Operator):
    """Add an armature with a skinned copy of the selected rigs, and an action for each clip"""

    bl_idname = "rotaxis.make_armature"
    bl_label = "Make Armature"
    needs = (object_mode, _a_selection)

    def run(self, context: Context) -> str:
        chosen = _chosen(context)
        armature = make_armature(chosen)
        for obj in chosen:
            obj.select_set(False)
        armature.select_set(True)
        context.view_layer.objects.active = armature
        return f'Made "{armature.name}"'


def _entry(menu: bpy.types.Menu, context: Context) -> None:
    menu.layout.operator("rotaxis.export_rig", text="Rotaxis Rig (.glb/.gltf/.fbx)")


classes = (ROTAXIS_OT_export_rig, ROTAXIS_OT_make_armature)


def register() -> None:
    bpy.types.TOPBAR_MT_file_export.append(_entry)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_entry)
