"""A tray's grades, and a tray in the service's care."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from controller.errors import BadInput, quoted
from controller.trays.cell import Cell

LONGEST_ID = 128


class Grade(StrEnum):
    GOOD = "good"
    WEAK = "weak"
    EMPTY = "empty"
    UNKNOWN = "unknown"


HOLE = (Grade.EMPTY, Grade.WEAK)


class Role(StrEnum):
    TARGET = "target"
    SUPPLY = "supply"


class TrayState(StrEnum):
    QUEUED = "queued"
    ACTIVE = "active"
    DONE = "done"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class GradeMap:
    """The grade of every cell of one tray, row by row."""

    tray_type: str  # its name under [trays] in the rig file
    grades: tuple[tuple[Grade, ...], ...]

    @property
    def rows(self) -> int:
        return len(self.grades)

    @property
    def columns(self) -> int:
        return len(self.grades[0])

    @property
    def seedlings(self) -> list[Cell]:
        """The cells that may be picked, if this is a supply tray."""
        return self.cells(Grade.GOOD)

    @property
    def holes(self) -> list[Cell]:
        """The cells to fill, if this is a target tray."""
        return self.cells(*HOLE)

    def cells(self, *grades: Grade) -> list[Cell]:
        return [cell for cell, grade in self.items() if grade in grades]

    def count(self, *grades: Grade) -> int:
        return sum(line.count(grade) for line in self.grades for grade in grades)

    def items(self) -> Iterator[tuple[Cell, Grade]]:
        for row, line in enumerate(self.grades):
            for column, grade in enumerate(line):
                yield Cell(row, column), grade

    def has(self, cell: Cell) -> bool:
        return 0 <= cell.row < self.rows and 0 <= cell.column < self.columns

    def __getitem__(self, cell: Cell) -> Grade:
        return self.grades[cell.row][cell.column]

    def regraded(self, cell: Cell, grade: Grade) -> "GradeMap":
        line = self.grades[cell.row]
        line = (*line[: cell.column], grade, *line[cell.column + 1 :])
        return replace(self, grades=(*self.grades[: cell.row], line, *self.grades[cell.row + 1 :]))


class Visit(NamedTuple):
    """One stay of a tray at the rig."""

    id: str
    number: int


@dataclass(frozen=True)
class Tray:
    """A tray during one visit."""

    id: str
    role: Role
    state: TrayState
    as_graded: GradeMap
    now: GradeMap
    in_doubt: tuple[Cell, ...] = ()  # holes that may or may not have been planted; `unknown` until someone looks
    moved: int = 0  # seedlings that the rig has taken from it or planted in it
    cycle_s: float = 0.0  # how long the head was away from park for this target
    visit: int = 1
    label: str | None = None  # the sender's name for this visit
    cleared: frozenset[Cell] = frozenset()  # cells whose plug the rig has pulled, or the operator has seen gone
    pulled: int = 0
    trips: int = 0
    wrong_tray: bool = False  # another tray was on the bed in its place

    @property
    def key(self) -> Visit:
        return Visit(self.id, self.visit)

    @property
    def finished(self) -> bool:
        return self.state in (TrayState.DONE, TrayState.CANCELLED)

    @property
    def left(self) -> int:
        """Holes in a target, or seedlings in a supply."""
        return self.now.count(*HOLE) if self.role is Role.TARGET else self.now.count(Grade.GOOD)

    def doubting(self, cell: Cell) -> "Tray":
        in_doubt = self.in_doubt if cell in self.in_doubt else (*self.in_doubt, cell)
        return replace(self, now=self.now.regraded(cell, Grade.UNKNOWN), in_doubt=in_doubt)


def checked_id(tray_id: str) -> str:
    """Any printable text will do that can be one segment of a URL's path."""
    if len(tray_id) > LONGEST_ID:
        raise BadInput(f"The tray id {quoted(tray_id)} has {len(tray_id)} characters. The limit is {LONGEST_ID}.")
    if tray_id.strip(" .") == "":
        raise BadInput("A tray id cannot be blank, or dots alone.")
    if not tray_id.isprintable() or "/" in tray_id:
        raise BadInput(f"The tray id {quoted(tray_id)} holds a slash or a control character. Use printable text.")
    return tray_id


def checked_label(label: str) -> str:
    """A sender's name for a visit."""
    if not 0 < len(label) <= LONGEST_ID or not label.isprintable():
        raise BadInput(f"The visit {quoted(label)} must be printable text of 1 to {LONGEST_ID} characters.")
    return label
