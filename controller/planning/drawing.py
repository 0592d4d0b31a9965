"""A plan as an SVG picture: both trays as they lie on the bed, seen from above, and the path. Its unit is 1 mm."""

from collections.abc import Iterator

from controller.planning.plan import Plan
from controller.planning.stops import Work, in_trips
from controller.rig import Rig
from controller.rig.stations import Grid
from controller.trays import Cell, Grade, GradeMap, Role, row_name
from drivers.motion import Point

MARGIN_MM = 40
FOOT_MM = 36
LINE_MM = 14

_STYLE = """
text { font-family: sans-serif; fill: #39424a; text-anchor: middle; dominant-baseline: central }
.tray { fill: #f1f3f2; stroke: #aab2b0 }
.good { fill: #8cc19a }
.weak { fill: #f6dfa4; stroke: #9a7413; stroke-dasharray: 3 2 }
.empty { fill: #fff; stroke: #66706e }
.unknown { fill: #c3c7cb }
.loaded { stroke: #174f94; stroke-width: 1.6 }
.back { stroke: #66706e; stroke-dasharray: 4 3 }
.waste { stroke: #8a4b1f; stroke-width: 1.6 }
.shared { stroke: #174f94; stroke-width: 9; stroke-opacity: 0.35 }
.chute { fill: #efe4da; stroke: #8a4b1f }
.pulled { fill: none; stroke: #8a4b1f; stroke-width: 2.5 }
.dropped { fill: #8a4b1f }
.stop { fill: #174f94 }
.order { fill: #fff; font-weight: bold }
"""


def draw_plan(rig: Rig, target: GradeMap, supply: GradeMap, plan: Plan) -> str:
    trays = [(role, tray, rig.grid(tray, role)) for role, tray in ((Role.SUPPLY, supply), (Role.TARGET, target))]
    chute, key = _chute_corners(rig), list(_key(rig))
    points = [rig.parked.point, *chute, *(corner for *_, grid in trays for corner in grid.outline)]
    xs, ys = [point.x_mm for point in points], [-point.y_mm for point in points]
    left, top = min(xs) - MARGIN_MM, min(ys) - MARGIN_MM
    width, height = max(xs) + MARGIN_MM - left, max(ys) + FOOT_MM + LINE_MM * (len(key) - 1) + MARGIN_MM - top
    pulled = f"{len(plan.pulls)} pulled, " if plan.pulls else ""
    caption = f"{len(plan.moves)} seedlings, {pulled}{plan.path_mm / 1000:.2f} m, {plan.cycle_s:.1f} s ({plan.planner})"
    middle, foot = left + width / 2, -max(ys) - FOOT_MM
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{left:.1f} {top:.1f} {width:.1f} {height:.1f}">',
        f"<style>{_STYLE}</style>",
        f'<rect x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height:.1f}" fill="#fff"/>',
        *([_polygon(chute, "chute"), _title(chute, "Chute")] if chute else []),
        *(part for role, tray, grid in trays for part in _tray(role, tray, grid)),
        *_path(rig, plan),
        *_marks(rig, plan, min(11 if len(rig.grippers) > 1 else 9, *(_radius(grid) for *_, grid in trays))),
        _text(Point(middle, foot), caption, 14),
        *(_text(Point(middle, foot - 18 - LINE_MM * line), words, 10) for line, words in enumerate(key)),
        "</svg>\n",
    ]
    return "\n".join(parts)


def _tray(role: Role, tray: GradeMap, grid: Grid) -> Iterator[str]:
    outline, radius = grid.outline, _radius(grid)
    yield _polygon(outline, "tray")
    yield _title(outline, role.title())
    for cell, grade in tray.items():
        yield _circle(grid.centre(cell), radius, grade)
        if grade is Grade.UNKNOWN:
            yield _text(grid.centre(cell), "?", radius * 1.3)
    for row in range(tray.rows):
        yield _text(_beyond(grid, Cell(row, 0), grid.next_column), row_name(row), 9)
    for column in range(tray.columns):
        yield _text(_beyond(grid, Cell(0, column), grid.next_row), str(column + 1), 9)


