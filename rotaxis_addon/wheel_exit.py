"""Keep the 4.x bpy wheels from crashing as Python exits. The extension's zip leaves this out.

They crash with a draw handler or a command still registered. Blender's own importers and
exporters also need what `ui/__init__.py` does for our modules in the 4.2 wheel.
"""

import atexit
import sys


@atexit.register
def _tidy_up() -> None:
    if "bpy" not in sys.modules:
        return
    sys.modules["rotaxis_addon"].unregister()
    for name, module in list(sys.modules.items()):
        if name.startswith("io_scene_"):
            vars(module)["_alive_until_exit"] = module
