"""Keep the bpy 4.2 wheel from crashing as Python exits.

That Blender never lets go of a property's callbacks, nor so of their modules' globals, and it
crashes if those still hold `bpy` at the end. Python empties the modules that are still alive then,
so each is made to keep itself alive.
"""

import sys


def protect_modules(prefix: str) -> None:
    for name, module in list(sys.modules.items()):
        if name.startswith(prefix):
            vars(module)["_alive_until_exit"] = module
