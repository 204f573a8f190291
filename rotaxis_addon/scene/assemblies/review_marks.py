"""The mark on a found hinge that the user has yet to review. It is part of the hinge's record."""

from bpy.types import Object

from ..hinge_record import HINGE, is_hinge, record_of

_REVIEW = "review"


def mark_for_review(hinge: Object, is_sure: bool) -> None:
    record_of(hinge)[_REVIEW] = {"sure": int(is_sure)}


def clear_mark(hinge: Object) -> None:
    record_of(hinge).pop(_REVIEW, None)


def awaits_review(obj: Object) -> bool:
    """Say whether the object is a found hinge that the user has not yet kept."""
    return is_hinge(obj) and hasattr(obj[HINGE].get(_REVIEW), "to_dict")


def is_unsure(obj: Object) -> bool:
    """Say whether the object awaits review, and its axis is only a guess."""
    return awaits_review(obj) and not obj[HINGE][_REVIEW].get("sure")
