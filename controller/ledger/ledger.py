"""Every change to the stock, written to disk and then shown."""

import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from controller.errors import NotFound, NotNow, quoted
from controller.ledger import schema
from controller.ledger.queue import Queue
from controller.ledger.stations import Outcome, Release, Station
from controller.ledger.stock import corrected
from controller.ledger.transfers import CUT_SHORT, Stage, Transfer
from controller.trays import Cell, Grade, Role, Tray, TrayState


class Ledger(Queue):
    """Safe to call from any thread. A method that raises has changed nothing, unless it says otherwise."""

    def record(self, name: str) -> Any:
        """What `remember` was last given under this name, or None."""
        return self._store.records.get(name)

    def remember(self, name: str, value: object) -> None:
        """Keep a small fact, which JSON can hold, across restarts."""
        with self._store.lock:
            self._store.write([schema.put_record(name, value)])
            self._store.records[name] = value

    # The bed

    def put_on_bed(self, tray_id: str) -> None:
        with self._store.lock:
            self._store.save(replace(self.tray(tray_id), state=TrayState.ACTIVE))

    def retire_supply(self, tray_id: str | None = None) -> Tray:
        """Take no more from the supply tray, whatever is left in it."""
        with self._store.lock:
            if (supply := self.stock.active(Role.SUPPLY)) is None:
                raise NotNow("No supply tray is in use, so there is none to change.")
            if tray_id is not None and tray_id != supply.id:
                raise NotNow(f"The supply tray in use is {quoted(supply.id)}, not {quoted(tray_id)}.")
            return self._store.save(replace(supply, state=TrayState.DONE))

    def finish_if_spent(self, role: Role) -> Tray | None:
        """Mark as done a target with no hole left, or a supply with no seedling."""
        with self._store.lock:
            tray = self.stock.active(role)
            return None if tray is None or tray.left else self._store.save(replace(tray, state=TrayState.DONE))

    def add_cycle_time(self, seconds: float) -> None:
        with self._store.lock:
            if target := self.stock.target:
                self._store.commit(replace(self.stock, target=replace(target, cycle_s=target.cycle_s + seconds)))

    def correct(self, tray_id: str, cell: Cell, grade: Grade) -> Tray:
        with self._store.lock:
            tray = self.tray(tray_id)
            if not tray.now.has(cell):
                last = Cell(tray.now.rows - 1, tray.now.columns - 1)
                raise NotFound(f"Tray {quoted(tray_id)} has no cell {cell}. Its cells run from A1 to {last}.")
            if self.stock.is_moving(tray, cell):
                raise NotNow(f"The rig is in the middle of a transfer at {cell}. Correct the cell once that has ended.")
            entry = (*tray.key, str(cell), tray.now[cell].value, grade.value, time.time())
            tray = corrected(tray, cell, grade, on_bed=self.stock.is_on_bed(tray))
            return self._store.save(tray, ("INSERT INTO corrections VALUES (?, ?, ?, ?, ?, ?)", entry))

    def empty_bin(self) -> None:
        with self._store.lock:
            self._store.commit(replace(self.stock, waste=0))

    def forget_lost_waste(self) -> None:
        with self._store.lock:
            if self.stock.lost_waste:
                self._store.commit(replace(self.stock, lost_waste=False))

    # Transfers

    def begin(self, intents: Sequence[Transfer]) -> bool:
        """Record what the grippers are about to do at one stop, unless the trays no longer allow all of it."""
        with self._store.lock:
            stock, statements = self.stock, []
            for intent in intents:
                held = stock.hand.get(intent.gripper)
                free = held is not None and held.stage is Stage.CARRYING if intent.stage is Stage.PLACING else not held
                if not (free and stock.allows(intent)):
                    return False
                statements.append(schema.update_transfer(intent) if held else schema.add_transfer(intent))
                stock = stock.at(intent)
            self._store.commit(stock, *statements)
            return True

    def advance(self, stages: Mapping[int, Stage], doubts: Iterable[Cell] = ()) -> None:
        """Record what became of these grippers' transfers, and the target's other cells that are now in doubt.

        That has happened whatever the disk says: if the write fails it shows all the same, and is written later.
        """
        with self._store.lock:
            stock = self.stock
            transfers = [replace(stock.hand[gripper], stage=stage) for gripper, stage in stages.items()]
            for transfer in transfers:
                stock = stock.at(transfer)
            for cell in doubts:
                if stock.target:
                    stock = replace(stock, target=stock.target.doubting(cell), edits=stock.edits + 1)
            self._store.catch_up(stock, *map(schema.update_transfer, transfers))

    def recover(self) -> list[Transfer]:
        """Close the transfers that were cut short, assuming nothing, and say what became of them."""
        with self._store.lock:
            closed = [replace(each, stage=CUT_SHORT[each.stage]) for each in self.stock.hand.values()]
            self.advance({each.gripper: each.stage for each in closed})
            return closed

    # Stations that a PLC serves

    def note_tray(self, role: Role, seq: int, barcode: str) -> None:
        """The PLC has announced a new tray."""
        with self._store.lock:
            was = self.stock.stations[role]
            last = Release() if was.release.seq == seq else was.release  # a restarted PLC may use a number again
            station = Station(seq, barcode, unpaired=was.has_tray and not barcode, release=last)
            self._store.commit(self.stock.with_station(role, station))

    def pair(self, role: Role, seq: int) -> None:
        """Someone has seen to it that this tray is the next in the queue. That says nothing of one that came since."""
        with self._store.lock:
            if (station := self.stock.stations[role]).seq == seq:
                self._store.commit(self.stock.with_station(role, replace(station, unpaired=False)))

    def note_clamp(self, role: Role, *, clamped: bool) -> None:
        """This too shows even if the write fails."""
        with self._store.lock:
            was = self.stock.stations[role]
            now = replace(was, was_clamped=True) if clamped else replace(was, unclamped=was.was_clamped)
            if was.has_tray and now != was:
                self._store.catch_up(self.stock.with_station(role, now))

    def take(self, role: Role, station: Station, tray: Tray) -> None:
        """Put on the bed the tray that a station holds, unless either has changed meanwhile."""
        with self._store.lock:
            if self.stock.stations[role] == station and self.stock.find(tray.id) == tray:
                stock = self.stock.having(replace(tray, state=TrayState.ACTIVE))
                self._store.commit(stock.with_station(role, replace(station, taken=True)))

    def release(self, role: Role, station: Station, outcome: Outcome) -> Release | None:
        """Let the line have a station's tray, unless that station or its tray has changed meanwhile."""
        with self._store.lock:
            if self.stock.stations[role] != station or self.stock.active(role):
                return None
            release = Release(station.seq, outcome)
            if station.taken and (tray := self.stock.on_bed(role)):
                release = Release(station.seq, outcome, tray.moved, tray.left, tray.now.count(Grade.UNKNOWN))
            stock = replace(
                self.stock.with_on_bed(role, None), lost_waste=self.stock.lost_waste and role is Role.SUPPLY
            )
            self._store.commit(stock.with_station(role, replace(station, taken=False, release=release)))
            return release
