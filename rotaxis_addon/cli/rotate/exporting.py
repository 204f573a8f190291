"""Save what Blender has loaded, and put it in its place only if it reads back whole."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy

from ...core.errors import RotaxisError, warn
from ...files.atomic import commit, scratch_beside
from ...files.fbx import read_fbx_settings
from ...files.gltf_container import Gltf
from ...files.obj import free_library_name
from ...scene import current
from ...scene.hinges.export import TAKE
from .formats import BLEND, format_of
from .importing import call, usd_conventions
from .read_back import check_by_reading_back, survey_geometry

_CANNOT_WRITE = "Cannot write the result; the disk may be full"
_PRIVATE = "rotaxis"


def save(target: Path, source: Path | None = None) -> None:
    """With the up axis and the unit of `source`, if that is of the same family."""
    kind, suffix = format_of(target), target.suffix.lower()
    target = target.resolve()
    if target in (Path(bpy.path.abspath(each.filepath)).resolve() for each in bpy.data.libraries):
        raise RotaxisError(f"It links to {target}, which must not be overwritten: choose another")
    if kind is not BLEND and bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    options = kind.export_options | _options_for(suffix)
    options |= _conventions(source, suffix) if source else {}
    with scratch_beside(target, ".glb" if suffix == ".gltf" else suffix) as scratch:
        scratch.touch(exist_ok=False)  # A folder that cannot be written is named plainly here.
        scratch.unlink()
        if kind is BLEND:
            call(kind.exporter, scratch, options, _CANNOT_WRITE)
        else:
            expected = survey_geometry()
            with _private_properties_hidden(suffix):
                call(kind.exporter, scratch, options, _CANNOT_WRITE)
            check_by_reading_back(scratch, expected)
        if suffix == ".gltf":  # Holding its buffer, as only one file can be replaced in one step.
            Gltf(scratch.rename(scratch.with_suffix(".old"))).write(scratch, as_binary=False)
        elif suffix == ".obj":
            _adopt_materials(scratch, target)
        commit(scratch, target)


def _options_for(suffix: str) -> dict[str, object]:
    """Those that depend on what was loaded."""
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


def _conventions(source: Path, suffix: str) -> dict[str, object]:
    if suffix == source.suffix.lower() == ".fbx":
        settings, units = read_fbx_settings(source), current.scene().unit_settings
        units.system, units.scale_length = "METRIC", settings.unit / 100
        return {
            "axis_up": settings.up,
            "axis_forward": settings.forward,
            "apply_scale_options": "FBX_SCALE_UNITS",
            "global_scale": 100 / settings.unit,
        }
    if not (suffix.startswith(".usd") and source.suffix.lower().startswith(".usd")):
        return {}
    options: dict[str, object] = {}
    if conventions := usd_conventions(source):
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
    """With no OpenUSD, only a text file can be asked, and no unit can be written."""
    with source.open("rb") as file:
        head = file.read(1 << 16)
    if not head.startswith(b"#usda"):
        if b"Blender" not in head:
            warn("With no OpenUSD, the result is in metres with Z up: use Blender 4.5 or later")
        return False
    if not re.search(rb"metersPerUnit\s*=\s*1(\.0*)?\s", head):
        warn("With no OpenUSD, its numbers now count as metres: use Blender 4.5 or later")
    return not re.search(rb'upAxis\s*=\s*"Z"', head)


@contextmanager
def _private_properties_hidden(suffix: str) -> Iterator[None]:
    """FBX needs the take marks to play hinges, but exports no property of a registered name."""
    marks = set()
    for block in (*bpy.data.objects, *bpy.data.scenes):
        names = block.keys() if block.is_editable else ()
        for name in [name for name in names if name.startswith(_PRIVATE)]:
            if suffix == ".fbx" and name.startswith(TAKE):
                marks.add(name)
            else:
                del block[name]
    for name in marks:
        setattr(bpy.types.Object, name, bpy.props.FloatProperty())  # type: ignore[func-returns-value]
    try:
        yield
    finally:
        for name in marks:
            delattr(bpy.types.Object, name)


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
