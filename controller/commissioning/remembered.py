"""What a service's ledger remembers of commissioning, read beside that service or without it. Nothing is written."""

import json
import sqlite3
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from controller.errors import StorageFailure
from controller.machine import homing
from controller.service.service import LEDGER
from drivers.board import Board


@dataclass(frozen=True)
class Remembered:
    identity: dict[str, str] = field(default_factory=dict)
    stop_contact: str = ""
    homing_order_confirmed: bool = False

    @classmethod
    def read(cls, state: Path) -> Self:
        """Nothing, if there is no ledger or it is of version 1. Raises StorageFailure if it cannot be read."""
        ledger = state.absolute() / LEDGER
        try:
            records = _records(ledger) if ledger.exists() else {}
            identity = dict(records.get(homing.IDENTITY) or {})
        except (sqlite3.Error, OSError, ValueError, TypeError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise StorageFailure(f"The ledger {ledger} cannot be read: {cause}.") from None
        return cls(identity, str(records.get(homing.STOP_CONTACT) or ""), bool(records.get(homing.HOMING_ORDER)))

    def differences(self, board: Board) -> list[str]:
        return [
            f'{key} ({board.meaning(key)}) is "{actual}" and was "{was}"'
            for key, was, actual in homing.changes(self.identity, board)
        ]


def _records(ledger: Path) -> dict[str, Any]:
    # Without a log there is no writer, and even a reader would leave a log behind that belongs to this user.
    options = "mode=ro" if ledger.with_name(f"{ledger.name}-wal").exists() else "immutable=1"
    with closing(sqlite3.connect(f"{ledger.as_uri()}?{options}", uri=True)) as connection:
        if not connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'records'").fetchone():
            return {}
        return {name: json.loads(value) for name, value in connection.execute("SELECT name, value FROM records")}
