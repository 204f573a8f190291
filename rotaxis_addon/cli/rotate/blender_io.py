"""Load a model file into a clean Blender, and save it again."""

import base64
import hashlib
import json
import shutil
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from operator import attrgetter
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
from bpy.types import Mesh

from ...core.errors import RotaxisError
from .formats import BLEND, format_of
from .integrity import require_whole
from .targets import commit, scratch_beside

_CANNOT_WRITE = "Cannot write the result; the disk may be full"


def load(source: Path, allow_newer: bool) -> None:
    kind = format_of(source)
    require_whole(source)
    if kind is not BLEND:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    advice = "damaged, or from a newer Blender" if kind is BLEND else "damaged or truncated"
    with _readable(source.resolve()) as path:
        _call(kind.importer, path, kind.import_options, f"Cannot read it; it may be {advice}")
    if kind is not BLEND:
        if all(isinstance(obj.data, Mesh) and not obj.data.vertices for obj in bpy.data.objects):
            raise RotaxisError(f"Found nothing in it; it may be {advice}")
    elif (version := bpy.data.version[:]) > bpy.app.version_file[:] and not allow_newer:
        raise RotaxisError(
            f"It is from a newer Blender ({version[0]}.{version[1]}), and this one could lose "
            "parts of it: use that version, or --allow-newer"
        )


def save(target: Path) -> None:
    kind, suffix = format_of(target), target.suffix.lower()
    target = target.resolve()
    if target in (Path(bpy.path.abspath(each.filepath)).resolve() for each in bpy.data.libraries):
        raise RotaxisError(f"It links to {target}, which must not be overwritten: choose another")
    target.parent.mkdir(parents=True, exist_ok=True)
    if kind is not BLEND and bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
    with scratch_beside(target, ".glb" if suffix == ".gltf" else suffix) as scratch:
        scratch.touch(exist_ok=False)  # A folder that cannot be written is named plainly here.
        scratch.unlink()
        _call(kind.exporter, scratch, kind.export_options | _options_for(suffix), _CANNOT_WRITE)
        if suffix == ".gltf":
            _unpack_glb(scratch)
        elif suffix == ".obj":
            _adopt_materials(scratch, target)
        elif suffix.startswith(".usd"):
            _read_back(scratch)
        commit(scratch, target)


@contextmanager
def _readable(path: Path) -> Iterator[Path]:
    """USD opens an archive only under a lower-case extension. It is self-contained, so copy it."""
    if path.suffix.lower() == ".usdz" != path.suffix:
        with TemporaryDirectory() as folder:
            yield shutil.copyfile(path, Path(folder, "archive.usdz"))
    else:
        yield path


def _options_for(suffix: str) -> dict[str, Any]:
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
            "export_animation": bool(bpy.data.actions),
            "export_textures": copies,
            "export_textures_mode": "NEW" if copies else "KEEP",
        }
    return {}


def _call(name: str, path: Path, options: dict[str, Any], failure: str) -> None:
    operator = attrgetter(name)(bpy.ops)
    try:
        known = operator.get_rna_type().properties
    except KeyError as error:
        raise RotaxisError(f"This Blender has no {name}: enable it, or use another") from error
    try:
        with chdir(Path.cwd()):  # The USDZ exporter leaves the process in another folder.
            result = operator(filepath=str(path), **{k: options[k] for k in options if k in known})
    except RuntimeError as error:
        lines = [line for line in str(error).splitlines() if line and "Location:" not in line]
        raise RotaxisError(f"{failure} ({lines[-1].removeprefix('Error: ')[:200]})") from error
    if "FINISHED" not in result:
        raise RotaxisError(failure)


def _read_back(path: Path) -> None:
    """On a full disk, the USD exporter can leave a valid but empty file, and report success."""
    try:
        load(path, allow_newer=False)
    except RotaxisError as error:
        raise RotaxisError(f"{_CANNOT_WRITE} (it came out empty or damaged)") from error


def _unpack_glb(path: Path) -> None:
    """Into a .gltf that holds its buffer, since only a single file can be replaced in one step."""
    data = path.read_bytes()
    end = 20 + int.from_bytes(data[12:16], "little")
    document = json.loads(data[20:end])
    for buffer in document.get("buffers", ()):
        content = base64.b64encode(data[end + 8 :][: buffer["byteLength"]]).decode()
        buffer["uri"] = f"data:application/octet-stream;base64,{content}"
    path.write_text(json.dumps(document), encoding="utf-8")


def _adopt_materials(scratch: Path, target: Path) -> None:
    """Name the .mtl after the target, but never overwrite one that another file may rely on."""
    written = scratch.with_suffix(".mtl")
    if not written.exists():
        return
    content, library = written.read_bytes(), target.with_suffix(".mtl")
    if library.exists() and library.read_bytes() != content:
        library = target.with_name(f"{target.stem}-{hashlib.sha256(content).hexdigest()[:8]}.mtl")
    original = scratch.rename(scratch.with_suffix(".old"))
    with original.open("rb") as source, scratch.open("wb") as sink:
        sink.write(source.read(4096).replace(written.name.encode(), library.name.encode(), 1))
        shutil.copyfileobj(source, sink)
    commit(written, library)
