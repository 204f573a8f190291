"""The file formats, and how each is read and written."""

from pathlib import Path
from typing import NamedTuple

from ...core.errors import RotaxisError


class Format(NamedTuple):
    """Operators under bpy.ops. An option that this Blender lacks is left out."""

    importer: str
    exporter: str
    import_options: dict[str, object] = {}
    export_options: dict[str, object] = {}
    editor: str | None = None  # The module in `files` that turns it as it is.
    holds_shear: bool = False  # Between a parent and its child.


_GLTF_KEEPS = (
    "export_cameras", "export_lights", "export_extras", "use_mesh_edges", "use_mesh_vertices",
)  # fmt: skip
_GLTF = Format(
    "import_scene.gltf",
    "export_scene.gltf",
    {"disable_bone_shape": True},
    dict.fromkeys(_GLTF_KEEPS, True),
    editor="gltf",
)
_USD = Format(
    "wm.usd_import",
    "wm.usd_export",
    export_options={"root_prim_path": "", "convert_world_material": False},
    editor="usd",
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
        editor="obj",
        holds_shear=True,
    ),
    ".stl": Format("wm.stl_import", "wm.stl_export", editor="stl", holds_shear=True),
    ".ply": Format("wm.ply_import", "wm.ply_export", editor="ply", holds_shear=True),
    ".fbx": Format(
        "import_scene.fbx",
        "export_scene.fbx",
        export_options={"path_mode": "RELATIVE", "add_leaf_bones": False, "use_custom_props": True},
        editor="fbx",
    ),
    **dict.fromkeys((".usd", ".usda", ".usdc"), _USD),
    ".usdz": _USD._replace(editor="usdz"),
}


def is_model(path: Path) -> bool:
    return path.suffix.lower() in FORMATS


def is_usd(path: Path) -> bool:
    return is_model(path) and path.suffix.lower().startswith(".usd")


def followed(path: Path) -> Path:
    """Follow a link, unless it leads to a nameless blob, as in a cache of downloads."""
    real = path.resolve()
    return real if real.suffix.lower() == path.suffix.lower() else _unfollowed(path)


def as_source(path: Path) -> Path:
    """Give the full path by which to read it. Our own readers look beside both ends of a link."""
    return followed(path) if is_usd(path) or format_of(path) is BLEND else _unfollowed(path)


def _unfollowed(path: Path) -> Path:
    return path.parent.resolve() / path.name


def format_of(path: Path) -> Format:
    if not is_model(path):
        raise RotaxisError(f"Unknown format {path.suffix!r}: use one of {', '.join(FORMATS)}")
    return FORMATS[path.suffix.lower()]
