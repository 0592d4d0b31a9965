"""Carries the machine's events to their listeners, on a thread of its own."""

import queue
import threading
import time
from collections.abc import Callable, Sequence

import structlog

from controller.errors import StorageFailure
from controller.machine.events import Event

QUIET_S = 30.0

# A listener gets the time of the event, and None in place of one after a quiet spell and at the end.
Listener = Callable[[float, Event | None], None]

log = structlog.get_logger()


class Dispatcher:
    def __init__(self, listeners: Sequence[Listener]) -> None:
        self._listeners = listeners
        self._events: queue.SimpleQueue[tuple[float, Event | None]] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="dispatcher", daemon=True)
        self._thread.start()

    def announce(self, event: Event) -> None:
        self._events.put((time.time(), event))

    def close(self) -> None:
        self._events.put((time.time(), None))
        self._thread.join(timeout=5)

    def _run(self) -> None:
        while True:
            try:
                at, event = self._events.get(timeout=QUIET_S)
            except queue.Empty:
                self._tell(time.time(), None)
                continue
            self._tell(at, event)
            if event is None:
                return

    def _tell(self, at: float, event: Event | None) -> None:
        for listener in self._listeners:
            try:
                listener(at, event)
            except StorageFailure as failure:
                log.error("history was not recorded", cause=str(failure))
            except Exception:
                log.exception("a listener failed")
