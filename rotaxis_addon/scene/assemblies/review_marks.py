"""The mark on a found hinge that the user has yet to review. It is part of the hinge's record."""

from bpy.types import Object

from ..records.joint_record import JOINT, REVIEW, is_joint, record_of


def mark_for_review(hinge: Object, is_sure: bool) -> None:
    record_of(hinge)[REVIEW] = {"sure": int(is_sure)}


def clear_mark(hinge: Object) -> None:
    record_of(hinge).pop(REVIEW, None)


def awaits_review(obj: Object) -> bool:
    """Say whether the object is a found hinge that the user has not yet kept."""
    return is_joint(obj) and hasattr(obj[JOINT].get(REVIEW), "to_dict")


def is_unsure(obj: Object) -> bool:
    """Say whether the object awaits review, and its axis is only a guess."""
    return awaits_review(obj) and not obj[JOINT][REVIEW].get("sure")
