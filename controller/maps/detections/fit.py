"""Signs that a detector's boxes are not those of one tray of this type, lying where the rig file says."""

import cmath
import math
from collections import Counter
from itertools import pairwise

from controller.maps.context import Context, set_the_turn
from controller.maps.detections.boxes import APPENDED
from controller.maps.detections.lattice import spot
from controller.maps.detections.overlay import Overlay, PlacedBox
from controller.maps.flaws import counted
from controller.trays import Role

LARGEST_BOX_CELLS = 4
_BY_CHANCE = 4  # so many odd boxes prove nothing
_CHECK = "Check the tray type, and corners_px, rim_cells and row_a under [camera] in the rig file."


def misfit(overlay: Overlay, context: Context) -> str | None:
    """What is wrong, if anything. The signs that name the cause best come first."""
    return (
        _on_its_side(overlay, context)
        or _moved(overlay)
        or _oversized(overlay)
        or _outside(overlay)
        or _on_borders(overlay)
        or _out_of_step(overlay)
        or _twice(overlay)
        or _crowded(overlay, context)
    )


def _on_its_side(overlay: Overlay, context: Context) -> str | None:
    grid, lattice = context.rig.trays[overlay.tray_type].grid(Role.TARGET), overlay.lattice
    expected = math.log(grid.columns * abs(grid.next_column) / (grid.rows * abs(grid.next_row)))
    if context.rig.camera.turn(overlay.tray_type).row_a == "down":
        expected = -expected
    seen = math.log(lattice.across * lattice.pitch[0] / (lattice.down * lattice.pitch[1]))
    if overlay.in_pixels and abs(expected) > 0.2 and abs(seen + expected) < abs(expected) / 2:
        return (
            "the tray lies in the image with rows and columns exchanged, which can be turned two ways. "
            + set_the_turn(overlay.tray_type)
        )
    return None


def _moved(overlay: Overlay) -> str | None:
    if overlay.tray_box is None:
        return None
    xs, ys = zip(*((corner.real, corner.imag) for corner in overlay.lattice.corners), strict=True)
    offset = overlay.tray_box.centre - complex(min(xs) + max(xs), min(ys) + max(ys)) / 2
    cells = max(abs(offset.real) / overlay.lattice.pitch[0], abs(offset.imag) / overlay.lattice.pitch[1])
    if cells > 0.5:
        return f"the tray's own box lies {cells:.1f} cells from corners_px. Has the tray or the camera moved?"
    return None


def _oversized(overlay: Overlay) -> str | None:
    width, height = overlay.lattice.pitch
    for box, _, confident, _, _ in overlay.inside:
        cells = max((box.right - box.left) / width, (box.bottom - box.top) / height)
        if confident and cells > LARGEST_BOX_CELLS:
            return (
                f"the box in {box.place} spans {cells:.0f} cells, so it is no seedling. If it is the tray's own, "
                "set tray_class under [detector] in the rig file. If boxes are given by corners, set yolo_boxes."
            )
    return None


def _outside(overlay: Overlay) -> str | None:
    outside = [spot(placed_box.at) for placed_box in overlay.placed_boxes if not placed_box.spots]
    if len(outside) > len(overlay.inside):
        return f"{len(outside)} of {counted(len(overlay.placed_boxes), 'box')} lie outside the tray. {_CHECK}"
    if not outside:
        return None
    # A tray that is off by whole cells fits the lattice well, but spills over one side and leaves the other bare.
    for axis, count in enumerate((overlay.lattice.down, overlay.lattice.across)):
        beyond, used = Counter(at[axis] for at in outside), {at[axis] for at in overlay.claims}
        if (beyond[-1] > 1 and count - 1 not in used) or (beyond[count] > 1 and 0 not in used):
            return "boxes lie beyond one side of the tray, and none along the other. Has the tray or the camera moved?"
    return None


def _on_borders(overlay: Overlay) -> str | None:
    """Under the wrong lattice, about a third of the centres fall on a border."""
    count, total = sum(len(placed_box.spots) > 1 for placed_box in overlay.inside), len(overlay.inside)
    if count > total / 4 and (count > _BY_CHANCE or count == total):
        return f"{count} of {counted(total, 'box')} lie between the cells of tray type {overlay.tray_type}. {_CHECK}"
    return None


def _out_of_step(overlay: Overlay) -> str | None:
    """Seedlings stand at much the same place in each cell. Under another type's lattice, that place wanders."""
    centres = [placed_box.at for placed_box in overlay.inside]
    if len(centres) <= _BY_CHANCE:
        return None
    across, down = _agreement([at.real for at in centres]), _agreement([at.imag for at in centres])
    # One direction alone is evidence only if there are many boxes.
    if (across + down) / 2 < 0.3 or (min(across, down) < 0.2 and len(centres) >= 20):
        return f"the boxes are not spaced like the cells of tray type {overlay.tray_type}. {_CHECK}"
    return None


def _agreement(positions: list[float]) -> float:
    """1 if all have the same fractional part, near 0 if those are spread evenly: the length of their circular mean."""
    return abs(sum(cmath.rect(1, math.tau * position) for position in positions)) / len(positions)


def _twice(overlay: Overlay) -> str | None:
    first: dict[object, str] = {}
    for box in (placed_box.box for placed_box in overlay.inside):
        if (place := first.setdefault(box[1:], box.place)) != box.place:
            return f"{box.place} repeats {place} exactly. {APPENDED}"
    # Ultralytics lists an image's boxes by falling confidence, so a rise marks the start of another image.
    boxes = overlay.inside
    rises = [i + 1 for i, (a, b) in enumerate(pairwise(boxes)) if (a.box.confidence or 0) < (b.box.confidence or 0)]
    if len(rises) == 1:
        before, after = _spots(boxes[: rises[0]]), _spots(boxes[rises[0] :])
        if len(before & after) > max(_BY_CHANCE, min(len(before), len(after)) / 2):
            return f"a second list of boxes for the same cells starts at {boxes[rises[0]].box.place}. {APPENDED}"
    return None


def _spots(placed_boxes: list[PlacedBox]) -> set[tuple[int, int]]:
    return {spot(placed_box.at) for placed_box in placed_boxes}


def _crowded(overlay: Overlay, context: Context) -> str | None:
    boxes = Counter(spot(placed_box.at) for placed_box in overlay.inside if placed_box.confident)
    shared = sum(count > 1 for count in boxes.values())
    if shared > max(_BY_CHANCE, context.rig.detector.shared_cells * len(boxes)):
        return (
            f"{shared} cells of tray type {overlay.tray_type} have more than one box. Is that the right type? "
            f"{APPENDED} If cells are sown twice, raise shared_cells under [detector] in the rig file."
        )
    return None
