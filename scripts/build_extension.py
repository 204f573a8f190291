#!/usr/bin/env python3
"""Write dist/rotaxis-<version>.zip, which Blender installs. Standard library only."""

import re
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The extensions platform accepts no run-as-main code, and none that touches `sys.modules`.
PIP_ONLY = ("__main__.py", "wheel_exit.py")


def build(folder: Path = ROOT / "dist") -> Path:
    manifest, package = ROOT / "blender_manifest.toml", ROOT / "rotaxis_addon"
    (version,) = re.findall(r'^version = "(.+)"$', manifest.read_text(), re.MULTILINE)
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"rotaxis-{version}.zip"
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in (manifest, ROOT / "LICENSE"):
            archive.write(path, path.name)
        for path in sorted(package.rglob("*.py")):
            if path.name not in PIP_ONLY:
                archive.write(path, path.relative_to(package))
    return target


if __name__ == "__main__":
    print(build())
