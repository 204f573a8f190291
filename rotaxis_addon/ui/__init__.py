"""Properties, operators, panels and what is drawn in the viewport."""

import bpy

from ..scene.clean_exit import protect_modules
from . import (
    angle_operators,
    axis_operators,
    caches,
    dial,
    hinge_operators,
    hinge_panel,
    hinge_properties,
    matrix_operators,
    menus,
    overlay,
    panels,
    pick_operator,
    pick_session,
    rotate_operators,
    settings,
    transform_operators,
)

# Each lists its `classes` and `properties`, and has `register` and `unregister` for the rest.
_MODULES = (
    settings,
    axis_operators,
    angle_operators,
    rotate_operators,
    matrix_operators,
    transform_operators,
    hinge_operators,
    hinge_properties,
    menus,
    panels,
    hinge_panel,
    caches,
    overlay,
    dial,
    pick_operator,
    pick_session,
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
