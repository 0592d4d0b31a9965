"""Takes a position into the draft: where the head is, or what was typed. Pure."""

from controller.commissioning import requests as asked
from controller.commissioning.draft import Draft
from controller.commissioning.findings import Obstacle, Untimely
from controller.commissioning.moves import within_travel
from drivers.motion import Point, Position


def taught(draft: Draft, teaching: asked.Teaching, at: Position | None, lowered: int | None) -> Draft:
    """`at` is None unless the rig is homed. `lowered` is the gripper whose tip marks the place."""
    needed = {"z_mm"} if isinstance(teaching, asked.TeachHeight) else set(Point._fields)
    is_typed = needed <= teaching.typed.keys()
    if at is None and not is_typed:
        raise Untimely(Obstacle.NOT_HOMED)
    head = within_travel(draft.rig, (at or draft.rig.parked)._replace(**teaching.typed))
    if isinstance(teaching, asked.TeachMark | asked.TeachOffset):
        if draft.gripper(teaching.gripper) != lowered and not is_typed:
            raise Untimely(Obstacle.NOT_LOWERED, gripper=teaching.gripper)
        lowered = teaching.gripper
    elif lowered is None and not is_typed and not isinstance(teaching, asked.TeachPark):
        raise Untimely(Obstacle.NONE_LOWERED)
    tip = Point(*(round(mm, 3) for mm in draft.layout.tip(head.point, lowered))) if lowered else head.point
    match teaching:
        case asked.TeachHeight():
            return draft.with_height(teaching.height, head.z_mm)
        case asked.TeachPark():
            return draft.with_park(head.point)
        case asked.TeachCorner():
            return draft.with_corner(teaching.tray_type, teaching.station, teaching.corner, tip)
        case asked.TeachMark():
            return draft.with_mark(tip)
        case asked.TeachOffset():
            return draft.with_offset(teaching.gripper, head.point)
        case asked.TeachChute():
            return draft.with_chute(teaching.corner, tip)
