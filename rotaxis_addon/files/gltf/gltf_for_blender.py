"""A copy of a glTF from which Blender makes the same objects, each holding its node's number."""

from pathlib import Path

from ..edit import NUMBER_TAG
from .gltf_container import Gltf, Json, objects_in
from .gltf_nodes import pointer_of
from .gltf_writer import write

_DECIDES_GEOMETRY = ("_compression", "_quantization", "_instancing")  # How such extensions end.


def write_for_blender(source: Path, copy: Path, tagged: bool) -> None:
    """Refuse a file that leads Blender elsewhere. Write the copy only if it is needed."""
    gltf = Gltf(source)
    gltf.require_no_foreign("buffers")
    if tagged:
        for number, node in enumerate(gltf.items("nodes")):
            node["extras"] = {NUMBER_TAG: number}
        _drop_looks(gltf)
    else:
        gltf.require_no_foreign("images")
    # Blender would look for the files of a link beside only one of its ends.
    if tagged or source.is_symlink() or gltf.has_integers_with_points:
        write(gltf, copy, as_binary=source.suffix.lower() == ".glb")


def _drop_looks(gltf: Gltf) -> None:
    """Leave out the materials, and all that leads to them. They are slow to load."""
    document = gltf.document
    for mesh in gltf.items("meshes"):
        for primitive in objects_in(mesh, "primitives"):
            primitive.pop("material", None)
    for name in ("images", "textures"):
        document.pop(name, None)
    document["materials"] = [{} for _ in gltf.items("materials")]
    animations = gltf.items("animations")
    for animation in animations:
        animation["channels"] = list(filter(_drives_a_node, objects_in(animation, "channels")))
    document["animations"] = [animation for animation in animations if animation["channels"]]
    # Blender refuses a file that requires what it does not know, such as a kind of texture.
    required = document.pop("extensionsRequired", None)
    if isinstance(required, list):
        document["extensionsRequired"] = [
            name for name in required if str(name).endswith(_DECIDES_GEOMETRY)
        ]


def _drives_a_node(channel: Json) -> bool:
    target = channel.get("target")
    if not isinstance(target, dict):
        return False
    return "node" in target or pointer_of(target).startswith("/nodes/")
