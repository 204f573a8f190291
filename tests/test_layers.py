"""Imports run one way, between the layers and between the folders of each."""

import ast
import graphlib
from collections import Counter, defaultdict
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "rotaxis_addon"
MAY_IMPORT = {
    "core": {"core"},
    "files": {"files", "core"},
    "scene": {"scene", "core"},
    "cli": {"cli", "scene", "files", "core"},
    "ui": {"ui", "scene", "files", "core"},
}
MODULES = [path for layer in MAY_IMPORT for path in (PACKAGE / layer).rglob("*.py")]


def imported_by(module):
    """The path of each module or folder of the package that this one imports."""
    for node in ast.walk(ast.parse(module.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = module.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            yield from (source / each.name for each in node.names)


def folder_of(path):
    return next(each for each in (path, *path.parents) if each.is_dir()).relative_to(PACKAGE).parts


def test_a_layer_imports_only_those_below_it():
    for module in MODULES:
        layers = {folder_of(path)[0] for path in imported_by(module) if folder_of(path)}
        assert layers <= MAY_IMPORT[folder_of(module)[0]], module


def test_no_folders_of_a_layer_import_each_other_in_a_circle():
    needs = defaultdict(set)
    for module in MODULES:
        own = folder_of(module)
        others = {folder for folder in map(folder_of, imported_by(module)) if len(folder) > 1}
        if len(own) > 1:
            needs[own] |= others - {own}
    order = list(graphlib.TopologicalSorter(needs).static_order())
    assert order.index(("scene", "solver")) < order.index(("scene", "bones"))


def test_each_module_has_a_name_of_its_own():
    names = Counter(module.name for module in MODULES if module.name != "__init__.py")
    assert [name for name, count in names.items() if count > 1] == []
