"""What the hinge panel shows of mechanisms."""

import math

from bpy.types import Object, UILayout

from ...core.wording import degrees, quoted
from ...scene.records.relation_record import leaders_of, link_of, ratios_of


def draw_link_buttons(layout: UILayout) -> None:
    """Draw the buttons that tie the selected hinges together."""
    row = layout.row(align=True)
    row.operator("rotaxis.follow_hinge", text="Follow", icon="DRIVER")
    row.operator_menu_enum("rotaxis.link_hinges", "kind", text="Link", icon="LINKED")


def draw_leaders(row: UILayout, follower: Object) -> None:
    """Draw, in place of a follower's angle, what it follows and a button to unlink it."""
    names = [leader.name.removesuffix(" Hinge") for leader in leaders_of(follower)]
    row.label(text=f"← {', '.join(names) or 'Nothing'}")
    row.operator("rotaxis.unlink_hinge", text="", icon="UNLINKED").name = follower.name


def how_it_follows(hinge: Object) -> str:
    """Give a follower's angle, and say what turns it."""
    link = link_of(hinge)
    leaders = quoted(leader.name for leader in leaders_of(hinge)) or "nothing"
    angle = degrees(math.radians(round(math.degrees(hinge.rotation_euler.z), 2)))
    if link is not None:
        partner = link.second if hinge == link.first else link.first
        return f'At {angle}. Linked to "{partner.name}", it follows {leaders}.'
    ratios = ", ".join(f"{ratio:.6g}" for ratio in ratios_of(hinge).values())
    by_ratio = f" by a ratio of {ratios}" if ratios else ""
    return f"At {angle}. It follows {leaders}{by_ratio}."
