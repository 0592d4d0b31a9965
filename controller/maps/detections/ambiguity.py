"""Cells that would have another grade if the tray lay otherwise than it seems to."""

from collections.abc import Iterator, Mapping

from controller.maps.detections.holes import Verdict
from controller.maps.detections.lattice import Spot
from controller.maps.detections.overlay import FEW_BOXES, Overlay
from controller.trays import Grade

_TOO_FEW = (Grade.UNKNOWN, "Unknown, because there are too few boxes to tell where the tray lies")
_ONE_OFF = (Grade.UNKNOWN, "Unknown, because the tray could lie a row or a column further on")


def ambiguous(overlay: Overlay, verdicts: Mapping[Spot, Verdict]) -> dict[Spot, Verdict]:
    # With few boxes every seedling could be its neighbour's, and no supply tray could be used up. Picking from a hole
    # harms no plant, so good cells stand.
    found = {at: _TOO_FEW for at in overlay.unproven if verdicts[at][0] in (Grade.EMPTY, Grade.WEAK)}
    for step in overlay.position.unlikely_steps if len(overlay.inside) >= FEW_BOXES else ():
        found |= dict.fromkeys(_differing(overlay, verdicts, step), _ONE_OFF)
    return found


def caveat(overlay: Overlay) -> str | None:
    if not overlay.unproven or not overlay.inside:
        return None
    return "There are too few boxes to check where the tray lies. The good cells hold only if it is against its stops."


def _differing(overlay: Overlay, verdicts: Mapping[Spot, Verdict], step: Spot) -> Iterator[Spot]:
    strays = {stray.spot for stray in overlay.outside}
    for (row, column), (grade, _) in verdicts.items():
        there = row + step[0], column + step[1]
        if there in verdicts:
            other = verdicts[there][0]
        else:
            is_bare = there not in strays and overlay.in_view(there, overlay.position.lean_at_the_edge)
            other = Grade.EMPTY if is_bare else Grade.UNKNOWN
        if grade not in (other, Grade.UNKNOWN):
            yield row, column
