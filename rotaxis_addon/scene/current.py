"""The parts of Blender's context that always exist, though the stubs call them optional."""

from typing import cast

import bpy
from bpy.types import Preferences, Scene, ToolSettings, ViewLayer


def scene() -> Scene:
    return cast(Scene, bpy.context.scene)


def view_layer() -> ViewLayer:
    return cast(ViewLayer, bpy.context.view_layer)


def tool_settings() -> ToolSettings:
    # Reading `context.tool_settings` leaves the scene's address in 4.2's context for good. Once
    # another file is loaded, setting `window.scene`, as the glTF exporter does, can crash.
    return scene().tool_settings


def preferences() -> Preferences:
    return cast(Preferences, bpy.context.preferences)
