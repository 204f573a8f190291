"""Bring older hinges up to date when a file is opened."""

import bpy

from ..scene.hinges.upkeep import upgrade_all


@bpy.app.handlers.persistent
def _upgrade_loaded_hinges(*_: object) -> None:
    upgrade_all()


def register() -> None:
    bpy.app.handlers.load_post.append(_upgrade_loaded_hinges)


def unregister() -> None:
    if _upgrade_loaded_hinges in bpy.app.handlers.load_post:
        bpy.app.handlers.load_post.remove(_upgrade_loaded_hinges)
