"""What has happened: finished trays, faults, and where the time went. Nothing here decides what the rig does next."""

from collections.abc import Callable, Sequence

from controller.ledger import schema
from controller.ledger.database import Database, Statement
from controller.trays import Tray

PRUNING_BATCH = 50  # trays a transaction, so that a running tray never waits long for the ledger


class Archive:
    def __init__(self, database: Database, write: Callable[[Sequence[Statement]], None]) -> None:
        self.read = database.read
        self._write = write

    def tray(self, tray_id: str) -> Tray | None:
        return next(map(schema.tray_from, self.read("SELECT * FROM trays WHERE id = ?", [tray_id])), None)

    def add_fault(self, at: float, kind: str, cause: str) -> None:
        self._write([("INSERT INTO faults VALUES (?, ?, ?)", (at, kind, cause))])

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
            self._write([(f"DELETE FROM trays WHERE id IN ({_PRUNABLE})", [before])])


# The latest report stays, because the next one takes its number from it.
_PRUNABLE = f"""
    SELECT id FROM trays WHERE finished_at < ? AND report < (SELECT max(report) FROM trays)
    AND id NOT IN (SELECT tray FROM bed) AND NOT EXISTS (SELECT 1 FROM transfers WHERE supply = trays.id)
    LIMIT {PRUNING_BATCH}
"""
