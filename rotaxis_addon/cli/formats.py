"""The file formats, by Blender's own importers and exporters."""

from pathlib import Path
from typing import Any, NamedTuple

from ..core.errors import RotaxisError


class Format(NamedTuple):
    """Operators under bpy.ops. An option that this Blender lacks is left out."""

    importer: str
    exporter: str
    import_options: dict[str, Any] = {}
    export_options: dict[str, Any] = {}


_KEPT = "apply", "cameras", "lights", "extras"
_GLTF = Format(
    "import_scene.gltf",
    "export_scene.gltf",
    {"disable_bone_shape": True},
    {f"export_{name}": True for name in _KEPT}
    | {"use_mesh_edges": True, "use_mesh_vertices": True},
)
_USD = Format("wm.usd_import", "wm.usd_export", {}, {"root_prim_path": ""})
BLEND = Format(
    "wm.open_mainfile",
    "wm.save_as_mainfile",
    {"use_scripts": False, "load_ui": True},
    {"copy": True, "relative_remap": True},
)
FORMATS = {
    ".blend": BLEND,
    ".glb": _GLTF,
    ".gltf": _GLTF,
    ".obj": Format(
        "wm.obj_import", "wm.obj_export", {}, {"path_mode": "RELATIVE", "export_colors": True}
    ),
    ".stl": Format("wm.stl_import", "wm.stl_export"),
    ".ply": Format("wm.ply_import", "wm.ply_export"),
    ".fbx": Format(
        "import_scene.fbx",
        "export_scene.fbx",
        {},
        {"path_mode": "RELATIVE", "add_leaf_bones": False, "use_custom_props": True},
    ),
    **dict.fromkeys((".usd", ".usda", ".usdc", ".usdz"), _USD),
}


def format_of(path: Path) -> Format:
    if path.suffix.lower() not in FORMATS:
        raise RotaxisError(f"Unknown format {path.suffix!r}: use one of {', '.join(FORMATS)}")
    return FORMATS[path.suffix.lower()]
