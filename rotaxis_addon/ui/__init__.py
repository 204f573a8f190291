"""Properties, operators, panels and what is drawn in the viewport."""

import bpy

from . import caches, menus, preferences, settings
from .operators import (
    angle_operators,
    axis_operators,
    hinge_bone_operators,
    matrix_operators,
    placing_operators,
    transform_operators,
    turn_operators,
)
from .overlay import dial, preview, stuck_spot
from .panels import more_panels, sidebar
from .pick import align_operator, pick_operator, session, tool
from .rigs import (
    assembly_operators,
    body_colors,
    drag_operator,
    export_operators,
    file_handlers,
    handle_operator,
    handles,
    hinge_bone_key,
    joint_fields,
    joint_list,
    joint_menus,
    joint_operators,
    joints_panel,
    key_operators,
    making_operators,
    overview,
    reach_operators,
    relation_operators,
    review_operators,
    shortcuts,
    timeline_operators,
)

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
    making_operators,
    joint_operators,
    handle_operator,
    key_operators,
    timeline_operators,
    drag_operator,
    reach_operators,
    hinge_bone_operators,
    hinge_bone_key,
    assembly_operators,
    review_operators,
    relation_operators,
    export_operators,
    placing_operators,
    joint_fields,
    menus,
    sidebar,
    overview,
    joint_list,
    joint_menus,
    joints_panel,
    more_panels,
    caches,
    file_handlers,
    body_colors,
    preview,
    stuck_spot,
    dial,
    handles,
    pick_operator,
    align_operator,
    tool,
    session,
    shortcuts,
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
