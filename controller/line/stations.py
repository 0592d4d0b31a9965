"""Passes on what the PLC says of a station: a lost clamp at once, and the rest as fast as the disk takes it."""

import threading
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import structlog

from controller.errors import BadInput
from controller.machine import Handshake
from controller.trays import Role, checked_id

MOST_WAITING = 16

log = structlog.get_logger()


class Report(NamedTuple):
    seq: int  # 0 names no tray
    barcode: str  # or empty, for the next in the queue
    in_place: bool


def barcode_in(data: bytes) -> str:
    """What cannot be a tray's id is kept in a form that none has, so that its tray leaves with no map."""
    data = data.rstrip(b"\0")
    try:
        return checked_id(data.decode()) if data else ""
    except (UnicodeDecodeError, BadInput):
        return f"unreadable/{data.hex()}"


class StationReports:
    """`take` never waits for the disk. `catch_up` does, and is for one thread."""

    def __init__(self, role: Role, handshake: Handshake, seq: int, wake: Callable[[], None]) -> None:
        self._role, self._handshake, self._wake = role, handshake, wake
        self._lock = threading.Lock()
        self._latest: Report | None = None
        self.seq = seq  # of the latest tray, whether or not that is on disk yet
        self._waiting: deque[Report] = deque(maxlen=MOST_WAITING)

    def take(self, report: Report) -> None:
        with self._lock:
            is_new = report.seq not in (0, self.seq)
            if not is_new:
                report = report._replace(barcode=self._latest.barcode if self._latest else "")
            if report == self._latest:
                return
            if is_new or not report.in_place:
                self._handshake.unclamp(self._role)
            self._latest, self.seq = report, report.seq or self.seq
            self._waiting.append(report)
        if is_new:
            log.info("tray announced", station=self._role.value, seq=report.seq, barcode=report.barcode)
        self._wake()

    def catch_up(self) -> None:
        """Raises StorageFailure, and goes on from the same report at the next call."""
        while self._waiting:
            report = self._waiting[0]
            self._handshake.report(self._role, report.seq, report.barcode, in_place=report.in_place)
            with self._lock:
                if self._waiting[0] is report:  # else a flood of changes has pushed it out
                    self._waiting.popleft()
