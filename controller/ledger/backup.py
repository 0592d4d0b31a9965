"""A copy of the ledger as it was at one moment, made while the service goes on writing."""

import sqlite3
from contextlib import closing
from pathlib import Path

from controller.errors import StorageFailure
from controller.ledger.database import APPLICATION_ID


def copy_ledger(ledger: Path, copy: Path) -> None:
    """Fill the empty file `copy`, sync it and check it. A ledger of any version is copied as it is."""
    try:
        with (
            closing(sqlite3.connect(f"{ledger.absolute().as_uri()}?mode=ro", uri=True)) as source,
            closing(sqlite3.connect(copy.absolute())) as target,
        ):
            # One read transaction, which in WAL mode neither waits for a writer nor makes one wait. The sqlite3
            # shell's .backup takes many, and begins again whenever there was a write between two of them.
            source.execute("BEGIN")
            if source.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
                raise _failure(ledger, "it is not a replanter ledger")
            target.execute("PRAGMA synchronous = FULL")
            source.backup(target, pages=-1)
            source.rollback()
            target.execute("PRAGMA journal_mode = DELETE")  # so that reading the copy makes no files beside it
            verdict = target.execute("PRAGMA integrity_check(1)").fetchone()[0]
    except sqlite3.Error as error:
        raise _failure(ledger, str(error)) from None
    if verdict != "ok":
        raise _failure(ledger, f"it is damaged ({verdict.splitlines()[-1]})")


def is_backup(file: Path) -> bool:
    """By SQLite's header: a ledger that is not in WAL mode. A service puts its own into that mode."""
    if not file.is_file():
        return False
    with file.open("rb") as opened:
        header = opened.read(72)
    return header[18:20] == b"\1\1" and int.from_bytes(header[68:72]) == APPLICATION_ID


def _failure(ledger: Path, cause: str) -> StorageFailure:
    return StorageFailure(f"The ledger {ledger} was not backed up: {cause}. Any earlier backup is as it was.")
