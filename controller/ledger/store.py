"""The stock in memory and on disk, kept alike."""

import json
import threading
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from controller.errors import BadInput
from controller.ledger import schema
from controller.ledger.database import Database, Statement
from controller.ledger.stations import Station
from controller.ledger.stock import Stock
from controller.trays import Role, Tray

_WASTE = "plugs in the bin"
_LOST_WASTE = "lost_waste"


class Store:
    """Whoever reads `stock` in order to change it holds `lock`. Merely reading it needs none: it is replaced whole."""

    def __init__(self, path: Path) -> None:
        self.database = Database(path)
        self.lock = threading.RLock()
        self._unwritten: list[Statement] = []  # what has happened on the bed, but the disk has not yet taken
        try:
            self.records: dict[str, Any] = {
                name: json.loads(value) for name, value in self.database.read("SELECT name, value FROM records")
            }
            self.stock = self._load()
        except (KeyError, TypeError, ValueError, BadInput) as error:
            self.close()
            raise self.database.damaged(f"it holds a value that makes no sense: {error}") from None

    def close(self) -> None:
        with self.lock:
            self.database.close()

    def commit(self, stock: Stock, *also: Statement) -> None:
        """A change that counts only once it is on disk."""
        self.write([*self._changes(stock), *also])
        self.stock = stock

    def catch_up(self, stock: Stock, *also: Statement) -> None:
        """A change that has happened, whatever the disk says. If the write fails, it goes out with the next one."""
        self._unwritten += [*self._changes(stock), *also]
        try:
            self.write([])
        finally:
            self.stock = stock

    def save(self, tray: Tray, *also: Statement) -> Tray:
        stock = self.stock.having(tray)
        self.commit(stock, *([] if stock.is_on_bed(tray) else [schema.update_tray(tray)]), *also)
        return tray

    def write(self, statements: Sequence[Statement]) -> None:
        with self.lock:
            self.database.write([*self._unwritten, *statements])
            self._unwritten = []

    def _changes(self, stock: Stock) -> list[Statement]:
        """All that differs on the bed, in the bin and at the stations."""
        was = self.stock
        statements = [] if stock.waste == was.waste else [schema.put_record(_WASTE, stock.waste)]
        if stock.lost_waste != was.lost_waste:
            statements.append(schema.put_record(_LOST_WASTE, stock.lost_waste))
        for role in Role:
            tray = stock.on_bed(role)
            if tray and tray is not was.on_bed(role):
                statements.append(schema.update_tray(tray))
            if tray and not was.is_on_bed(tray):
                statements.append(("INSERT OR REPLACE INTO bed VALUES (?, ?, ?)", (role.value, *tray.key)))
            if tray is None and was.on_bed(role):
                statements.append(("DELETE FROM bed WHERE role = ?", [role.value]))
            if stock.stations[role] != was.stations[role]:
                statements.append(schema.put_record(f"{role} station", asdict(stock.stations[role])))
        return statements

    def _load(self) -> Stock:
        read = self.database.read
        bed = {
            row["role"]: schema.tray_from(row) for row in read("SELECT trays.* FROM bed JOIN trays USING (id, visit)")
        }
        queue = tuple(map(schema.tray_from, read("SELECT * FROM trays WHERE state = 'queued' ORDER BY turn")))
        hand = map(schema.transfer_from, read(f"SELECT * FROM transfers WHERE {schema.OPEN_TRANSFERS}"))
        stock = Stock(bed.get(Role.TARGET), bed.get(Role.SUPPLY), queue, {each.gripper: each for each in hand})
        stations = {
            role: Station.from_record(record) for role in Role if (record := self.records.get(f"{role} station"))
        }
        waste, lost_waste = int(self.records.get(_WASTE, 0)), bool(self.records.get(_LOST_WASTE))
        return replace(stock, waste=waste, lost_waste=lost_waste, stations={**stock.stations, **stations})
