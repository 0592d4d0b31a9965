"""The ledger's file: one service at a time, checked before it is touched, and durable at each commit."""

import fcntl
import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from controller.errors import StorageFailure
from controller.ledger.migrations import MIGRATIONS

APPLICATION_ID = int.from_bytes(b"RPLT")

Statement = tuple[str, Sequence[Any] | Mapping[str, Any]]


class Database:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        with ExitStack() as opened, self._explained("opened"):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            folder = os.open(self.path.parent, os.O_RDONLY)
            opened.callback(os.close, folder)
            self._claim(folder)
            if not self.path.exists():
                self._create(folder)
            version = self._inspect()
            self._writer = opened.enter_context(closing(_connect(self.path, "mode=rw")))
            self._writer.execute("PRAGMA synchronous = FULL")  # in WAL mode, anything less can lose commits with power
            self._writer.execute("PRAGMA journal_mode = WAL")  # a restored backup may have lost it
            _migrate(self._writer, version)
            self._writer.execute("PRAGMA foreign_keys = ON")
            self._opened = opened.pop_all()

    def close(self) -> None:
        self._opened.close()

    def write(self, statements: Iterable[Statement]) -> None:
        """All or nothing, and on the disk on return. One thread at a time."""
        with self._explained("written"), self._writer:
            self._writer.execute("BEGIN IMMEDIATE")
            for sql, values in statements:
                self._writer.execute(sql, values)

    def read(self, sql: str, values: Sequence[Any] | Mapping[str, Any] = ()) -> list[sqlite3.Row]:
        """From any thread. A reader has its own connection, so it never makes the rig wait."""
        with self._explained("read"), closing(_connect(self.path, "mode=ro")) as reader:
            return reader.execute(sql, values).fetchall()

    def damaged(self, how: str) -> StorageFailure:
        return StorageFailure(
            f"{self.path} is damaged ({how}) and has been left as it is. Restore a backup, or move it and its -wal "
            "file away to start afresh, and grade the trays on the bed again."
        )

    def _claim(self, folder: int) -> None:
        try:
            fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)  # the kernel lets go however the process ends
        except BlockingIOError:
            raise StorageFailure(
                f"{self.path.parent} is in use by another replanter. Stop that one, or give this one another --state."
            ) from None

    def _create(self, folder: int) -> None:
        """Under another name first, so that a file of the real name is either whole or damaged, never half made."""
        if self._beside("-wal").exists():
            raise self.damaged("it is missing, but its -wal file is there")
        draft = self._beside(".new")
        draft.unlink(missing_ok=True)
        with closing(_connect(draft, "mode=rwc")) as connection:
            connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
            _migrate(connection, 0)
            connection.execute("PRAGMA journal_mode = WAL")
        draft.rename(self.path)
        os.fsync(folder)

    def _inspect(self) -> int:
        """The file's version. Read-only, because merely closing a writer would fold the log into a damaged file."""
        unfolded = self._beside("-wal").exists()
        try:
            with closing(_connect(self.path, "mode=ro" if unfolded else "immutable=1")) as connection:
                owner, version, verdict = (
                    connection.execute(f"PRAGMA {question}").fetchone()[0]
                    for question in ("application_id", "user_version", "quick_check(1)")
                )
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                raise self.damaged(str(error)) from None
            raise
        if owner != APPLICATION_ID or version < 1:
            raise self.damaged("it is not a replanter ledger")
        if version > len(MIGRATIONS):
            raise StorageFailure(
                f"{self.path} was written by a newer replanter (ledger version {version}; this one reads up to "
                f"{len(MIGRATIONS)}) and has been left as it is. Upgrade replanter."
            )
        if verdict != "ok":
            raise self.damaged(verdict.splitlines()[-1])
        return int(version)

    def _beside(self, suffix: str) -> Path:
        return self.path.with_name(self.path.name + suffix)

    @contextmanager
    def _explained(self, doing: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise StorageFailure(f"The ledger {self.path} cannot be {doing}: {cause}.") from None


def _connect(path: Path, options: str) -> sqlite3.Connection:
    connection = sqlite3.connect(f"{path.as_uri()}?{options}", uri=True, isolation_level=None, check_same_thread=False)
    connection.row_factory = sqlite3.Row
    return connection


def _migrate(connection: sqlite3.Connection, version: int) -> None:
    for reached, script in enumerate(MIGRATIONS[version:], start=version + 1):
        connection.executescript(f"BEGIN IMMEDIATE; {script}; PRAGMA user_version = {reached}; COMMIT;")
