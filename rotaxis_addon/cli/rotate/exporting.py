"""Save what Blender has loaded, and put it in its place only if it reads back whole."""

import re
import shutil
from pathlib import Path

import bpy
import numpy as np

from ...core.errors import RotaxisError, warn
from ...core.inputs import Array
from ...files import fbx, gltf
from ...files.atomic import commit, scratch_beside
from ...files.obj import free_library_name
from ...scene import current
from .fbx_takes import one_take_for_each_clip
from .formats import BLEND, format_of, is_usd
from .importing import call, usd_conventions
from .read_back import check_by_reading_back, survey_geometry

_CANNOT_WRITE = "Cannot write the result; the disk may be full"
_PRIVATE = "rotaxis"


def save(target: Path, source: Path | None = None) -> None:
    """Write the loaded scene, with the up axis and the unit of a `source` of the same family."""
    kind, suffix = format_of(target), target.suffix.lower()
    target = target.resolve()
    for library in bpy.data.libraries:
        if Path(bpy.path.abspath(library.filepath)).resolve() == target:
            raise RotaxisError(
                f"It links to {target}, which must not be overwritten: choose another"
            )
    if kind is not BLEND and bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    options = kind.export_options | _options_for(suffix)
    if source:
        options |= _conventions(source, target.with_suffix(suffix))
        if kind is BLEND and source.resolve() == target:
            options["relative_remap"] = False  # The paths of a link to a blob start at the link.
    with scratch_beside(target, ".glb" if suffix == ".gltf" else suffix) as scratch:
        scratch.touch(exist_ok=False)  # A folder that cannot be written is named plainly here.
        scratch.unlink()
        if kind is BLEND:
            call(kind.exporter, scratch, options, _CANNOT_WRITE)
        else:
            expected = survey_geometry()
            _export(scratch, options)
            check_by_reading_back(scratch, expected)
        if suffix == ".gltf":  # Holding its buffer, as only one file can be replaced in one step.
            binary = gltf.Gltf(scratch.rename(scratch.with_suffix(".old")))
            gltf.write(binary, scratch, as_binary=False)
        elif suffix == ".obj":
            _adopt_materials(scratch, target)
        commit(scratch, target)


def _export(scratch: Path, options: dict[str, object]) -> None:
    _remove_private_properties()
    exporter = format_of(scratch).exporter
    if scratch.suffix != ".fbx":
        call(exporter, scratch, options, _CANNOT_WRITE)
        return
    with one_take_for_each_clip() as take_options:
        call(exporter, scratch, options | take_options, _CANNOT_WRITE)
    try:
        fbx.drop_still_curves(scratch)
    except RotaxisError as error:
        raise RotaxisError(_CANNOT_WRITE) from error


def _options_for(suffix: str) -> dict[str, object]:
    """Choose the exporter's options that depend on what was loaded."""
    packed = any(image.packed_file for image in bpy.data.images)
    if suffix == ".blend" and bpy.data.filepath:
        with Path(bpy.data.filepath).open("rb") as file:
            return {"compress": file.read(7) != b"BLENDER"}
    if suffix in (".glb", ".gltf"):
        # Applying modifiers can cost shape keys, and a skin is exported as a skin anyway.
        kinds = {each.type for obj in bpy.data.objects for each in obj.modifiers}
        return {"export_apply": bool(kinds - {"ARMATURE"})}
    if suffix == ".fbx" and packed:
        return {"path_mode": "COPY", "embed_textures": True}
    if suffix == ".obj":
        return {"export_materials": bool(bpy.data.materials)}
    if suffix.startswith(".usd"):
        copies = packed or suffix == ".usdz"
        return {
            "export_animation": bool(bpy.data.actions or bpy.data.cache_files),
            "export_textures": copies,
            "export_textures_mode": "NEW" if copies else "KEEP",
        }
    return {}


def _conventions(source: Path, target: Path) -> dict[str, object]:
    if source.suffix.lower() == target.suffix.lower() == ".fbx":
        return _fbx_conventions(source)
    if is_usd(source) and is_usd(target):
        return _usd_conventions(source)
    return {}


def _fbx_conventions(source: Path) -> dict[str, object]:
    settings = fbx.FbxScene(source).settings()
    units = current.scene().unit_settings
    units.system = "METRIC"
    units.scale_length = settings.unit / 100
    return {
        "axis_forward": _axis_name(settings.axes[1]),
        "axis_up": _axis_name(settings.axes[2]),
        "apply_scale_options": "FBX_SCALE_UNITS",
        "global_scale": 100 / settings.unit,
    }


def _axis_name(direction: Array) -> str:
    letter = "XYZ"[np.abs(direction).argmax()]
    return letter if direction.sum() > 0 else f"-{letter}"


def _usd_conventions(source: Path) -> dict[str, object]:
    options: dict[str, object] = {}
    conventions = usd_conventions(source)
    if conventions:
        is_y_up = conventions.is_y_up
        options = {"convert_scene_units": "CUSTOM", "meters_per_unit": conventions.unit}
    else:
        is_y_up = _looks_y_up(source)
    if is_y_up:
        options |= {
            "convert_orientation": True,
            "export_global_up_selection": "Y",
            "export_global_forward_selection": "NEGATIVE_Z",
        }
    return options


def _looks_y_up(source: Path) -> bool:
    """Read the up axis without OpenUSD. Only a text file tells it, and no unit can be written."""
    with source.open("rb") as file:
        head = file.read(1 << 16)
    if not head.startswith(b"#usda"):
        if b"Blender" not in head:
            warn("With no OpenUSD, the result is in metres with Z up: use Blender 4.5 or later")
        return False
    if not re.search(rb"metersPerUnit\s*=\s*1(\.0*)?\s", head):
        warn("With no OpenUSD, its numbers now count as metres: use Blender 4.5 or later")
    return not re.search(rb'upAxis\s*=\s*"Z"', head)


def _remove_private_properties() -> None:
    for block in (*bpy.data.objects, *bpy.data.scenes):
        if not block.is_editable:
            continue
        for name in list(block.keys()):
            if name.startswith(_PRIVATE):
                del block[name]


def _adopt_materials(scratch: Path, target: Path) -> None:
    """Name the .mtl after the target."""
    written = scratch.with_suffix(".mtl")
    if not written.exists():
        return
    library = free_library_name(target.with_suffix(".mtl"), written.read_bytes())
    original = scratch.rename(scratch.with_suffix(".old"))
    with original.open("rb") as source, scratch.open("wb") as sink:
        sink.write(source.read(4096).replace(written.name.encode(), library.name.encode(), 1))
        shutil.copyfileobj(source, sink)
    commit(written, library)
