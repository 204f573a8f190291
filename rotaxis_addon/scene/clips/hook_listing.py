"""Have the glTF exporter find our hook. It asks only the modules listed in the preferences.

Blender lists an enabled extension itself, but knows nothing of the pip package.
"""

from bpy.app import handlers

from .. import current

_PACKAGE = __name__.removesuffix(".scene.clips.hook_listing")


@handlers.persistent
def list_gltf_hook(*_: object) -> None:
    """List the package among the add-ons, and again whenever a load has reset the preferences."""
    preferences = current.preferences()
    if _PACKAGE in preferences.addons:
        return
    was_dirty = preferences.is_dirty
    preferences.addons.new().module = _PACKAGE
    preferences.is_dirty = was_dirty  # Or Blender would save the entry when it quits.
    if list_gltf_hook not in handlers.load_post:
        handlers.load_post.append(list_gltf_hook)


def unlist_gltf_hook() -> None:
    """Undo `list_gltf_hook`. An entry that Blender made stays."""
    if list_gltf_hook not in handlers.load_post:
        return
    handlers.load_post.remove(list_gltf_hook)
    preferences = current.preferences()
    if _PACKAGE in preferences.addons:
        was_dirty = preferences.is_dirty
        preferences.addons.remove(preferences.addons[_PACKAGE])
        preferences.is_dirty = was_dirty
