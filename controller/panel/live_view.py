"""The status, and beside it all that is needed to draw the bed. Like the status, its fields are only ever added to."""

from typing import Self

from pydantic import BaseModel, Field

from controller.ledger.schema import letters
from controller.machine import Snapshot
from controller.service import Service
from controller.service.views import Status, TraySummary
from controller.trays import Role

MOST_QUEUED = 50

Pair = tuple[float, float]


class Placement(BaseModel):
    """The centre of a cell is a1_mm + column * next_column_mm + row * next_row_mm, counting from 0."""

    a1_mm: Pair
    next_column_mm: Pair
    next_row_mm: Pair


class DrawnTray(TraySummary):
    grades: list[str] = Field(description="A word for each row, with the first letter of each cell's grade.")
    as_graded: list[str]
    placement: Placement | None = Field(description="Null if the rig file no longer has this type of tray.")


class Bed(BaseModel):
    x_mm: Pair = Field(description="The travel.")
    y_mm: Pair
    park_mm: Pair
    clear_mm: float = Field(description="Below this height the head is down among the seedlings.")


class LiveView(Status):
    bed: Bed
    drawn_target: DrawnTray | None = Field(description="The one last put on the bed, or else the first in the queue.")
    drawn_supply: DrawnTray | None
    moves: list[tuple[str, str]] = Field(description="The pick and the place of each move still to do, in order.")

    @classmethod
    def at(cls, service: Service) -> Self:
        status, now = Status.of(service, most_queued=MOST_QUEUED), service.snapshot()
        x, y = now.rig.axes.x, now.rig.axes.y
        return cls(
            **dict(status),
            bed=Bed(
                x_mm=(x.min_mm, x.max_mm),
                y_mm=(y.min_mm, y.max_mm),
                park_mm=now.rig.parked.point,
                clear_mm=now.rig.heights.clear_empty_mm,
            ),
            drawn_target=_drawn(now, Role.TARGET),
            drawn_supply=_drawn(now, Role.SUPPLY),
            moves=[(str(move.pick), str(move.place)) for move in now.progress.moves],
        )


def _drawn(now: Snapshot, role: Role) -> DrawnTray | None:
    if (tray := now.stock.on_bed(role) or now.stock.waiting(role)) is None:
        return None
    placement, known = None, now.rig.trays.get(tray.now.tray_type)
    if known and (known.rows, known.columns) == (tray.now.rows, tray.now.columns):
        grid = known.grid(role)
        a1, column, row = ((point.real, point.imag) for point in (grid.a1, grid.next_column, grid.next_row))
        placement = Placement(a1_mm=a1, next_column_mm=column, next_row_mm=row)
    return DrawnTray(
        **dict(TraySummary.of(tray)),
        grades=letters(tray.now).split(),
        as_graded=letters(tray.as_graded).split(),
        placement=placement,
    )
