"""A log that never makes its caller wait, so that a stalled journal cannot keep the machine from stopping."""

import queue
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import structlog

_MOST_LINES = 1000
_LAST_LINES_S = 0.5

_log = structlog.get_logger()


class BackgroundLog:
    """Lines are written by a thread of its own, which runs only while there are some. Too many are dropped."""

    def __init__(self) -> None:
        self._lines: queue.Queue[Callable[[], object]] = queue.Queue(_MOST_LINES)
        self._lock = threading.Lock()
        self._writer: threading.Thread | None = None

    def write(self, level: str, event: str, **values: object) -> None:
        with self._lock, suppress(queue.Full):
            self._lines.put_nowait(partial(_write, level, event, values))
            if self._writer is None:
                self._writer = threading.Thread(target=self._drain, name="board's log", daemon=True)
                self._writer.start()

    def exception(self, event: str) -> None:
        self.write("error", event, exc_info=sys.exc_info())

    def flush(self) -> None:
        if writer := self._writer:
            writer.join(_LAST_LINES_S)

    def _drain(self) -> None:
        while True:
            with self._lock:
                if self._lines.empty():
                    self._writer = None
                    return
            with suppress(OSError, ValueError):  # there is nowhere else to tell of a log that is closed or full
                self._lines.get()()


def _write(level: str, event: str, values: dict[str, object]) -> None:
    getattr(_log, level)(event, **values)
