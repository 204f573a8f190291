"""The add-on's preferences: the shortcuts, and the name of the sidebar's tab."""

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import AddonPreferences, Context, KeyMap, KeyMapItem

from .panels import more_panels, sidebar
from .rigs import joints_panel
from .rigs.shortcuts import PACKAGE

_KEYMAP, _OPERATOR = "3D View", "rotaxis.pick_and_rotate"
_DEFAULT_TAB = "Rotaxis"
_WITH_PANELS = (sidebar, joints_panel, more_panels)
_shortcuts: list[tuple[KeyMap, KeyMapItem]] = []


def _move_panels(tab: str) -> None:
    """Register the panels anew, which is the only time that Blender reads their tab."""
    panels: list[type[bpy.types.Panel]] = []
    for module in _WITH_PANELS:
        classes = getattr(module, "classes", ())
        panels += [each for each in classes if issubclass(each, bpy.types.Panel)]
    for panel in reversed(panels):
        bpy.utils.unregister_class(panel)
    for panel in panels:
        panel.bl_category = tab.strip() or _DEFAULT_TAB
        bpy.utils.register_class(panel)


class RotaxisPreferences(AddonPreferences):
    bl_idname = PACKAGE

    tab: StringProperty(
        name="Sidebar Tab",
        description="The tab that holds the panels. Name an existing one to share it",
        default=_DEFAULT_TAB,
        maxlen=64,
        update=lambda preferences, context: _move_panels(preferences.tab),
    )
    use_joint_keys: BoolProperty(
        name="Keys Act on Joints",
        description="While only jointed parts are selected, Blender's keys for moving and keying "
        "act on their joints",
        default=True,
    )

    def draw(self, context: Context) -> None:
        layout = self.layout
        layout.use_property_split = True
        layout.prop(self, "tab")
        layout.prop(self, "use_joint_keys")
        # The user's own copy of the item, which Blender saves with the preferences.
        keymap = context.window_manager.keyconfigs.user.keymaps.get(_KEYMAP)
        items = keymap.keymap_items if keymap else ()
        for item in items:
            if item.idname == _OPERATOR:
                layout.prop(item, "type", text="Pick and Rotate", full_event=True)


classes = (RotaxisPreferences,)


def register() -> None:
    addon = bpy.context.preferences.addons.get(PACKAGE)  # None as a pip package.
    _move_panels(getattr(addon and addon.preferences, "tab", _DEFAULT_TAB))
    config = bpy.context.window_manager.keyconfigs.addon
    if config:
        keymap = config.keymaps.new(_KEYMAP, space_type="VIEW_3D")
        _shortcuts.append((keymap, keymap.keymap_items.new(_OPERATOR, "NONE", "PRESS")))


def unregister() -> None:
    while _shortcuts:
        keymap, item = _shortcuts.pop()
        keymap.keymap_items.remove(item)
