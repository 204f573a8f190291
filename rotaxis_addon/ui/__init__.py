"""Properties, operators, panels and what is drawn in the viewport."""

import bpy

from . import caches, hinge_handlers, menus, preferences, settings
from .operators import (
    angle_operators,
    assembly_operators,
    axis_operators,
    hinge_bone_operators,
    hinge_drag_operator,
    hinge_key_operators,
    hinge_operators,
    link_operators,
    matrix_operators,
    placing_operators,
    transform_operators,
    turn_operators,
)
from .overlay import dial, hinge_ring, preview, stuck_spot
from .panels import hinge_fields, hinge_list, link_panel, more_panels, review_panel, sidebar
from .pick import align_operator, pick_operator, session, tool

# That wheel never lets go of a property's callbacks, nor so of their modules' globals, and crashes
# at exit if those still hold `bpy`. Python empties the globals of a module that is still alive.
_IS_4_2_WHEEL = bpy.app.version < (4, 3) and not bpy.app.binary_path

# Each lists its `classes` and `properties`, and has `register` and `unregister` for the rest.
_MODULES = (
    settings,
    axis_operators,
    angle_operators,
    turn_operators,
    matrix_operators,
    transform_operators,
    hinge_operators,
    hinge_drag_operator,
    hinge_key_operators,
    hinge_bone_operators,
    assembly_operators,
    link_operators,
    placing_operators,
    hinge_fields,
    menus,
    sidebar,
    hinge_list,
    review_panel,
    link_panel,
    more_panels,
    caches,
    hinge_handlers,
    preview,
    stuck_spot,
    dial,
    hinge_ring,
    pick_operator,
    align_operator,
    tool,
    session,
    preferences,
)


def register() -> None:
    for module in _MODULES:
        if _IS_4_2_WHEEL:
            vars(module)["_alive_until_exit"] = module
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
