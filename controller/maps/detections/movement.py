"""Signs that the tray has moved further than can be corrected, or is not wholly in view."""

import math

from controller.maps.detections.overlay import Overlay, is_off_its_stops
from controller.maps.flaws import some

_MOST_TURN_DEG = 4.0
_MOST_STRETCH_CELLS = 0.4  # beyond this, the boxes could as well be those of a tray with another number of rows
_USUAL_PARALLAX = 0.04
_MOST_CUT, _MOST_CUT_CELLS = 0.075, 0.7  # of the tray's own box
_PUT_BACK = "Put the tray against its stops. If it is there, check the tray type and calibrate the camera again."


def cut_short(overlay: Overlay, cell_aspect: float, *, boxed: bool) -> str | None:
    """The tray's own box holds only a part of it. A box in every row and column proves the opposite.

    `boxed` says that this box serves for the corners.
    """
    box, lattice = overlay.tray_box, overlay.calibrated
    if box is None or (overlay.position.found and not any(overlay.bare_lines)):
        return None
    width, height, span = box.right - box.left, box.bottom - box.top, lattice.span
    xs, ys = [corner.real for corner in lattice.corners], [corner.imag for corner in lattice.corners]
    if not boxed:
        # Corners that were calibrated on tall seedlings make the box look small both ways alike.
        wide, long = min(1, width / (max(xs) - min(xs))), min(1, height / (max(ys) - min(ys)))
        ratio, most = long / max(wide, 1e-6), _MOST_CUT_CELLS / (span.imag if long < wide else span.real)
    elif overlay.in_pixels:
        # Cells are as taught, or square if those corners are only nominal. A turn makes the box squarer.
        turn = abs(math.radians(overlay.position.turn_deg))
        seen = (height - turn * width) / max(width - turn * height, 1e-6) * span.real / span.imag
        ratio, most = min(seen / cell_aspect, seen, key=lambda ratio: abs(ratio - 1)), _MOST_CUT
    else:
        return None
    share, count, lines = (ratio, lattice.down, "rows") if ratio < 1 else (1 / ratio, lattice.across, "columns")
    if share >= 1 - most:
        return None
    return (
        f"the tray's own box has the wrong proportions for tray type {overlay.tray_type}: it has room for about "
        f"{max(share, 0) * count:.0f} of the {count} {lines} in the image. Is part of the tray out of view or covered, "
        "or is it of another type?"
    )


def moved(overlay: Overlay) -> str | None:
    position = overlay.position
    if not position.found:
        return None
    if position.box_offset and max(abs(position.box_offset.real), abs(position.box_offset.imag)) > 0.5:
        return f"the tray's own box shows that it has moved {worded(position.box_offset)}. {_PUT_BACK}"
    fits_only = f"tray type {overlay.tray_type} fits only if the tray has moved"
    if position.other_shift is not None and position.other_is_better:
        return f"{fits_only} {worded(position.other_shift, position.turn_deg)}. {_PUT_BACK}"
    if position.other_shift is not None:
        return (
            f"tray type {overlay.tray_type} fits the boxes in two ways, because cells along its edge have none: the "
            f"tray has moved {worded(position.other_shift)}, or {worded(position.shift)}. {_PUT_BACK} "
            "A detector with a class for empty cells or for the tray itself settles this."
        )
    if abs(position.turn_deg) > _MOST_TURN_DEG:
        return f"{fits_only} {worded(position.shift, position.turn_deg)}. {_PUT_BACK}"
    return None


def other_size(overlay: Overlay) -> str | None:
    """Parallax spreads the boxes, and so does a coarser tray. Only one of the right type then ends at its edges."""
    lattice, stretch = overlay.lattice, overlay.position.stretch
    for axis, (count, cells) in enumerate(((lattice.down, stretch.imag), (lattice.across, stretch.real))):
        beyond = sum(placed_box.spot[axis] in (-1, count) for placed_box in overlay.outside)
        is_part_used = len(overlay.bare_lines[axis]) >= count / 4 and abs(cells) < _USUAL_PARALLAX * count / 2
        stretched = abs(cells) > _MOST_STRETCH_CELLS and not is_part_used
        if (beyond > 2 and (stretched or _off_its_stops(overlay))) or (
            stretched and overlay.bare_lines[axis] & {0, count - 1}
        ):
            return (
                f"the boxes do not end at the edges of tray type {overlay.tray_type}. If it is of that type, the tray "
                f"has moved {worded(overlay.position.shift, overlay.position.turn_deg)}. {_PUT_BACK}"
            )
    return None


def out_of_view(overlay: Overlay) -> str | None:
    if unseen := [overlay.names[at] for at in overlay.bare if not overlay.in_view(at)]:
        position = overlay.position
        return (
            f"part of the tray is out of view: {some(unseen)}. "
            f"It seems to have moved {worded(position.shift, position.turn_deg)}. {_PUT_BACK}"
        )
    return None


def correction(overlay: Overlay) -> str | None:
    """A note, if the tray is further from its calibration than its stops allow."""
    moved = worded(overlay.position.shift, overlay.position.turn_deg)
    return f"The tray has moved {moved}. The reading allows for that." if _off_its_stops(overlay) else None


def _off_its_stops(overlay: Overlay) -> bool:
    return is_off_its_stops(overlay.position.shift, overlay.position.turn_deg)


def worded(shift: complex, turn_deg: float = 0.0) -> str:
    """Such as "by 0.7 cells to the right in the image, and turned by 2.5 degrees clockwise"."""
    ways = ((shift.real, "to the right", "to the left"), (shift.imag, "down", "up"))
    parts = [f"{abs(cells):.1f} cells {on if cells > 0 else back}" for cells, on, back in ways if abs(cells) >= 0.05]
    text = f"by {' and '.join(parts)} in the image" if parts else "by less than 0.1 cells"
    if abs(turn_deg) < 0.5:
        return text
    return f"{text}, and turned by {abs(turn_deg):.1f} degrees {'clockwise' if turn_deg > 0 else 'anticlockwise'}"
