"""The line's side of the machine: what a PLC says of itself and of its stations, whatever carries it."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace

from controller.choices import State
from controller.machine.monitor import Monitor
from controller.machine.notices import Cause
from controller.trays import Role

SILENCE_S = 2.0
_LOOK_S = 0.02


class Handshake:
    """Safe to call from any thread. Only a changed number acts, so anything may be said again."""

    def __init__(self, monitor: Monitor, clock: Callable[[], float] = time.monotonic) -> None:
        self._monitor, self._clock = monitor, clock
        self._reporting = threading.Lock()
        self._beat: int | None = None
        self._beat_at = 0.0
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._supervise, name="line", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def heartbeat(self, value: int) -> None:
        """Never waits for the disk."""
        monitor = self._monitor
        with monitor.changed:
            if value != self._beat:
                self._beat, self._beat_at = value, self._clock()
                monitor.line = replace(monitor.line, alive=True)
                monitor.changed.notify_all()

    def report(self, role: Role, seq: int, barcode: str, *, in_place: bool) -> None:
        """A station as the PLC sees it. The rig brakes first if it must, and a new tray is on disk on return."""
        monitor = self._monitor
        if not monitor.rig.is_served(role):
            return
        if not in_place:
            self.unclamp(role)  # before waiting for anyone else's write
        with self._reporting:
            is_new = seq not in (0, monitor.ledger.stock.stations[role].seq)
            if is_new or not in_place:
                self.unclamp(role)
                monitor.ledger.note_clamp(role, clamped=False)
            if is_new:
                monitor.ledger.note_tray(role, seq, barcode)
            if in_place and seq:  # a PLC that has restarted and names no tray says nothing about ours
                monitor.ledger.note_clamp(role, clamped=True)
            with monitor.changed:
                if in_place and seq:
                    monitor.line = replace(monitor.line, clamped=monitor.line.clamped | {role})
                monitor.changed.notify_all()

    def unclamp(self, role: Role) -> None:
        """Brake, if the rig is at work on that station's tray. Never waits for the disk. `report` must follow."""
        monitor = self._monitor
        with monitor.changed:
            was_clamped = role in monitor.line.clamped
            monitor.line = replace(monitor.line, clamped=monitor.line.clamped - {role})
            at_work = monitor.job is not None and monitor.job.kind is State.EXECUTE
            if at_work and was_clamped and monitor.ledger.stock.stations[role].taken:
                monitor.board.cancel()
                cause = f"The {role} tray was unclamped before the rig had released it."
                monitor.fail("clamp", cause, "Check the clamp, and look at the tray.")

    def _supervise(self) -> None:
        monitor = self._monitor
        while not self._closed.wait(_LOOK_S):
            with monitor.changed:
                if monitor.line.alive and self._clock() - self._beat_at >= SILENCE_S:
                    monitor.line = replace(monitor.line, alive=False)
                    if monitor.job and monitor.job.kind is State.EXECUTE:
                        monitor.hold(Cause.HEARTBEAT_LOST)
