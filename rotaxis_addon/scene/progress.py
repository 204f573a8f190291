"""Show how far long work has come, at the mouse pointer."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import cast

import bpy
from bpy.types import WindowManager


@contextmanager
def progress(patience: float = 1.0) -> Iterator[Callable[[float], None]]:
    """Give a function to call with the share that is done. It shows after so many seconds."""
    manager = cast(WindowManager, bpy.context.window_manager)
    start = time.monotonic()
    is_shown = False

    def report(share: float) -> None:
        nonlocal is_shown
        if not is_shown and time.monotonic() - start >= patience:
            manager.progress_begin(0, 1)
            is_shown = True
        if is_shown:
            manager.progress_update(share)

    try:
        yield report
    finally:
        if is_shown:
            manager.progress_end()
