import atexit
import os
import subprocess
import sys
import tempfile

import pytest
from hypothesis import settings

from build_extension import ROOT
from rotaxis_addon.cli import main
from rotaxis_addon.cli.output import flush_all

# Set before Blender loads, to keep the tests away from the user's own settings.
PROFILE = tempfile.TemporaryDirectory(prefix="rotaxis-profile-")
os.environ["BLENDER_USER_RESOURCES"] = PROFILE.name

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@atexit.register
def end_with_the_verdict():
    """As they unload, Blender and manifold3d list what the tests' modules still hold."""
    flush_all()
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(nowhere, stream)


def pytest_runtest_teardown():
    flush_all()  # Or what Blender printed would wait in its buffer, and come after the verdict.


@pytest.fixture
def scene():
    """An empty scene."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    yield bpy.context.scene
    # Or a later test crashes, and only sometimes: see `current.tool_settings`.
    assert bpy.context.id_data is None, "The context now points at a scene that will be freed"


@pytest.fixture
def addon(scene):
    """An empty scene, with the add-on registered. Gives the panel's settings."""
    import rotaxis_addon

    rotaxis_addon.register()
    yield scene.rotaxis
    rotaxis_addon.unregister()


@pytest.fixture
def whole_undo(scene, monkeypatch):
    """Blender's quick undo of any deleted parent sometimes orphans its child, or crashes."""
    import bpy

    preferences = bpy.context.preferences
    monkeypatch.setattr(preferences.view, "show_developer_ui", True)
    monkeypatch.setattr(preferences.experimental, "use_undo_legacy", True)


@pytest.fixture
def rotaxis(tmp_path, monkeypatch, capfd):
    """Runs the command in this process, in an empty folder. Gives status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        flush_all()  # Or what Blender printed as the test made its files counts as the command's.
        capfd.readouterr()
        return main(list(map(str, arguments))), *capfd.readouterr()

    return run


@pytest.fixture
def spawn(tmp_path, monkeypatch):
    """The same in a new process, after the Python lines in `prelude`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))

    def run(*arguments, prelude="", **more):
        start = f"{prelude}\nimport runpy; runpy.run_module('rotaxis_addon', run_name='__main__')"
        command = [sys.executable, "-c", start, *map(str, arguments)]
        return subprocess.run(command, **{"capture_output": True, **more})

    return run
