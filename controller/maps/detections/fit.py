"""Signs that a detector's boxes are not those of one tray of this type, lying where the rig file says."""

import math
from collections import Counter
from itertools import pairwise

from controller.maps.context import Context, set_the_turn
from controller.maps.detections.boxes import APPENDED
from controller.maps.detections.movement import cut_short, moved, other_size, out_of_view
from controller.maps.detections.overlay import Overlay, PlacedBox
from controller.maps.flaws import counted

LARGEST_BOX_CELLS = 4
_BY_CHANCE = 4  # so many odd boxes prove nothing
_CHECK = "Check the tray type, and corners_px, rim_cells and row_a under [camera] in the rig file."


def misfit(overlay: Overlay, context: Context) -> str | None:
    """What is wrong, if anything. The signs that name the cause best come first."""
    boxed = context.view(overlay.tray_type).corners_px is None
    return (
        _on_its_side(overlay, context)
        or _oversized(overlay)
        or cut_short(overlay, context.cell_aspect(overlay.tray_type), boxed=boxed)
        or _outside(overlay)
        or _twice(overlay)
        or moved(overlay)
        or _on_borders(overlay)
        or _out_of_step(overlay)
        or _crowded(overlay, context)
        or other_size(overlay)
        or out_of_view(overlay)
    )


def _on_its_side(overlay: Overlay, context: Context) -> str | None:
    lattice = overlay.calibrated
    expected = math.log(lattice.across / lattice.down / context.cell_aspect(overlay.tray_type))
    seen = math.log(lattice.across * lattice.pitch[0] / (lattice.down * lattice.pitch[1]))
    if overlay.in_pixels and abs(expected) > 0.2 and abs(seen + expected) < abs(expected) / 2:
        return (
            "the tray lies in the image with rows and columns exchanged, which can be turned two ways. "
            + set_the_turn(overlay.tray_type)
        )
    return None


def _oversized(overlay: Overlay) -> str | None:
    width, height = overlay.lattice.pitch
    for box, _, confident, *_ in overlay.inside if overlay.largest_box > LARGEST_BOX_CELLS else ():
        cells = max((box.right - box.left) / width, (box.bottom - box.top) / height)
        if confident and cells > LARGEST_BOX_CELLS:
            return (
                f"the box in {box.place} spans {cells:.0f} cells, so it is no seedling. If it is the tray's own, "
                "set tray_class under [detector] in the rig file. If boxes are given by corners, set yolo_boxes."
            )
    return None


def _outside(overlay: Overlay) -> str | None:
    """A line of a second tray may be in view. More than that, beside a bare edge, is the rest of this tray."""
    outside, counts = len(overlay.outside), (overlay.lattice.down, overlay.lattice.across)
    bare_edges = (overlay.bare_lines[axis] & {0, count - 1} for axis, count in enumerate(counts))
    is_unplaced = outside > 1.5 * max(counts) and overlay.position.other_shift is None and any(bare_edges)
    if outside > len(overlay.inside) or is_unplaced:
        return f"{outside} of {counted(len(overlay.placed_boxes), 'box')} lie outside the tray. {_CHECK}"
    return None


def _on_borders(overlay: Overlay) -> str | None:
    """Under the wrong lattice, about a third of the centres fall on a border."""
    count, total = sum(len(placed_box.spots) > 1 for placed_box in overlay.inside), len(overlay.inside)
    if count > total / 4 and (count > _BY_CHANCE or count == total):
        return f"{count} of {counted(total, 'box')} lie between the cells of tray type {overlay.tray_type}. {_CHECK}"
    return None


def _out_of_step(overlay: Overlay) -> str | None:
    if overlay.position.found:
        return None
    return (
        f"the boxes are not spaced like the cells of tray type {overlay.tray_type}. "
        f"Has the tray moved or turned? {_CHECK}"
    )


def _twice(overlay: Overlay) -> str | None:
    if not overlay.has_shared_cells:
        return None
    first: dict[object, str] = {}
    for box in (placed_box.box for placed_box in overlay.inside):
        if (place := first.setdefault(box[1:], box.place)) != box.place:
            return f"{box.place} repeats {place} exactly. {APPENDED}"
    # Ultralytics lists an image's boxes by falling confidence, so a rise marks the start of another image.
    boxes = overlay.inside
    confidences = [placed_box.box.confidence or 0 for placed_box in boxes]
    rises = [i for i, (earlier, later) in enumerate(pairwise(confidences), start=1) if earlier < later]
    if len(rises) == 1:
        before, after = _spots(boxes[: rises[0]]), _spots(boxes[rises[0] :])
        if len(before & after) > max(_BY_CHANCE, min(len(before), len(after)) / 2):
            return f"a second list of boxes for the same cells starts at {boxes[rises[0]].box.place}. {APPENDED}"
    return None


def _spots(placed_boxes: list[PlacedBox]) -> set[tuple[int, int]]:
    return {placed_box.spot for placed_box in placed_boxes}


def _crowded(overlay: Overlay, context: Context) -> str | None:
    if not overlay.has_shared_cells:
        return None
    boxes = Counter(placed_box.spot for placed_box in overlay.inside if placed_box.confident)
    shared = sum(count > 1 for count in boxes.values())
    if shared > max(_BY_CHANCE, context.rig.detector.shared_cells * len(boxes)):
        return (
            f"{shared} cells of tray type {overlay.tray_type} have more than one box. Is that the right type? "
            f"{APPENDED} If cells are sown twice, raise shared_cells under [detector] in the rig file."
        )
    return None
