"""The part of the ledger that takes trays in, and keeps their order."""

from dataclasses import replace
from functools import reduce
from pathlib import Path

from controller.errors import NotFound, NotNow, QueueFull, quoted
from controller.ledger import schema, visits
from controller.ledger.archive import Archive
from controller.ledger.database import Statement
from controller.ledger.stock import Stock, corrected
from controller.ledger.store import Store
from controller.ledger.visits import Admission, Message
from controller.trays import GradeMap, Role, Tray, TrayState, Visit

LONGEST_QUEUE = 2000


class Queue:
    def __init__(self, path: Path) -> None:
        self._store = Store(path)
        self.archive = Archive(self._store.database, self._store.write)

    def close(self) -> None:
        self._store.close()

    @property
    def stock(self) -> Stock:
        return self._store.stock

    def tray(self, tray_id: str) -> Tray:
        """Its latest visit."""
        near = self.stock.find(tray_id)
        if near and not near.finished:
            return near
        stored = self.archive.tray(tray_id)
        if tray := near if near and not (stored and stored.visit > near.visit) else stored:
            return tray  # the one on the bed may be ahead of a failing disk
        raise NotFound(f"There is no tray {quoted(tray_id)}.")

    def submit(
        self, tray_id: str, role: Role, grades: GradeMap, *, label: str | None = None, reusable: bool = False
    ) -> tuple[Tray, Admission]:
        """The same message again changes nothing, so senders may repeat themselves."""
        message = Message(label, role.value, grades.tray_type, schema.letters(grades))
        with self._store.lock:
            earlier = self.archive.messages(tray_id)
            latest = self.tray(tray_id) if earlier else None
            admission = visits.admission(message, latest, earlier, reusable=reusable)
            tray = Tray(tray_id, role, TrayState.QUEUED, as_graded=grades, now=grades, label=label)
            if latest and admission is Admission.KNOWN:
                return latest, admission
            if latest and admission is Admission.REPLACED:
                return self._store.save(replace(tray, visit=latest.visit), schema.remember_map(latest)), admission
            return self._add(replace(tray, visit=latest.visit + 1) if latest else tray, self.stock), admission

    def requeue(self, tray_id: str, *, as_graded: bool) -> Tray:
        """Queue another visit of a tray. `as_graded` says that the visit before was that of a wrong tray."""
        with self._store.lock:
            tray = self.tray(tray_id)
            if tray.state is TrayState.QUEUED:
                return tray
            again = visits.next_visit(tray, as_graded=as_graded)
            if as_graded:
                for cell, grade in self.archive.corrected_while_queued(tray):  # those were about the right tray
                    again = corrected(again, cell, grade, on_bed=False)
                ended = replace(tray, state=TrayState.CANCELLED, wrong_tray=True, in_doubt=())
                changed = [ended, *self._doubting_all_planted_from(tray)]
                stock = reduce(Stock.having, changed, self.stock)
                return self._add(again, stock, *map(schema.update_tray, changed), first=True)
            hand = self.stock.hand.values()  # seedlings that were loaded in advance name another target
            if any(tray.key in (each.supply, each.target) or self.stock.is_on_bed(tray) for each in hand):
                raise NotNow(f"The rig is still at work on tray {quoted(tray_id)}. Queue it again once that has ended.")
            if not tray.in_doubt:
                return self._add(again, self.stock)
            ended = replace(tray, in_doubt=())  # its doubts go with it
            return self._add(again, self.stock.having(ended), schema.update_tray(ended))

    def reorder(self, tray_id: str, position: int) -> None:
        """Make a queued tray the nth of its role, counting from 1."""
        with self._store.lock:
            tray = self.tray(tray_id)
            if tray.state is not TrayState.QUEUED:
                raise NotNow(f"Tray {quoted(tray_id)} is {tray.state}. Only a queued tray can be moved in the queue.")
            queue = [other for other in self.stock.queue if other is not tray]
            peers = [index for index, other in enumerate(queue) if other.role is tray.role]
            queue.insert(peers[position - 1] if position <= len(peers) else len(queue), tray)
            turns = [
                ("UPDATE trays SET turn = ? WHERE id = ? AND visit = ?", (n, *each.key)) for n, each in enumerate(queue)
            ]
            self._store.commit(replace(self.stock, queue=tuple(queue)), *turns)

    def cancel(self, tray_id: str) -> Tray:
        """Take a tray out of the queue, or give up one on the bed."""
        with self._store.lock:
            tray = self.tray(tray_id)
            if tray.state is TrayState.DONE:
                raise NotNow(f"Tray {quoted(tray_id)} is done, so there is nothing to cancel.")
            return tray if tray.finished else self._store.save(replace(tray, state=TrayState.CANCELLED))

    def _doubting_all_planted_from(self, supply: Tray) -> list[Tray]:
        """The picks followed another tray's map."""
        doubted: dict[Visit, Tray] = {}
        for planted, cells in self.archive.planted_from(supply):
            if not planted.wrong_tray:
                last = visits.last_with_its_cells(planted, self.archive.visits_after(planted))
                newest = self.stock.target if self.stock.is_on_bed(last) else None
                doubted[last.key] = reduce(Tray.doubting, cells, doubted.get(last.key) or newest or last)
        return list(doubted.values())

    def _add(self, tray: Tray, stock: Stock, *also: Statement, first: bool = False) -> Tray:
        # For each role, so that waiting targets never shut out the supply that would fill them.
        if sum(other.role is tray.role for other in stock.queue) >= LONGEST_QUEUE and not first:
            raise QueueFull(f"The queue is full, with {LONGEST_QUEUE} trays. Send this one again later.")
        queue = (tray, *stock.queue) if first else (*stock.queue, tray)
        self._store.commit(replace(stock, queue=queue), *also, schema.add_tray(tray, first=first))
        return tray
