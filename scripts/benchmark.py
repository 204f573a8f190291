"""Print one table of Rotaxis beside its peers in the same run. `scripts/bench` runs this."""

import argparse
import os
import platform
import sys
from pathlib import Path

import bpy
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from benchmarks import (
    accuracy,
    assemblies,
    command,
    contact,
    exporting,
    keying,
    mechanisms,
    panel,
    reaching,
    rigs,
    speed,
    viewport,
)
from benchmarks.common import Row

CASES = {
    case.__name__: case
    for module in (
        speed,
        keying,
        viewport,
        contact,
        assemblies,
        mechanisms,
        rigs,
        reaching,
        panel,
        exporting,
        command,
        accuracy,
    )
    for case in module.CASES
}
UNITS = {
    "s": lambda value: f"{value * 1000:,.1f} ms",
    "bytes": lambda value: f"{value / 1e6:,.0f} MB",
    "count": str,
    "error": lambda value: f"{value:.0e}",
}


def line(row: Row) -> str:
    ratio = row.ours / row.theirs if row.ours else 0
    verdict = f"{row.target:g}{' (missed)' if ratio > row.target else ''}" if row.target else ""
    ours, theirs = map(UNITS[row.unit], (row.ours, row.theirs))
    shown = f"{ratio:.2f}" if ratio >= 0.005 or not ratio else f"{ratio:.0e}"
    return f"| {row.work} | {row.peer} | {ours} | {theirs} | {shown} | {verdict} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--scales", nargs="+", type=int, default=[1, 10], help="of the usual size")
    options = parser.parse_args()
    machine = f"{os.cpu_count()} {platform.machine()} cores"
    print(f"Blender {bpy.app.version_string}, NumPy {np.__version__}, {machine}\n")
    print("| Work | Peer | Rotaxis | Peer's | Ratio | Target |\n|---|---|--:|--:|--:|---|")
    for name in options.only:
        for scale in options.scales:
            for row in CASES[name](scale):
                print(line(row), flush=True)


if __name__ == "__main__":
    main()
