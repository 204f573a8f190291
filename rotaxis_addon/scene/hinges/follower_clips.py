"""x"""
from bpy.types import Object


def share_clips() -> None:
    pass


def return_clips(hinge: Object) -> None:
    pass
