"""What a cell with no box is. It is a hole only if nothing else could explain the missing box."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product

from controller.errors import quoted
from controller.maps.detections.boxes import Box, Detections
from controller.maps.detections.fit import LARGEST_BOX_CELLS
from controller.maps.detections.lattice import Spot
from controller.maps.detections.overlay import Misfit, Overlay, PlacedBox
from controller.maps.flaws import some
from controller.rig.vision import Detector
from controller.trays import Grade

Verdict = tuple[Grade, str]  # a cell's grade, and what there is to say about it

_BEYOND_THE_OTHERS = 0.25  # one seedling may lean so many cells further than any that was seen
_REACH_OF_A_SPARE = 0.75  # from a bare cell's centre, for a box that shares its own cell
_REACH_OF_A_STRAY = 0.9  # and for one outside the tray
_LIMIT_FOR_A_CLASS = 100  # some detectors count each class apart
_AROUND = list(product((-1, 0, 1), repeat=2))


def without_a_box(overlay: Overlay, detections: Detections, detector: Detector) -> dict[Spot, Verdict]:
    """For the bare cells, and for the neighbours whose only box may be theirs."""
    bare, boxes = overlay.bare, detections.boxes
    if not bare:
        return {}
    if detections.cut_off:
        raise Misfit(
            f"the file says {quoted(detections.cut_off, 80)}, so boxes may be missing, and seedlings would look like "
            "empty cells. Send the detector's whole output.",
            overlay,
        )
    if len(boxes) == detector.max_detections:
        raise Misfit(
            f"there are exactly {len(boxes)} boxes, so the detector has probably dropped the rest, and seedlings would "
            "look like empty cells. Raise its limit (max_det in Ultralytics), and max_detections under [detector].",
            overlay,
        )
    if detector.no_box is None:
        raise Misfit(
            f"there is no box for {some([overlay.names[at] for at in bare])}. Say what that means: "
            'set no_box to "empty" or "unknown" under [detector] in the rig file.',
            overlay,
        )
    verdicts: dict[Spot, Verdict] = dict.fromkeys(bare, (Grade.EMPTY, ""))
    verdicts |= {at: (Grade.UNKNOWN, f"Unknown, because {why}") for at, why in _doubts(overlay)}
    if detector.no_box == "unknown":
        verdicts |= dict.fromkeys(bare, (Grade.UNKNOWN, "Unknown, because there is no box"))
    elif limit := _likely_limit(boxes, len(bare) / len(overlay.names)):
        why = f"Unknown, because there is no box, and the detector may have stopped at a limit of {limit} boxes"
        verdicts |= dict.fromkeys(bare, (Grade.UNKNOWN, why))
    return verdicts


def _likely_limit(boxes: list[Box], bare_share: float) -> int | None:
    """A whole list has a round length now and then. The less round it is, the more cells must be bare."""
    count = len(boxes)
    power_of_two = count.bit_count() == 1
    if count % 100 == 0 or count in (150, 250) or (power_of_two and count >= 128):
        return count
    if count % 50 == 0 and bare_share > 1 / 5:
        return count
    if count >= 20 and (count % 10 == 0 or count % 25 == 0 or power_of_two) and bare_share > 1 / 3:
        return count
    return _LIMIT_FOR_A_CLASS if _LIMIT_FOR_A_CLASS in Counter(box.label for box in boxes).values() else None


def _doubts(overlay: Overlay) -> Iterator[tuple[Spot, str]]:
    reach = overlay.position.lean + _BEYOND_THE_OTHERS * (1 + 1j)
    strays = defaultdict(list)
    for stray in overlay.outside:
        strays[stray.spot].append(stray)
    overgrown = _overgrown(overlay)
    for at in overlay.bare:
        centre = complex(at[1] + 0.5, at[0] + 0.5)
        if overlay.on_the_edge(at):
            near = (stray for down, across in _AROUND for stray in strays.get((at[0] + down, at[1] + across), ()))
            if any(_within(stray, centre, _REACH_OF_A_STRAY * (1 + 1j)) for stray in near):
                yield at, "there is no box, but one just outside the tray may be the cell's"
            if not overlay.in_view(at, overlay.position.lean_at_the_edge):
                yield at, "there is no box, but a leaning seedling would be out of view"
        if at in overgrown:
            yield at, "there is no box, but another seedling's box covers the cell"
        for down, across in _AROUND if overlay.has_shared_cells or max(reach.real, reach.imag) > 0.5 else ():
            claims = overlay.claims.get((at[0] + down, at[1] + across), ())
            for claim in claims:
                if _within(claim, centre, _REACH_OF_A_SPARE * (1 + 1j) if len(claims) > 1 else reach):
                    yield at, "there is no box, but a neighbour's may be a seedling that leans from the cell"
                    if len(claims) == 1:
                        yield from ((own, "the box lies between cells") for own in claim.spots)


def _within(placed_box: PlacedBox, centre: complex, reach: complex) -> bool:
    offset = placed_box.at - centre
    return abs(offset.real) < reach.real and abs(offset.imag) < reach.imag


def _overgrown(overlay: Overlay) -> set[Spot]:
    """The bare cells whose centre lies under another cell's seedling. One box may have taken in two seedlings."""
    found, claims = set(), overlay.claims
    # Perspective makes the nearest cells larger than the mean, by which the largest box is measured.
    reach = min(math.ceil(overlay.largest_box * 2 / 3), LARGEST_BOX_CELLS // 2)
    steps = list(product(range(-reach, reach + 1), repeat=2))
    for row, column in overlay.bare:
        centre = overlay.lattice.to_image(complex(column + 0.5, row + 0.5))
        x, y = centre.real, centre.imag
        for down, across in steps:
            for claim in claims.get((row + down, column + across), ()):
                box = claim.box
                if box.left < x < box.right and box.top < y < box.bottom and claim.grade is not Grade.EMPTY:
                    found.add((row, column))
    return found
