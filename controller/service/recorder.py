"""Writes faults and the time spent in each state into the history, and prunes it if the rig file says so."""

import time

from controller.choices import State
from controller.ledger import Archive
from controller.machine.events import Entered, Event, Faulted
from controller.machine.states import Mode

LONGEST_SPELL_S = 30.0  # written in pieces, so that a crash loses little and a chart is never far behind
PRUNE_EVERY_S = 3600.0
DAY_S = 86_400

# A fault's time is lost until its tray goes on or, if it had none, until the rig is ready again.
_AT_WORK = (State.EXECUTE, State.SUSPENDED)
_READY = (State.IDLE,)


class Recorder:
    def __init__(self, archive: Archive, keep_days: float | None) -> None:
        self._archive = archive
        self._keep_days = keep_days
        self._mode: Mode | None = None
        self._since = 0.0
        self._fault: tuple[float, Faulted] | None = None  # the one that the rig is recovering from
        self._prune_due = time.monotonic()

    def note(self, at: float, event: Event | None) -> None:
        if isinstance(event, Entered):
            self._end_spell(at, event.mode)
            if self._fault and event.mode.state in (_AT_WORK if self._fault[1].tray else _READY):
                self._end_fault(at)
        elif event is None or at - self._since > LONGEST_SPELL_S:
            self._end_spell(at, self._mode)
        if isinstance(event, Faulted):
            self._end_fault(at)
            self._archive.add_fault(at, event.kind, event.cause, event.tray)
            self._fault = (at, event)
        if self._keep_days and time.monotonic() >= self._prune_due:
            self._prune_due = time.monotonic() + PRUNE_EVERY_S
            self._archive.prune(before=at - self._keep_days * DAY_S)

    def _end_fault(self, at: float) -> None:
        fault, self._fault = self._fault, None
        if fault:
            self._archive.end_fault(fault[0], max(0.0, at - fault[0]))

    def _end_spell(self, at: float, mode: Mode | None) -> None:
        ended, since = self._mode, self._since
        self._mode, self._since = mode, at
        # A board computer with no clock battery jumps years when it finds a time server. That time was not spent.
        if ended and 0 < at - since < 10 * LONGEST_SPELL_S:
            self._archive.add_spell(since, at - since, ended.state.value, ended.cause.wording.code)
