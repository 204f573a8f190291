"""Properties, operators, panels and what is drawn in the viewport."""

import bpy

from ..scene.clean_exit import protect_modules
from . import caches, menus, settings
from .operators import angles, axes, hinges, matrices, rotations, transforms
from .overlay import dial, preview
from .panels import hinge_fields, hinge_list, sidebar
from .pick import operator, session

# Each lists its `classes` and `properties`, and has `register` and `unregister` for the rest.
_MODULES = (
    settings,
    axes,
    angles,
    rotations,
    matrices,
    transforms,
    hinges,
    hinge_fields,
    menus,
    sidebar,
    hinge_list,
    caches,
    preview,
    dial,
    operator,
    session,
)


def register() -> None:
    protect_modules(__name__)
    for module in _MODULES:
        for each in getattr(module, "classes", ()):
            bpy.utils.register_class(each)
        for (owner, name), value in getattr(module, "properties", {}).items():
            setattr(owner, name, value)
        if hasattr(module, "register"):
            module.register()


def unregister() -> None:
    for module in reversed(_MODULES):
        if hasattr(module, "unregister"):
            module.unregister()
        for owner, name in getattr(module, "properties", {}):
            delattr(owner, name)
        for each in reversed(getattr(module, "classes", ())):
            bpy.utils.unregister_class(each)
