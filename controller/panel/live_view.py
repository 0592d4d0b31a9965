"""The status, and beside it all that is needed to draw the bed. Like the status, its fields are only ever added to."""

from typing import Self

from pydantic import BaseModel, Field

from controller.choices import Command, State
from controller.ledger.schema import letters
from controller.machine import Snapshot
from controller.machine.guidance import confirmed_by
from controller.planning import Work
from controller.rig import Rig
from controller.rig.stations import Grid
from controller.service import Service
from controller.service.views import Status, TraySummary
from controller.trays import Grade, Role, Tray, TrayState

MOST_QUEUED = 50

_CONFIRMING = {State.IDLE: Command.START, State.HELD: Command.UNHOLD}

Pair = tuple[float, float]


class Placement(BaseModel):
    """The centre of a cell is a1_mm + column * next_column_mm + row * next_row_mm, counting from 0."""

    a1_mm: Pair
    next_column_mm: Pair
    next_row_mm: Pair

    @classmethod
    def of(cls, grid: Grid) -> Self:
        a1, column, row = ((point.real, point.imag) for point in (grid.a1, grid.next_column, grid.next_row))
        return cls(a1_mm=a1, next_column_mm=column, next_row_mm=row)


class DrawnType(BaseModel):
    rows: int
    columns: int
    placements: dict[Role, Placement] = Field(description="On each station where it can lie.")


class DrawnTray(TraySummary):
    grades: list[str] = Field(description="A word for each row, with the first letter of each cell's grade.")
    as_graded: list[str]
    placement: Placement | None = Field(description="Null if the rig file no longer has this type of tray there.")
    latest: bool = Field(description="False once a later visit is queued. Requests by id then go to that one.")


class Chute(BaseModel):
    centre_mm: Pair
    size_mm: Pair
    pull: list[Grade]


class Bed(BaseModel):
    x_mm: Pair = Field(description="The travel.")
    y_mm: Pair
    park_mm: Pair
    clear_mm: float = Field(description="Below this height the head is down among the seedlings.")
    tips_mm: list[Pair] = Field(description="Each gripper's offset from the position of the head.")
    chute: Chute | None

    @classmethod
    def of(cls, rig: Rig) -> Self:
        x, y = rig.axes.x, rig.axes.y
        return cls(
            x_mm=(x.min_mm, x.max_mm),
            y_mm=(y.min_mm, y.max_mm),
            park_mm=rig.parked.point,
            clear_mm=rig.heights.clear_empty_mm,
            tips_mm=[gripper.offset_mm for gripper in rig.grippers.values()],
            chute=Chute.model_validate(rig.waste, from_attributes=True) if rig.waste else None,
        )


class LiveView(Status):
    bed: Bed
    tray_types: dict[str, DrawnType]
    shifts_start_at: list[str]
    drawn_target: DrawnTray | None = Field(description="The one last put on the bed, or else the first in the queue.")
    drawn_supply: DrawnTray | None
    asked_target: DrawnTray | None = Field(description="The queued tray that the operator is to put on the bed now.")
    asked_supply: DrawnTray | None
    moves: list[tuple[str, str]] = Field(description="The pick and the place of each move still to do, in order.")
    stops: list[tuple[Work, Pair, tuple[int, ...]]] = Field(
        description="The work, the position of the head and the grippers of each stop still to do, in order."
    )

    @classmethod
    def at(cls, service: Service) -> Self:
        status, now = Status.of(service, most_queued=MOST_QUEUED), service.snapshot()
        types, asked = _types(now.rig), _asked(now)
        drawn = {role: now.stock.on_bed(role) or now.stock.waiting(role) for role in Role}
        return cls(
            **dict(status),
            bed=Bed.of(now.rig),
            tray_types=types,
            shifts_start_at=list(now.rig.shifts.start_at),
            drawn_target=_drawn(drawn[Role.TARGET], now, types),
            drawn_supply=_drawn(drawn[Role.SUPPLY], now, types),
            asked_target=_drawn(asked.get(Role.TARGET), now, types),
            asked_supply=_drawn(asked.get(Role.SUPPLY), now, types),
            moves=[(str(move.pick), str(move.place)) for move in now.progress.moves],
            stops=[(stop.work, stop.at, stop.grippers) for stop in now.progress.stops],
        )


def _types(rig: Rig) -> dict[str, DrawnType]:
    return {
        name: DrawnType(
            rows=each.rows,
            columns=each.columns,
            placements={role: Placement.of(each.grid(role)) for role in each.roles},
        )
        for name, each in rig.trays.items()
    }


def _asked(now: Snapshot) -> dict[Role, Tray]:
    trays = confirmed_by(_CONFIRMING[now.state], now) if now.state in _CONFIRMING else []
    return {tray.role: tray for tray in trays if tray.state is TrayState.QUEUED}


def _drawn(tray: Tray | None, now: Snapshot, types: dict[str, DrawnType]) -> DrawnTray | None:
    if tray is None:
        return None
    placement, known = None, types.get(tray.now.tray_type)
    if known and (known.rows, known.columns) == (tray.now.rows, tray.now.columns):
        placement = known.placements.get(tray.role)
    return DrawnTray(
        **dict(TraySummary.of(tray)),
        grades=letters(tray.now).split(),
        as_graded=letters(tray.as_graded).split(),
        placement=placement,
        latest=now.stock.find(tray.id) is tray,
    )
