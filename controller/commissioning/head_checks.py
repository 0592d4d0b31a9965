"""Whether the draft's grippers and chute can be real. Pure."""

import math
from collections.abc import Iterator
from itertools import combinations

from controller.commissioning.draft import WORKING_HEIGHTS, Draft
from controller.commissioning.findings import Doubt, Finding, Level
from controller.rig.head import NEAREST_TIPS_MM
from controller.rig.stations import Grid

NARROWEST_CHUTE_MM = 5.0


def findings(draft: Draft) -> Iterator[Finding]:
    yield from _grippers(draft)
    yield from _chute(draft)
    yield from _left_out(draft)


def _grippers(draft: Draft) -> Iterator[Finding]:
    for (first, one), (second, other) in combinations(draft.layout.grippers.items(), 2):
        if math.dist(one.offset_mm, other.offset_mm) < NEAREST_TIPS_MM:
            yield Finding.of(Level.ERROR, Doubt.TIPS_COINCIDE, first=first, second=second)
    stroke_mm, heights = draft.rig.head.stroke_mm if draft.rig.head else None, draft.heights
    needed_mm = heights["clear_loaded_mm"] - min(heights[name] for name in WORKING_HEIGHTS)
    if stroke_mm and stroke_mm < needed_mm:
        yield Finding.of(Level.ERROR, Doubt.STROKE_TOO_SHORT, stroke_mm=stroke_mm, needed_mm=needed_mm)


def _chute(draft: Draft) -> Iterator[Finding]:
    layout = draft.layout
    if layout.waste is None:
        return
    width_mm, length_mm = layout.waste.size_mm
    if min(width_mm, length_mm) < NARROWEST_CHUTE_MM and draft.new_chute:
        yield Finding.of(Level.ERROR, Doubt.CHUTE_TOO_NARROW, width_mm=min(width_mm, length_mm))
        return
    for number in layout.grippers:
        if layout.head_over_chute([number], draft.park) is None:
            yield Finding.of(Level.ERROR, Doubt.CHUTE_OUT_OF_REACH, gripper=number)
    opening = Grid(1, 1, complex(*layout.waste.centre_mm), complex(width_mm), complex(0, length_mm))
    for name, tray in draft.trays.items():
        for role in () if tray.nominal else tray.roles:
            if tray.has_area(role) and opening.overlaps(tray.grid(role)):
                yield Finding.of(Level.ERROR, Doubt.CHUTE_OVER_TRAY, other=name, station=role)
                return


def _left_out(draft: Draft) -> Iterator[Finding]:
    """With its first taught type, a new rig begins to run. Until then, `init`'s guesses did no harm."""
    if any(each.taught for each in draft.rig.trays.values()) or all(tray.nominal for tray in draft.trays.values()):
        return
    if len(draft.new_offsets) < len(draft.rig.grippers) - 1:
        yield Finding.of(Level.WARNING, Doubt.OFFSETS_NOT_TAUGHT)
    if draft.rig.waste and len(draft.new_chute) < 2:
        yield Finding.of(Level.WARNING, Doubt.CHUTE_NOT_TAUGHT)
