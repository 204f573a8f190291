"""The window tests run in two Blenders. This checks in each wheel what only drawing would reach."""

import re

import bpy

from build_extension import ROOT
from rotaxis_addon.ui import menus
from rotaxis_addon.ui.overlay import drawing
from rotaxis_addon.ui.rigs.shortcuts import SHORTCUTS

SOURCE = "".join(path.read_text("utf-8") for path in ROOT.glob("rotaxis_addon/ui/**/*.py"))


def test_icons_exist():
    icons = set(re.findall(r'icon="(\w+)"', SOURCE))
    icons |= set(re.findall(r'"((?:EVENT|MOUSE|DECORATE|HIDE)_\w+)"', SOURCE))
    known = bpy.types.UILayout.bl_rna.functions["label"].parameters["icon"].enum_items.keys()
    assert (len(icons) > 20, icons - set(known)) == (True, set())


def test_theme_colours_and_settings_exist():
    names = set(re.findall(r'"(gizmo_\w+)"', SOURCE))
    assert {len(drawing.theme_color(name)) for name in names} == {4}
    for kind, name in (
        ("ToolSettings", "snap_angle_increment_3d_precision"),
        ("Window", "modal_operators"),
        ("Region", "data"),
        ("PreferencesView", "gizmo_size"),
        ("View3DShading", "show_xray_wireframe"),
    ):
        assert name in getattr(bpy.types, kind).bl_rna.properties


def test_every_operator_is_in_the_menu(addon):
    names = [name for menu in menus.classes for group in menu.groups for name in group]
    names += [shortcut.ours.removeprefix("rotaxis.") for shortcut in SHORTCUTS]
    assert sorted(names) == dir(bpy.ops.rotaxis)
    assert max(sum(map(len, menu.groups)) for menu in menus.classes) <= 14