def _path(rig: Rig, plan: Plan) -> Iterator[str]:
    """From the middle of one stop's work to the next, since the head itself may be beside the tray."""
    at = plan.path[0]
    held: dict[int, Work] = {}
    for stop in plan.stops:
        tips = [rig.tip(stop.at, gripper) for gripper in stop.grippers]
        middle = Point(*(sum(values) / len(tips) for values in zip(*tips, strict=True)))
        yield _line(at, middle, "loaded" if Work.PICK in held.values() else "waste" if held else "back")
        yield from (_line(middle, tip, "shared") for tip in tips if len(tips) > 1)
        at, held = middle, {gripper: work for gripper, work in held.items() if gripper not in stop.cells}
        held |= dict.fromkeys(stop.grippers if stop.work.closes else (), stop.work)
    yield _line(at, plan.path[-1], "back")


def _marks(rig: Rig, plan: Plan, radius: float) -> Iterator[str]:
    """A disc with the trip's number wherever a seedling is picked or planted, and a ring where a plug is pulled."""
    several = len(rig.grippers) > 1
    for trip, stop in in_trips(plan.stops):
        for gripper, cell in stop.cells.items():
            tip = rig.tip(stop.at, gripper)
            yield f"<g><title>Trip {trip}: gripper {gripper} {stop.work}s {cell}</title>"
            if stop.work is Work.DISCARD:
                yield _circle(tip, radius / 3, "dropped")
            elif stop.work is Work.PULL:
                yield _circle(tip, radius * 1.3, "pulled")
            else:
                yield _circle(tip, radius, "stop")
                yield _text(
                    tip, f"{trip}.{gripper}" if several else str(trip), radius * (0.9 if several else 1.1), "order"
                )
            yield "</g>"
    yield _circle(plan.path[-1], radius, "stop")
    yield _text(plan.path[-1], "P", radius * 1.1, "order")


def _chute_corners(rig: Rig) -> list[Point]:
    if rig.waste is None:
        return []
    (x, y), (width, length) = rig.waste.centre_mm, rig.waste.size_mm
    return [Point(x + dx * width / 2, y + dy * length / 2) for dx, dy in ((-1, 1), (1, 1), (1, -1), (-1, -1))]


def _key(rig: Rig) -> Iterator[str]:
    yield "Solid line: carrying. Dashed line: empty. Cells: green good, dashed weak, white empty, ? unknown."
    if len(rig.grippers) > 1:
        yield "2.3: trip 2, gripper 3. A wide bar joins the cells of one stop."
    if rig.waste:
        yield "Brown ring: the plug is pulled first. Brown line: carrying only waste."


def _radius(grid: Grid) -> float:
    return 0.38 * min(abs(grid.next_row), abs(grid.next_column))


def _beyond(grid: Grid, cell: Cell, inward: complex) -> Point:
    """Just outside the tray's edge, beside an outer cell."""
    point = complex(*grid.centre(cell)) - inward / 2 - 8 * inward / abs(inward)
    return Point(point.real, point.imag)


def _polygon(corners: list[Point], look: str) -> str:
    return f'<polygon class="{look}" points="{" ".join(f"{x:.1f},{-y:.1f}" for x, y in corners)}"/>'


def _title(corners: list[Point], words: str) -> str:
    return _text(Point(sum(x for x, _ in corners) / 4, max(y for _, y in corners) + 22), words, 14)


def _line(a: Point, b: Point, look: str) -> str:
    return f'<line class="{look}" x1="{a.x_mm:.1f}" y1="{-a.y_mm:.1f}" x2="{b.x_mm:.1f}" y2="{-b.y_mm:.1f}"/>'


def _circle(at: Point, radius: float, look: str) -> str:
    return f'<circle class="{look}" cx="{at.x_mm:.1f}" cy="{-at.y_mm:.1f}" r="{radius:.1f}"/>'


def _text(at: Point, words: str, size: float, look: str = "label") -> str:
    return f'<text class="{look}" x="{at.x_mm:.1f}" y="{-at.y_mm:.1f}" font-size="{size:.1f}">{words}</text>'
