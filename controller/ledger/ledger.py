"""Every change to the stock, written to disk and then shown."""

import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from controller.errors import BadInput, NotFound, NotNow, QueueFull, quoted
from controller.ledger import schema
from controller.ledger.archive import Archive
from controller.ledger.database import Database, Statement
from controller.ledger.stock import CUT_SHORT, Stage, Stock, Transfer, corrected
from controller.trays import HOLE, Cell, Grade, GradeMap, Role, Tray, TrayState

LONGEST_QUEUE = 2000


class Ledger:
    """Safe to call from any thread. A method that raises has changed nothing, unless it says otherwise."""

    def __init__(self, path: Path) -> None:
        self._database = Database(path)
        self._lock = threading.RLock()
        self._unwritten: list[Statement] = []  # what has happened on the bed, but the disk has not yet taken
        self.archive = Archive(self._database, self._write)
        try:
            self.stock = self._load()  # replaced whole, so reading it needs no lock
        except (KeyError, ValueError, BadInput) as error:
            self.close()
            raise self._database.damaged(f"it holds a value that makes no sense: {error}") from None

    def close(self) -> None:
        with self._lock:
            self._database.close()

    def tray(self, tray_id: str) -> Tray:
        if tray := self.stock.find(tray_id) or self.archive.tray(tray_id):
            return tray
        raise NotFound(f"There is no tray {quoted(tray_id)}.")

    # The queue

    def submit(self, tray_id: str, role: Role, grades: GradeMap) -> tuple[Tray, bool]:
        """The tray, and whether it is new. The same map again changes nothing, so senders may repeat themselves."""
        with self._lock:
            if known := self.archive.tray(tray_id):
                if (known.role, known.as_graded) != (role, grades):
                    other = "other grades" if known.role is role else f"the role {known.role}"
                    raise NotNow(f"There is already a tray {quoted(tray_id)}, with {other}. Give this one a new id.")
                return known, False
            if len(self.stock.queue) >= LONGEST_QUEUE:
                raise QueueFull(f"The queue is full, with {LONGEST_QUEUE} trays. Send this one again later.")
            tray = Tray(tray_id, role, TrayState.QUEUED, as_graded=grades, now=grades)
            self._write([(_ADD_TRAY, _columns(tray))])
            self.stock = replace(self.stock, queue=(*self.stock.queue, tray))
            return tray, True

    def reorder(self, tray_id: str, position: int) -> None:
        """Make a queued tray the nth of its role, counting from 1."""
        with self._lock:
            tray = self.tray(tray_id)
            if tray.state is not TrayState.QUEUED:
                raise NotNow(f"Tray {quoted(tray_id)} is {tray.state}. Only a queued tray can be moved in the queue.")
            queue = [other for other in self.stock.queue if other is not tray]
            peers = [index for index, other in enumerate(queue) if other.role is tray.role]
            queue.insert(peers[position - 1] if position <= len(peers) else len(queue), tray)
            self._write([("UPDATE trays SET turn = ? WHERE id = ?", (n, each.id)) for n, each in enumerate(queue)])
            self.stock = replace(self.stock, queue=tuple(queue))

    def cancel(self, tray_id: str) -> Tray:
        """Take a tray out of the queue, or give up one on the bed."""
        with self._lock:
            tray = self.tray(tray_id)
            if tray.state is TrayState.DONE:
                raise NotNow(f"Tray {quoted(tray_id)} is done, so there is nothing to cancel.")
            return tray if tray.state is TrayState.CANCELLED else self._save(replace(tray, state=TrayState.CANCELLED))

    # The bed

    def put_on_bed(self, tray_id: str) -> None:
        with self._lock:
            assert self.stock.transfer is None
            tray = replace(self.tray(tray_id), state=TrayState.ACTIVE)
            self._save(tray, ("INSERT OR REPLACE INTO bed VALUES (?, ?)", (tray.role.value, tray.id)))

    def retire_supply(self, tray_id: str | None = None) -> Tray:
        """Take no more from the supply tray, whatever is left in it."""
        with self._lock:
            if (supply := self.stock.active(Role.SUPPLY)) is None:
                raise NotNow("No supply tray is in use, so there is none to change.")
            if tray_id is not None and tray_id != supply.id:
                raise NotNow(f"The supply tray in use is {quoted(supply.id)}, not {quoted(tray_id)}.")
            return self._save(replace(supply, state=TrayState.DONE))

    def finish_if_spent(self, role: Role) -> Tray | None:
        """Mark as done a target with no hole left, or a supply with no seedling."""
        with self._lock:
            tray = self.stock.active(role)
            if tray is None or tray.now.count(*(HOLE if role is Role.TARGET else (Grade.GOOD,))):
                return None
            return self._save(replace(tray, state=TrayState.DONE))

    def add_cycle_time(self, seconds: float) -> None:
        with self._lock:
            assert self.stock.target is not None
            self._save(replace(self.stock.target, cycle_s=self.stock.target.cycle_s + seconds))

    def correct(self, tray_id: str, cell: Cell, grade: Grade) -> Tray:
        with self._lock:
            tray = self.tray(tray_id)
            if not tray.now.has(cell):
                last = Cell(tray.now.rows - 1, tray.now.columns - 1)
                raise NotFound(f"Tray {quoted(tray_id)} has no cell {cell}. Its cells run from A1 to {last}.")
            if self.stock.is_moving(tray, cell):
                raise NotNow(f"The rig is in the middle of a transfer at {cell}. Correct the cell once that has ended.")
            entry = (tray.id, str(cell), tray.now[cell].value, grade.value, time.time())
            tray = corrected(tray, cell, grade, on_bed=self.stock.is_on_bed(tray))
            return self._save(tray, ("INSERT INTO corrections VALUES (?, ?, ?, ?, ?)", entry))

    # Transfers

    def begin(self, pick: Cell, place: Cell) -> bool:
        """Record the intent to pick, unless the trays no longer allow it. This is what rules out a double planting."""
        with self._lock:
            stock = self.stock
            if stock.transfer or not (stock.supply and stock.target and stock.allows(pick, place)):
                return False
            row = (stock.supply.id, str(pick), stock.target.id, str(place), Stage.PICKING.value, time.time())
            self._write([("INSERT INTO transfers VALUES (NULL, ?, ?, ?, ?, ?, ?)", row)])
            self.stock = stock.at(Transfer(stock.supply.id, pick, stock.target.id, place, Stage.PICKING))
            return True

    def advance(self, stage: Stage) -> None:
        """Move the transfer under way on.

        An intent counts only once it is on disk. An outcome has happened whatever the disk says: if the write fails
        it shows all the same, and goes out with the next write that succeeds.
        """
        with self._lock:
            assert self.stock.transfer is not None
            stock = self.stock.at(replace(self.stock.transfer, stage=stage))
            changed = [stock.on_bed(role) for role in Role if stock.on_bed(role) is not self.stock.on_bed(role)]
            statements: list[Statement] = [(_UPDATE_TRAY, _columns(tray)) for tray in changed if tray]
            statements.append((_UPDATE_TRANSFER, (stage.value, time.time())))
            if stage in CUT_SHORT:
                self._write(statements)
                self.stock = stock
            else:
                self._unwritten += statements
                self.stock = stock
                self._write([])

    def recover(self) -> Transfer | None:
        """Close a transfer that was cut short, assuming nothing, and say what became of it."""
        with self._lock:
            if (transfer := self.stock.transfer) is None:
                self._write([])
                return None
            self.advance(CUT_SHORT[transfer.stage])
            return replace(transfer, stage=CUT_SHORT[transfer.stage])

    def _save(self, tray: Tray, *also: Statement) -> Tray:
        self._write([(_UPDATE_TRAY, _columns(tray)), *also])
        self.stock = self.stock.having(tray)
        return tray

    def _write(self, statements: Sequence[Statement]) -> None:
        with self._lock:
            self._database.write([*self._unwritten, *statements])
            self._unwritten = []

    def _load(self) -> Stock:
        read = self._database.read
        bed = {row["role"]: schema.tray_from(row) for row in read("SELECT trays.* FROM bed JOIN trays ON id = tray")}
        queue = tuple(map(schema.tray_from, read("SELECT * FROM trays WHERE state = 'queued' ORDER BY turn")))
        transfer = None
        for row in read("SELECT * FROM transfers ORDER BY number DESC LIMIT 1"):
            if Stage(row["stage"]) in CUT_SHORT:
                pick, place = Cell.parse(row["pick"]), Cell.parse(row["place"])
                transfer = Transfer(row["supply"], pick, row["target"], place, Stage(row["stage"]))
        return Stock(bed.get(Role.TARGET), bed.get(Role.SUPPLY), queue, transfer)


def _columns(tray: Tray) -> dict[str, object]:
    finished = tray.state in (TrayState.DONE, TrayState.CANCELLED)
    return schema.tray_columns(tray) | {"at": time.time(), "finished": finished}


_ADD_TRAY = """
    INSERT INTO trays (id, role, state, tray_type, as_graded, now, submitted_at, turn)
    VALUES (:id, :role, :state, :tray_type, :as_graded, :now, :at,
            (SELECT coalesce(max(turn), 0) + 1 FROM trays WHERE state = 'queued'))
"""
_UPDATE_TRAY = """
    UPDATE trays SET state = :state, now = :now, in_doubt = :in_doubt, moved = :moved, cycle_s = :cycle_s,
        started_at = CASE WHEN :state = 'active' THEN coalesce(started_at, :at) ELSE started_at END,
        finished_at = CASE WHEN :finished THEN coalesce(finished_at, :at) END,
        report = CASE WHEN :finished THEN (SELECT coalesce(max(report), 0) + 1 FROM trays) ELSE report END
    WHERE id = :id
"""
_UPDATE_TRANSFER = "UPDATE transfers SET stage = ?, at = ? WHERE number = (SELECT max(number) FROM transfers)"
