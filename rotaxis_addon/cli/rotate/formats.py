"""The file formats, by Blender's own importers and exporters."""

from pathlib import Path
from typing import Any, NamedTuple

from ...core.errors import RotaxisError


class Format(NamedTuple):
    """Operators under bpy.ops. An option that this Blender lacks is left out."""

    importer: str
    exporter: str
    import_options: dict[str, Any] = {}
    export_options: dict[str, Any] = {}
    holds_shear: bool = False  # Between a parent and its child.


_GLTF_KEEPS = (
    "export_cameras", "export_lights", "export_extras", "use_mesh_edges", "use_mesh_vertices",
)  # fmt: skip
_GLTF = Format(
    "import_scene.gltf",
    "export_scene.gltf",
    {"disable_bone_shape": True},
    dict.fromkeys(_GLTF_KEEPS, True),
)
BLEND = Format(
    "wm.open_mainfile",
    "wm.save_as_mainfile",
    {"use_scripts": False, "load_ui": True},
    {"copy": True, "relative_remap": True},
    holds_shear=True,
)
FORMATS = {
    ".blend": BLEND,
    ".glb": _GLTF,
    ".gltf": _GLTF,
    ".obj": Format(
        "wm.obj_import",
        "wm.obj_export",
        export_options={"path_mode": "RELATIVE", "export_colors": True},
        holds_shear=True,
    ),
    ".stl": Format("wm.stl_import", "wm.stl_export", holds_shear=True),
    ".ply": Format("wm.ply_import", "wm.ply_export", holds_shear=True),
    ".fbx": Format(
        "import_scene.fbx",
        "export_scene.fbx",
        export_options={"path_mode": "RELATIVE", "add_leaf_bones": False, "use_custom_props": True},
    ),
    **dict.fromkeys(
        (".usd", ".usda", ".usdc", ".usdz"),
        Format(
            "wm.usd_import",
            "wm.usd_export",
            export_options={"root_prim_path": "", "convert_world_material": False},
        ),
    ),
}


def format_of(path: Path) -> Format:
    if path.suffix.lower() not in FORMATS:
        raise RotaxisError(f"Unknown format {path.suffix!r}: use one of {', '.join(FORMATS)}")
    return FORMATS[path.suffix.lower()]
