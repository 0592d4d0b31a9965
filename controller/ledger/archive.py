"""What has happened: finished trays, faults, and where the time went. Nothing here decides what the rig does next."""

from collections.abc import Callable, Sequence

from controller.ledger import schema
from controller.ledger.database import Database, Statement
from controller.ledger.visits import Message
from controller.trays import Cell, Grade, Tray

PRUNING_BATCH = 50  # trays a transaction, so that a running tray never waits long for the ledger


class Archive:
    def __init__(self, database: Database, write: Callable[[Sequence[Statement]], None]) -> None:
        self.read = database.read
        self._write = write

    def tray(self, tray_id: str) -> Tray | None:
        """Its latest visit."""
        rows = self.read("SELECT * FROM trays WHERE id = ? ORDER BY visit DESC LIMIT 1", [tray_id])
        return next(map(schema.tray_from, rows), None)

    def visits_after(self, tray: Tray) -> list[Tray]:
        rows = self.read("SELECT * FROM trays WHERE id = ? AND visit > ? ORDER BY visit", tray.key)
        return list(map(schema.tray_from, rows))

    def corrected_while_queued(self, tray: Tray) -> list[tuple[Cell, Grade]]:
        rows = self.read(
            """SELECT cell, grade FROM corrections JOIN trays ON (id, trays.visit) = (tray, corrections.visit)
               WHERE (id, trays.visit) = (?, ?) AND at <= coalesce(started_at, at) ORDER BY corrections.rowid""",
            tray.key,
        )
        return [(Cell.parse(cell), Grade(grade)) for cell, grade in rows]

    def planted_from(self, supply: Tray) -> list[tuple[Tray, list[Cell]]]:
        """Each target that has seedlings from this visit of a supply, and their cells."""
        rows = self.read(
            """SELECT trays.*, group_concat(place, ' ') AS places FROM transfers
               JOIN trays ON (id, visit) = (target, target_visit)
               WHERE (supply, supply_visit) = (?, ?) AND stage = 'placed' GROUP BY id, visit""",
            supply.key,
        )
        return [(schema.tray_from(row), sorted(map(Cell.parse, row["places"].split()))) for row in rows]

    def messages(self, tray_id: str) -> list[Message]:
        """Every map that was accepted under this id."""
        columns = "SELECT label, role, tray_type, as_graded"
        rows = self.read(
            f"{columns} FROM trays WHERE id = :id UNION ALL {columns} FROM replaced_maps WHERE id = :id",
            {"id": tray_id},
        )
        return [Message(*row) for row in rows]

    def add_fault(self, at: float, kind: str, cause: str, tray_id: str | None = None) -> None:
        self._write([("INSERT INTO faults VALUES (?, ?, ?, ?, NULL)", (at, kind, cause, tray_id))])

    def end_fault(self, at: float, lost_s: float) -> None:
        """Say how long the fault of that moment kept the rig from its work."""
        self._write([("UPDATE faults SET lost_s = ? WHERE at = ?", (lost_s, at))])

    def add_spell(self, at: float, seconds: float, state: str, cause: str) -> None:
        """A stretch of time in one state, from `at` on."""
        self._write([("INSERT INTO spells VALUES (?, ?, ?, ?)", (at, seconds, state, cause))])

    def unreported(self, reader: str, most: int) -> list[tuple[int, Tray]]:
        """Trays finished, or changed when finished, since the reader's bookmark: each with its report number."""
        rows = self.read(
            """SELECT * FROM trays WHERE finished_at IS NOT NULL
               AND report > coalesce((SELECT report FROM bookmarks WHERE reader = ?), 0) ORDER BY report LIMIT ?""",
            (reader, most),
        )
        return [(row["report"], schema.tray_from(row)) for row in rows]

    def bookmark(self, reader: str, report: int) -> None:
        self._write([("INSERT OR REPLACE INTO bookmarks VALUES (?, ?)", (reader, report))])

    def prune(self, before: float) -> None:
        """Forget what ended before then. A supply tray stays for as long as a tray that it helped to fill."""
        for table in ("faults", "spells"):
            self._write([(f"DELETE FROM {table} WHERE at < ?", [before])])
        while self.read(_PRUNABLE, [before]):
            self._write([(f"DELETE FROM trays WHERE rowid IN ({_PRUNABLE})", [before])])


# The latest report stays, because the next one takes its number from it. An id's visits go oldest first.
_PRUNABLE = f"""
    SELECT rowid FROM trays WHERE finished_at < ? AND report < (SELECT max(report) FROM trays)
    AND (id, visit) NOT IN (SELECT id, visit FROM bed)
    AND NOT EXISTS (SELECT 1 FROM transfers WHERE supply = trays.id AND supply_visit = trays.visit)
    AND NOT EXISTS (SELECT 1 FROM trays AS older WHERE older.id = trays.id AND older.visit < trays.visit)
    LIMIT {PRUNING_BATCH}
"""
