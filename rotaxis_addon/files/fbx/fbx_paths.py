"""The files that an FBX file refers to."""

from ..edit import Edit, file_as_importers_find_it
from .fbx_properties import FIRST_VALUE, Properties
from .fbx_records import Record
from .fbx_scene import FbxScene

_PATH_PROPERTIES = (b"RelPath", b"CacheFileName")


def keep_files_in_reach(scene: FbxScene, edit: Edit) -> None:
    """Point the relative paths of textures, sounds and caches at the same files as before."""
    places: list[tuple[Record, int]] = []
    embedded = set()
    for item in scene.items.values():
        if item.record.name not in (b"Texture", b"Video", b"Audio", b"Cache"):
            continue
        if item.record.value_of(b"Content"):
            embedded.add(item.record.value_of(b"RelativeFilename"))
        places += [(record, 0) for record in item.record.all(b"RelativeFilename")]
        own = Properties(item.record).own
        places += [(own[name], FIRST_VALUE) for name in _PATH_PROPERTIES if name in own]
    for record, place in places:
        match record.values()[place:]:
            case [bytes(reference)] if reference not in embedded:
                name = reference.decode(errors="surrogateescape")
                path = file_as_importers_find_it(edit.source, name)
                if path:
                    record.set_value(place, edit.from_target(path).encode(errors="surrogateescape"))
