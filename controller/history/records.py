"""Finished trays and faults, a page at a time, and the details of one tray."""

import sqlite3
from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from controller.errors import NotFound, quoted
from controller.history.period import Period
from controller.ledger import Archive, Stage
from controller.ledger.schema import tray_from
from controller.trays import HOLE, Cell, Grade, Role, TrayState

Grades = tuple[tuple[Grade, ...], ...]


class TrayRecord(BaseModel):
    id: str
    visit: int
    role: Role
    state: TrayState
    tray_type: str
    started_at: datetime | None
    finished_at: datetime | None
    holes_before: int
    holes_after: int
    moved: int = Field(description="Seedlings that the rig took from this tray, or planted in it.")
    in_doubt: list[str]
    cycle_s: float
    unknown: list[str] = Field(description="Cells that were never touched, or are in doubt. A target may not be full.")
    pulled: int
    trips: int
    wrong_tray: bool = Field(description="Another tray was on the bed in its place, and its map was queued again.")


class TransferRecord(BaseModel):
    at: datetime
    supply: str
    pick: str
    target: str
    place: str
    stage: Stage = Field(description="Its outcome, or picking, carrying or placing while it is under way.")
    supply_visit: int
    target_visit: int
    gripper: int
    trip: int | None


class PullRecord(BaseModel):
    at: datetime
    cell: str = Field(validation_alias="place")
    stage: Stage
    gripper: int
    trip: int


class CorrectionRecord(BaseModel):
    at: datetime
    cell: str
    was: Grade
    grade: Grade


class TrayDetails(TrayRecord):
    before: Grades = Field(description="As graded, row by row.")
    after: Grades = Field(description="As it is now.")
    transfers: list[TransferRecord] = Field(description="Into or out of this tray, oldest first.")
    pulls: list[PullRecord]
    corrections: list[CorrectionRecord]
    visits: list[int] = Field(description="All those of this id that the history has.")


class FaultRecord(BaseModel):
    at: datetime
    kind: str
    cause: str
    tray: str | None = Field(description="The target that was being filled.")
    lost_s: float | None = Field(description="Until the rig went on. Null if it has not, or was restarted first.")


def trays_in(archive: Archive, period: Period, limit: int, offset: int) -> list[TrayRecord]:
    rows = _newest_first(archive, "trays", "finished_at", period, limit, offset)
    return [TrayRecord(**tray_fields(row)) for row in rows]


def faults_in(archive: Archive, period: Period, limit: int, offset: int) -> list[FaultRecord]:
    return [FaultRecord(**dict(row)) for row in _newest_first(archive, "faults", "at", period, limit, offset)]


def doubtful_trays(archive: Archive, limit: int) -> list[TrayRecord]:
    """Finished trays with a cell that nobody has looked at yet, newest first. A later visit makes a doubt moot."""
    rows = archive.read(
        """SELECT * FROM trays INDEXED BY trays_in_doubt WHERE in_doubt != '' AND finished_at > 0
           AND NOT EXISTS (SELECT 1 FROM trays AS later WHERE later.id = trays.id AND later.visit > trays.visit)
           ORDER BY finished_at DESC LIMIT ?""",
        [limit],
    )
    return [TrayRecord(**tray_fields(row)) for row in rows]


def details_of(archive: Archive, tray_id: str, visit: int | None = None) -> TrayDetails:
    """Of the latest visit, unless one is named."""
    visits = [row["visit"] for row in archive.read("SELECT visit FROM trays WHERE id = ? ORDER BY visit", [tray_id])]
    if not visits:
        raise NotFound(f"There is no tray {quoted(tray_id)}.")
    key = [tray_id, visit or visits[-1]]
    if not (rows := archive.read("SELECT * FROM trays WHERE id = ? AND visit = ?", key)):
        raise NotFound(f"Tray {quoted(tray_id)} has no visit {visit}. Its visits are {visits[0]} to {visits[-1]}.")
    tray = tray_from(rows[0])
    work = archive.read(f"SELECT * FROM transfers WHERE {tray.role} = ? AND {tray.role}_visit = ? ORDER BY number", key)
    corrections = archive.read("SELECT * FROM corrections WHERE tray = ? AND visit = ? ORDER BY rowid", key)
    return TrayDetails(
        **tray_fields(rows[0]),
        before=tray.as_graded.grades,
        after=tray.now.grades,
        transfers=[TransferRecord(**dict(row)) for row in work if row["supply"] is not None],
        pulls=[PullRecord(**dict(row)) for row in work if row["supply"] is None],
        corrections=[CorrectionRecord(**dict(row)) for row in corrections],
        visits=visits,
    )


def tray_fields(row: sqlite3.Row) -> dict[str, Any]:
    """Holes are counted in the ledger's own letters: building each tray would make a long export many times slower."""
    kept = (
        "id",
        "visit",
        "role",
        "state",
        "tray_type",
        "started_at",
        "finished_at",
        "moved",
        "pulled",
        "trips",
        "wrong_tray",
    )
    return {name: row[name] for name in kept} | {
        "holes_before": sum(row["as_graded"].count(grade[0]) for grade in HOLE),
        "holes_after": sum(row["now"].count(grade[0]) for grade in HOLE),
        "in_doubt": row["in_doubt"].split(),
        "cycle_s": round(row["cycle_s"], 3),
        "unknown": _unknown_cells(row["now"]),
    }


def _unknown_cells(letters: str) -> list[str]:
    letter = Grade.UNKNOWN[0]
    rows = ((row, word) for row, word in enumerate(letters.split()) if letter in word)
    return [str(Cell(row, column)) for row, word in rows for column, each in enumerate(word) if each == letter]


def _newest_first(
    archive: Archive, table: str, time: str, period: Period, limit: int, offset: int
) -> list[sqlite3.Row]:
    return archive.read(
        f"""SELECT * FROM {table} WHERE {time} >= :since AND {time} < :until
            ORDER BY {time} DESC, rowid DESC LIMIT :limit OFFSET :offset""",
        period.bounds | {"limit": limit, "offset": offset},
    )
