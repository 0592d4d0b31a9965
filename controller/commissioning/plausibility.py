"""Whether a draft can be a real rig. It looks for the slips of teaching: a cell off, and corners out of order. Pure."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

from controller.commissioning import head_checks
from controller.commissioning.draft import WORKING_HEIGHTS, Draft
from controller.commissioning.findings import Doubt, Finding, Level
from controller.commissioning.tray_draft import STATIONS, TrayDraft
from controller.ledger import Stock
from controller.rig import Rig
from controller.rig.stations import LARGEST_SKEW_DEG, SMALLEST_PITCH_MM, Grid
from controller.trays import Cell, Role

# A corner is taught by eye to a millimetre or so, and a slip is a whole cell. The limits lie between the two.
SPAN_SLACK_CELLS = 1 / 3
SPAN_SLACK_MM = 8.0
SKEW_SLACK_CELLS = 1 / 2
SKEW_SLACK_DEG = 2.0
MOST_OBLONG = 1.5
MOST_TURN_DEG = 45.0

_error, _warning = partial(Finding.of, Level.ERROR), partial(Finding.of, Level.WARNING)


def findings(draft: Draft) -> list[Finding]:
    """What was already so in the rig file has been accepted once, and is only a note."""
    found = list(_heights(draft))
    for name, tray in draft.trays.items():
        for finding in _tray_type(name, tray, draft):
            found.append(finding if name in draft.new_trays else replace(finding, level=Level.NOTE))
    for role in STATIONS:
        if not any(role in tray.roles for tray in draft.trays.values()):
            found.append(
                Finding.of(Level.WARNING if draft.new_trays else Level.NOTE, Doubt.STATION_UNUSED, station=role)
            )
    return [*found, *_overlaps(draft), *head_checks.findings(draft)]


def consequences(draft: Draft, stock: Stock) -> list[Finding]:
    """What the draft would mean for the trays on the bed and in the queue."""
    old, new = Draft(draft.rig).trays, draft.trays
    found: dict[tuple[Doubt, str], Finding] = {}
    on_bed = [tray for role in Role if (tray := stock.active(role))]
    for tray in (*on_bed, *stock.queue):
        name, shape = tray.now.tray_type, (tray.now.rows, tray.now.columns)
        was = old.get(name)
        if was is None or was.shape != shape or tray.role not in was.roles:
            continue  # it fits no type as it is, and nothing here can make that worse
        if name not in new or new[name].shape != shape:
            found.setdefault((Doubt.TYPE_IN_USE, name), _error(Doubt.TYPE_IN_USE, tray=tray.id, tray_type=name))
        elif tray.role not in new[name].roles:
            in_use = _error(Doubt.STATION_IN_USE, tray=tray.id, tray_type=name, station=tray.role)
            found.setdefault((Doubt.STATION_IN_USE, name), in_use)
        elif tray in on_bed and new[name].grid(tray.role) != was.grid(tray.role):
            found[Doubt.TRAY_ON_BED, tray.id] = _warning(Doubt.TRAY_ON_BED, tray=tray.id, tray_type=name)
    return list(found.values())


def _heights(draft: Draft) -> Iterator[Finding]:
    heights, nominal = draft.heights, draft.nominal_heights
    pairs = product(("clear_loaded_mm", "clear_empty_mm"), WORKING_HEIGHTS)
    wrong = [(upper, lower) for upper, lower in pairs if heights[upper] <= heights[lower]]
    if heights["clear_loaded_mm"] < heights["clear_empty_mm"]:
        wrong.append(("clear_loaded_mm", "clear_empty_mm"))
    if slip := next((pair for pair in wrong if not set(pair).intersection(nominal)), None):
        upper, lower = slip
        yield _error(
            Doubt.HEIGHTS_OUT_OF_ORDER, upper=upper, upper_mm=heights[upper], lower=lower, lower_mm=heights[lower]
        )
    elif wrong:  # half way through teaching them, which is no slip, but cannot be saved
        yield _error(Doubt.NOMINAL_HEIGHTS, heights=", ".join(nominal))
    elif working := [name for name in nominal if name in WORKING_HEIGHTS]:  # a clearance may well stay at the top
        to_be_run = any(tray and not tray.nominal for tray in draft.new_trays.values())
        yield Finding.of(Level.WARNING if to_be_run else Level.NOTE, Doubt.NOMINAL_HEIGHTS, heights=", ".join(working))


def _tray_type(name: str, tray: TrayDraft, draft: Draft) -> Iterator[Finding]:
    if tray.nominal:
        left = len({(role, tray.cell(corner)) for role, corner in tray.nominal})
        yield Finding.of(Level.NOTE, Doubt.UNTAUGHT, tray_type=name, left=left)
    sound = []
    for role in filter(tray.is_taught, STATIONS):
        if flaw := _flaw(tray.grid(role), draft, tray_type=name, station=role):
            yield flaw  # one for each station, because all else would follow from it
        else:
            sound.append(role)
    between = list(_between_stations(name, tray)) if len(sound) == len(Role) else []
    yield from between
    if name in draft.new_trays and not between:
        for role in sound:
            yield from _against_the_file(name, role, tray.grid(role), draft.rig)


def _flaw(grid: Grid, draft: Draft, **where: object) -> Finding | None:
    _, row_end, column_end, _ = grid.corner_cells
    for cell, step in _sides(grid):
        if abs(step) < SMALLEST_PITCH_MM:
            return _error(Doubt.CORNERS_COINCIDE, cell=cell, **where)
    if grid.skew_deg > LARGEST_SKEW_DEG:
        return _error(Doubt.CORNERS_IN_LINE, **where)
    for cell in grid.corner_cells:
        if not draft.reaches(grid.centre(cell)):
            return _error(Doubt.OUT_OF_REACH, cell=cell, **where)
    if len(_sides(grid)) < 2:
        return None
    across, down = abs(grid.next_column), abs(grid.next_row)
    if grid.skew_deg > _skew_slack_deg(grid):
        return _warning(Doubt.NOT_SQUARE, skew_deg=round(grid.skew_deg, 1), **where)
    if _is_oblong(across, down):
        if not _is_oblong(down * column_end.row / row_end.column, across * row_end.column / column_end.row):
            return _warning(Doubt.CORNERS_SWAPPED, row_end=row_end, column_end=column_end, **where)
        return _warning(Doubt.OBLONG, column_pitch_mm=across, row_pitch_mm=down, **where)
    return None


def _between_stations(name: str, tray: TrayDraft) -> Iterator[Finding]:
    supply, target = tray.grid(Role.SUPPLY), tray.grid(Role.TARGET)
    for cell, supply_mm, target_mm in _unequal_spans(supply, target):
        yield _warning(Doubt.PITCHES_DIFFER, tray_type=name, cell=cell, supply_mm=supply_mm, target_mm=target_mm)
    if _is_turned(supply, target):
        yield _warning(Doubt.STATIONS_TURNED, tray_type=name)


def _against_the_file(name: str, role: Role, grid: Grid, rig: Rig) -> Iterator[Finding]:
    """A slip made alike on both stations shows only beside what was taught before."""
    taught = {other: each.grid(role) for other, each in rig.trays.items() if each.taught and role in each.roles}
    before = taught.get(name)
    if before and (before.rows, before.columns) == (grid.rows, grid.columns):
        for cell, was_mm, now_mm in _unequal_spans(before, grid):
            yield _warning(Doubt.PITCH_CHANGED, tray_type=name, station=role, cell=cell, was_mm=was_mm, now_mm=now_mm)
    other = name if before else next(iter(taught), None)
    if other is not None and _is_turned(grid, taught[other]):
        yield _warning(Doubt.TURNED, tray_type=name, station=role, other=other)


def _overlaps(draft: Draft) -> Iterator[Finding]:
    supplies, targets = (
        {name: tray.grid(role) for name, tray in draft.trays.items() if tray.is_taught(role) and tray.has_area(role)}
        for role in STATIONS
    )
    clashes = [
        (supply, target)
        for supply, target in product(supplies, targets)
        if (supply in draft.new_trays or target in draft.new_trays) and supplies[supply].overlaps(targets[target])
    ]
    if clashes:
        supply, target = min(clashes, key=lambda pair: pair[0] != pair[1])
        yield _error(Doubt.STATIONS_OVERLAP, supply_type=supply, tray_type=target)


def _sides(grid: Grid) -> list[tuple[Cell, complex]]:
    """The far end and the step of row A and of column 1. A strip has only one of them."""
    a1, row_end, column_end, _ = grid.corner_cells
    return [(end, step) for end, step in ((row_end, grid.next_column), (column_end, grid.next_row)) if end != a1]


def _unequal_spans(one: Grid, other: Grid) -> Iterator[tuple[Cell, float, float]]:
    for (end, step), (_, other_step) in zip(_sides(one), _sides(other), strict=True):
        one_mm, other_mm = abs(step) * max(end), abs(other_step) * max(end)
        if abs(one_mm - other_mm) > min(SPAN_SLACK_MM, SPAN_SLACK_CELLS * abs(step)):
            yield end, round(one_mm, 1), round(other_mm, 1)


def _skew_slack_deg(grid: Grid) -> float:
    """A corner that is a cell to the side tilts the longer side least."""
    across, down = abs(grid.next_column), abs(grid.next_row)
    least_tilt = min(down / (across * (grid.columns - 1)), across / (down * (grid.rows - 1)))
    return min(SKEW_SLACK_DEG, math.degrees(math.atan(SKEW_SLACK_CELLS * least_tilt)))


def _is_oblong(one_mm: float, other_mm: float) -> bool:
    return max(one_mm, other_mm) > MOST_OBLONG * min(one_mm, other_mm)


def _is_turned(one: Grid, other: Grid) -> bool:
    turns = []
    if min(one.columns, other.columns) > 1:
        turns.append(one.next_column / other.next_column)
    if min(one.rows, other.rows) > 1:
        turns.append(one.next_row / other.next_row)
    return any(abs(math.degrees(cmath.phase(turn))) > MOST_TURN_DEG for turn in turns)
