import subprocess
import sys

import pytest

from build_extension import ROOT
from rotaxis_addon.cli import main


@pytest.fixture
def rotaxis(tmp_path, monkeypatch, capfd):
    """Runs the command in this process, in an empty folder. Gives status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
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
