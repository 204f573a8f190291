"""Rotaxis: rotate things about any line in space.

The mathematics imports without Blender. The names that need it load on first use.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from .core.angles import angle_between, angles_to_plane
from .core.errors import RotaxisError
from .core.geometry import Axis, Plane
from .core.identify.classify import identify, identify_2d, motion_between
from .core.rotation import change_frame, rotate_points, rotation_matrix, rotation_matrix_2d
from .core.transforms import constructions, elementary
from .core.transforms.gimbal import gimbal_margin

if _TYPE_CHECKING:
    from .scene.armatures.baking import make_armature as make_armature
    from .scene.armatures.flaps import hinge_vertices as hinge_vertices
    from .scene.armatures.hinge_bone import add_hinge_bone as add_hinge_bone
    from .scene.assemblies.finding import find_axes as find_axes
    from .scene.assemblies.finding import find_hinges as find_hinges
    from .scene.assemblies.finding import find_joints as find_joints
    from .scene.bones.bone_turns import rotate_bones as rotate_bones
    from .scene.contact.free_swing import free_swing as free_swing
    from .scene.exports.rig_export import export_rig as export_rig
    from .scene.geometry.axes import axis_from_faces as axis_from_faces
    from .scene.geometry.axes import axis_from_selection as axis_from_selection
    from .scene.geometry.axes import axis_from_vertices as axis_from_vertices
    from .scene.geometry.surface_axes import axis_from_surface as axis_from_surface
    from .scene.objects.copies import copy_around as copy_around
    from .scene.objects.object_turns import rotate_objects as rotate_objects
    from .scene.objects.object_turns import transform_objects as transform_objects
    from .scene.placing.alignment import align_objects as align_objects
    from .scene.placing.keyed_turn import key_turn as key_turn
    from .scene.placing.origin import origin_to_axis as origin_to_axis
    from .scene.points.point_turns import rotate_geometry as rotate_geometry
    from .scene.points.point_turns import rotate_mesh as rotate_mesh
    from .scene.points.point_turns import transform_mesh as transform_mesh
    from .scene.reaching.reach_targets import key_reach as key_reach
    from .scene.reaching.reach_targets import reach as reach
    from .scene.reaching.rolling import key_rolling as key_rolling
    from .scene.rigs.joint_views import Hinge as Hinge
    from .scene.rigs.joint_views import Slider as Slider
    from .scene.rigs.making import add_hinge as add_hinge
    from .scene.rigs.making import add_screw as add_screw
    from .scene.rigs.making import add_slider as add_slider
    from .scene.rigs.making import link_hinges as link_hinges
    from .scene.rigs.rig import Rig as Rig

__version__ = "1.1.0"

# Only the names that work without Blender, so that `import *` does too.
__all__ = [
    "Axis",
    "Plane",
    "RotaxisError",
    "angle_between",
    "angles_to_plane",
    "change_frame",
    "constructions",
    "elementary",
    "gimbal_margin",
    "identify",
    "identify_2d",
    "motion_between",
    "register",
    "rotate_points",
    "rotation_matrix",
    "rotation_matrix_2d",
    "unregister",
]

_WITH_BLENDER = {
    "Hinge": "rigs.joint_views",
    "Rig": "rigs.rig",
    "Slider": "rigs.joint_views",
    "add_hinge": "rigs.making",
    "add_hinge_bone": "armatures.hinge_bone",
    "add_screw": "rigs.making",
    "add_slider": "rigs.making",
    "align_objects": "placing.alignment",
    "axis_from_faces": "geometry.axes",
    "axis_from_selection": "geometry.axes",
    "axis_from_surface": "geometry.surface_axes",
    "axis_from_vertices": "geometry.axes",
    "copy_around": "objects.copies",
    "export_rig": "exports.rig_export",
    "find_axes": "assemblies.finding",
    "find_hinges": "assemblies.finding",
    "find_joints": "assemblies.finding",
    "free_swing": "contact.free_swing",
    "hinge_vertices": "armatures.flaps",
    "key_reach": "reaching.reach_targets",
    "key_rolling": "reaching.rolling",
    "key_turn": "placing.keyed_turn",
    "link_hinges": "rigs.making",
    "make_armature": "armatures.baking",
    "origin_to_axis": "placing.origin",
    "reach": "reaching.reach_targets",
    "rotate_bones": "bones.bone_turns",
    "rotate_geometry": "points.point_turns",
    "rotate_mesh": "points.point_turns",
    "rotate_objects": "objects.object_turns",
    "transform_mesh": "points.point_turns",
    "transform_objects": "objects.object_turns",
}
_registered = False

if __name__ == "rotaxis_addon":  # The pip package. Blender gives the extension another name.
    _import_module(".wheel_exit", __name__)


def __getattr__(name: str) -> object:
    if name == "glTF2ExportUserExtension":  # Blender's glTF exporter asks each add-on for this.
        return _import_module(".scene.exports.gltf_hook", __name__).GltfHook
    if name not in _WITH_BLENDER:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_import_module(f".scene.{_WITH_BLENDER[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*globals(), *_WITH_BLENDER]


def register() -> None:
    """Add the panels, operators and the `rotaxis` command to Blender."""
    global _registered
    from . import cli, ui

    if not _registered:
        ui.register()
        cli.register()
        _registered = True


def unregister() -> None:
    """Take away all that `register` added."""
    global _registered
    if _registered:
        from . import cli, ui

        _registered = False
        cli.unregister()
        ui.unregister()
