"""Keep the 4.x bpy wheels from crashing as Python exits. The extension's zip leaves this out.

They crash with a draw handler or a command still registered. The 4.2 wheel also crashes if any
module's globals outlive it and so keep `bpy` alive. Python clears those of a module that refers
to itself.
"""

import atexit
import sys
from types import ModuleType


@atexit.register
def _tidy_up() -> None:
    if "bpy" not in sys.modules:
        return
    sys.modules["rotaxis_addon"].unregister()
    for name, module in list(sys.modules.items()):
        uses_blender = isinstance(module, ModuleType) and "bpy" in vars(module)
        if uses_blender or name.startswith(("io_scene_", "rotaxis_addon")):
            vars(module)["_alive_until_exit"] = module
