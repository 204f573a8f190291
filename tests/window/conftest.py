import os
import shutil
from pathlib import Path

import pytest

import windowed
from build_extension import ROOT, build


@pytest.fixture(scope="session", params=[windowed.OLDER, windowed.CURRENT])
def suite(request):
    if not windowed.available(request.param):
        is_needed = request.param == windowed.OLDER and os.environ.get("ROTAXIS_NEEDS_WINDOW")
        (pytest.fail if is_needed else pytest.skip)(f"Debian {request.param}: {windowed.MISSING}")
    return request.param


@pytest.fixture(scope="session")
def installed(suite):
    """A workspace whose Blender profile has the built zip, validated and installed."""
    with windowed.workspace(suite) as folder:
        archive = build(folder).name
        for command in (["validate"], ["install-file", "-r", "user_default", "-e"]):
            result = windowed.run(folder, "blender", "--command", "extension", *command, archive)
            assert result.returncode == 0, result.stdout + result.stderr
        for path in (*Path(__file__).parent.rglob("*.py"), ROOT / "docs/arm.glb"):
            shutil.copy(path, folder)
        yield folder
