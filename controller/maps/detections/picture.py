"""An SVG of the cells as the camera sees them, with a detector's boxes on top."""

from collections.abc import Callable, Iterator
from html import escape

from controller.maps.detections.lattice import Lattice
from controller.maps.detections.overlay import Overlay, PlacedBox
from controller.trays import Cell, Grade, GradeMap

_INKS = {Grade.GOOD: "#17692c", Grade.WEAK: "#a85a00", Grade.EMPTY: "#1d4fb8", Grade.UNKNOWN: "#b0127a"}
_FILLS = {Grade.GOOD: "#dff2e1", Grade.WEAK: "#ffe3b8", Grade.EMPTY: "#ffffff", Grade.UNKNOWN: "#f8d3ec"}
_DOTTED = 'fill="none" stroke="#333" stroke-width="2" stroke-linecap="round" stroke-dasharray="0 6"'
_CELL, _MARGIN, _HEAD, _NARROWEST = 56, 24, 84, 560

Project = Callable[[complex], complex]


def draw_picture(title: str, overlay: Overlay | None, tray: GradeMap | None) -> str:
    """A table has no overlay, and a refused file no tray."""
    if overlay is None:
        assert tray is not None
        overlay = _plain_overlay(tray)
    project, size = _projection(overlay)
    width, height = max(size.real + 2 * _MARGIN, _NARROWEST), size.imag + _HEAD + _MARGIN
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:.0f} {height:.0f}" width="{width:.0f}" '
        f'height="{height:.0f}" font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<text x="{_MARGIN}" y="26" font-size="16">{_xml(title)}</text>',
        *_legend(overlay),
        _polygon([project(corner) for corner in overlay.lattice.corners], 'fill="#eee" stroke="#333" stroke-width="2"'),
        *_cells(overlay, tray, project),
        f'<path d="M {_points([project(corner) for corner in overlay.calibrated.corners])} Z" {_DOTTED}/>',
        *(_box(placed_box, project) for placed_box in overlay.placed_boxes),
        "</svg>\n",
    ])  # fmt: skip


def _plain_overlay(tray: GradeMap) -> Overlay:
    far = complex(tray.columns, tray.rows)
    lattice = Lattice([0, far.real, far, far.imag * 1j], tray.rows, tray.columns, (0, 0))
    return Overlay(tray.tray_type, lattice, lattice, {cell: cell for cell, _ in tray.items()}, [])


def _projection(overlay: Overlay) -> tuple[Project, complex]:
    """From the image to the picture, and the size of what is drawn. Far-off boxes do not shrink the tray to a dot."""
    width, height = overlay.lattice.pitch
    if overlay.in_pixels:
        width = height = max(min(width, height), max(width, height) / 3)
    lattice = overlay.lattice
    reach = 2 * max(lattice.down, lattice.across)
    boxes = [placed_box.box for placed_box in overlay.placed_boxes if abs(placed_box.at) < reach]
    points = [*lattice.corners, *overlay.calibrated.corners]
    points += [box.centre + side * complex(width, height) / 2 for box in boxes for side in (-1, 1)]
    left, top = min(point.real for point in points), min(point.imag for point in points)

    def project(point: complex) -> complex:
        return complex((point.real - left) / width * _CELL + _MARGIN, (point.imag - top) / height * _CELL + _HEAD)

    far = project(complex(max(point.real for point in points), max(point.imag for point in points)))
    return project, far - complex(_MARGIN, _HEAD)


def _legend(overlay: Overlay) -> Iterator[str]:
    for position, grade in enumerate(Grade):
        x = _MARGIN + 100 * position
        yield f'<rect x="{x}" y="37" width="14" height="14" fill="{_FILLS[grade]}" stroke="{_INKS[grade]}"/>'
        yield f'<text x="{x + 20}" y="49" fill="{_INKS[grade]}">{grade}</text>'
    if overlay.placed_boxes:
        words = "Dashed boxes are unsure, between cells or outside. Dots mark the calibration."
        yield f'<text x="{_MARGIN}" y="70" fill="#555">{words}</text>'


def _cells(overlay: Overlay, tray: GradeMap | None, project: Project) -> Iterator[str]:
    for (row, column), cell in overlay.names.items():
        corners = [project(overlay.lattice.to_image(complex(column, row) + step)) for step in (0, 1, 1 + 1j, 1j)]
        yield _polygon(corners, f'fill="{_FILLS[tray[cell]] if tray else "white"}" stroke="#999"')
        name, foot = corners[0] + 3 + 10j, (corners[2] + corners[3]) / 2 - 3j
        style = 'font-size="12" font-weight="bold"' if cell == Cell(0, 0) else 'font-size="9" fill="#555"'
        yield f'<text x="{name.real:.1f}" y="{name.imag + 1:.1f}" {style}>{cell}</text>'
        if tray and tray[cell] is not Grade.GOOD:
            style = f'font-size="10" text-anchor="middle" fill="{_INKS[tray[cell]]}"'
            yield f'<text x="{foot.real:.1f}" y="{foot.imag:.1f}" {style}>{tray[cell]}</text>'


def _box(placed_box: PlacedBox, project: Project) -> str:
    box, ink = placed_box.box, _INKS[placed_box.grade]
    start, centre = project(complex(box.left, box.top)), project(box.centre)
    size = 2 * (centre - start)
    dashes = "" if placed_box.confident and len(placed_box.spots) == 1 else ' stroke-dasharray="4 3"'
    confidence = "" if box.confidence is None else f" {box.confidence:.2f}"
    return (
        f"<g><title>{_xml(f'{box.place}: {box.label}{confidence}')}</title>"
        f'<rect x="{start.real:.1f}" y="{start.imag:.1f}" width="{size.real:.1f}" height="{size.imag:.1f}" '
        f'fill="none" pointer-events="all" stroke="{ink}" stroke-width="1.5"{dashes}/>'
        f'<text x="{centre.real:.1f}" y="{centre.imag + 4:.1f}" font-size="11" text-anchor="middle" fill="{ink}">'
        f"{placed_box.grade[0].upper()}</text></g>"
    )


def _polygon(points: list[complex], style: str) -> str:
    return f'<polygon points="{_points(points)}" {style}/>'


def _points(points: list[complex]) -> str:
    return " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in points)


def _xml(text: str) -> str:
    return escape("".join(char if char.isprintable() else "\ufffd" for char in text))
