"""Finished trays and faults, a page at a time, and the whole story of one tray."""

import sqlite3
from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field

from controller.errors import NotFound, quoted
from controller.history.period import Period
from controller.ledger import Archive, Stage
from controller.ledger.schema import tray_from
from controller.trays import HOLE, Grade, Role, TrayState

Grades = tuple[tuple[Grade, ...], ...]


class TrayRecord(BaseModel):
    id: str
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


class TransferRecord(BaseModel):
    at: datetime
    supply: str
    pick: str
    target: str
    place: str
    stage: Stage = Field(description="Its outcome, or picking or placing while it is under way.")


class CorrectionRecord(BaseModel):
    at: datetime
    cell: str
    was: Grade
    grade: Grade


class TrayDetails(TrayRecord):
    before: Grades = Field(description="As graded, row by row.")
    after: Grades = Field(description="As it is now.")
    transfers: list[TransferRecord] = Field(description="Into or out of this tray, oldest first.")
    corrections: list[CorrectionRecord]


class FaultRecord(BaseModel):
    at: datetime
    kind: str
    cause: str


def trays_in(archive: Archive, period: Period, limit: int, offset: int) -> list[TrayRecord]:
    rows = _newest_first(archive, "trays", "finished_at", period, limit, offset)
    return [TrayRecord(**tray_fields(row)) for row in rows]


def faults_in(archive: Archive, period: Period, limit: int, offset: int) -> list[FaultRecord]:
    return [FaultRecord(**dict(row)) for row in _newest_first(archive, "faults", "at", period, limit, offset)]


def details_of(archive: Archive, tray_id: str) -> TrayDetails:
    rows = archive.read("SELECT * FROM trays WHERE id = ?", [tray_id])
    if not rows:
        raise NotFound(f"There is no tray {quoted(tray_id)}.")
    tray = tray_from(rows[0])
    transfers = archive.read(f"SELECT * FROM transfers WHERE {tray.role} = ? ORDER BY number", [tray_id])
    corrections = archive.read("SELECT * FROM corrections WHERE tray = ? ORDER BY rowid", [tray_id])
    return TrayDetails(
        **tray_fields(rows[0]),
        before=tray.as_graded.grades,
        after=tray.now.grades,
        transfers=[TransferRecord(**dict(row)) for row in transfers],
        corrections=[CorrectionRecord(**dict(row)) for row in corrections],
    )


def tray_fields(row: sqlite3.Row) -> dict[str, Any]:
    """Holes are counted in the ledger's own letters: building each tray would make a long export many times slower."""
    kept = ("id", "role", "state", "tray_type", "started_at", "finished_at", "moved")
    return {name: row[name] for name in kept} | {
        "holes_before": sum(row["as_graded"].count(grade[0]) for grade in HOLE),
        "holes_after": sum(row["now"].count(grade[0]) for grade in HOLE),
        "in_doubt": row["in_doubt"].split(),
        "cycle_s": round(row["cycle_s"], 3),
    }


def _newest_first(
    archive: Archive, table: str, time: str, period: Period, limit: int, offset: int
) -> list[sqlite3.Row]:
    return archive.read(
        f"""SELECT * FROM {table} WHERE {time} >= :since AND {time} < :until
            ORDER BY {time} DESC, rowid DESC LIMIT :limit OFFSET :offset""",
        period.bounds | {"limit": limit, "offset": offset},
    )
