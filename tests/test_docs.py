"""The manual's examples run, and its links lead somewhere."""

import doctest
import os
import re
import subprocess
import sys
from importlib import import_module

import bpy
import pytest

import rotaxis_addon as rx
from build_extension import ROOT
from helpers import add_mesh
from rotaxis_addon.cli.demo.model import add_model

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda p: p.name
)
def test_python_examples(page):
    bpy.ops.wm.read_homefile(use_factory_startup=True)
    result = doctest.testfile(str(page), False, globs={"rx": rx}, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, True)


def test_docstring_examples():
    paths = ROOT.glob("rotaxis_addon/core/**/[a-z]*.py")
    names = [".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths]
    failed, tried = zip(*(doctest.testmod(import_module(name)) for name in names), strict=True)
    assert (sum(failed), sum(tried) > 5) == (0, True)


def test_command_line_examples(scene, tmp_path):
    (tmp_path / "parts").mkdir()
    add_mesh(name="Nut")
    bpy.ops.wm.obj_export(filepath=str(tmp_path / "nut.obj"))
    bpy.ops.wm.stl_export(filepath=str(tmp_path / "bolt.stl"))
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "parts/a nut.glb"))
    add_model()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "hatch.blend"))
    program = f'"{sys.executable}" -m rotaxis_addon'
    (tmp_path / "rotaxis.cmd").write_text(f"@{program} %*")
    (tmp_path / "rotaxis").write_text(f'#!/bin/sh\n{program} "$@"')
    (tmp_path / "rotaxis").chmod(0o755)
    search_path = os.pathsep.join([str(tmp_path), os.environ["PATH"]])
    variables = os.environ | {"PATH": search_path, "PYTHONPATH": str(ROOT)}

    def run(line):
        output = subprocess.check_output(line, shell=True, cwd=tmp_path, env=variables, text=True)
        return output.replace(os.sep, "/")

    page = ROOT / "docs/command-line.md"
    examples = re.findall(r"\$ (.*)\n([^$]*)", "".join(blocks(page, "console")))
    assert [(line, run(line)) for line, _ in examples] == examples != []
    if os.name == "posix":
        (tmp_path / "turned/a nut.glb").unlink()
        run(*blocks(page, "sh"))
    assert (tmp_path / "turned/a nut.glb").exists()


def test_links_lead_somewhere():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / name
            assert target.exists(), (page.name, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_the_reference_names_everything(addon):
    reference = (ROOT / "docs/python.md").read_text("utf-8")
    names = [*rx.__all__, *rx._WITH_BLENDER, *dir(bpy.ops.rotaxis)]
    assert [name for name in names if not re.search(rf"`(rx\.)?{name}\b", reference)] == []
