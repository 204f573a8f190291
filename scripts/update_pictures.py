"""Refresh docs/images from the current Blender's screenshots: `scripts/test tests/window`."""

import re
import shutil

import windowed
from environment import ROOT


def main() -> None:
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md")]
    names = {
        name for page in pages for name in re.findall(r"images/([\w.-]+)", page.read_text("utf-8"))
    }
    with windowed.workspace(windowed.CURRENT) as folder:
        for name in sorted(names):
            shutil.copy(ROOT / "build/screenshots" / f"{windowed.CURRENT}-opengl" / name, folder)
            if name.endswith(".png"):
                smaller = "-strip", "+dither", "-colors", "255"
                windowed.run(folder, "mogrify", *smaller, name).check_returncode()
            shutil.copy(folder / name, ROOT / "docs/images")


if __name__ == "__main__":
    main()
