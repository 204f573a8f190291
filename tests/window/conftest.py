import os
import shutil
from pathlib import Path

import pytest

import windowed
from build_extension import build


@pytest.fixture(scope="session")
def installed():
    """A workspace whose Blender profile has the built zip, validated and installed."""
    if not windowed.available():
        (pytest.fail if os.environ.get("ROTAXIS_NEEDS_WINDOW") else pytest.skip)(windowed.MISSING)
    with windowed.workspace() as folder:
        archive = build(folder).name
        for command in (["validate"], ["install-file", "-r", "user_default", "-e"]):
            result = windowed.run(folder, "blender", "--command", "extension", *command, archive)
            assert result.returncode == 0, result.stdout + result.stderr
        for path in Path(__file__).parent.rglob("*.py"):
            shutil.copy(path, folder)
        yield folder
