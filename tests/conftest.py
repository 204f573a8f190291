import os
import tempfile

import pytest
from hypothesis import settings

# Set before Blender loads, to keep the tests away from the user's own settings.
PROFILE = tempfile.TemporaryDirectory(prefix="rotaxis-profile-")
os.environ["BLENDER_USER_RESOURCES"] = PROFILE.name

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def scene():
    """An empty scene."""
    import bpy

    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


@pytest.fixture
def addon(scene):
    """An empty scene, with the add-on registered. Gives the panel's settings."""
    import rotaxis_addon

    rotaxis_addon.register()
    yield scene.rotaxis
    rotaxis_addon.unregister()
