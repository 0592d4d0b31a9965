"""A standard stream whose writers never wait, whatever is at its far end: a stalled journal, a full pipe or disk."""

import atexit
import io
import os
import select
import threading
from collections.abc import Callable
from typing import TextIO

MOST_QUEUED_BYTES = 1 << 20  # some thousands of lines of the log
EXIT_WAIT_S = 2.0


class QueuedStream(io.TextIOBase):
    """A thread of its own does the writing. What does not fit in the queue, or cannot be written, is dropped.

    `loss_report` words a count of dropped lines, and is written as soon as writing succeeds again.
    """

    def __init__(self, stream: TextIO, loss_report: Callable[[int], str] = lambda _lines: "") -> None:
        self._stream, self._loss_report = stream, loss_report
        self._changed = threading.Condition()
        self._queued = bytearray()
        self._dropped_lines = 0
        self._writing = False
        self._in_a_line = False  # the far end has the start of a line, and not its end
        threading.Thread(target=self._run, name="log", daemon=True).start()
        atexit.register(self.drain, EXIT_WAIT_S)

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return self._stream.encoding

    def fileno(self) -> int:
        return self._stream.fileno()

    def isatty(self) -> bool:
        return self._stream.isatty()

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        data = self._encoded(text)
        with self._changed:
            if len(self._queued) >= MOST_QUEUED_BYTES:
                self._dropped_lines += data.count(b"\n")
            else:
                self._queued += data
                self._changed.notify_all()
        return len(text)

    def drain(self, timeout_s: float) -> bool:
        """Wait until all that was queued has been dealt with. False if the time ran out first."""
        with self._changed:
            return self._changed.wait_for(lambda: not (self._queued or self._writing), timeout_s)

    def _run(self) -> None:
        untold = 0
        while True:
            with self._changed:
                self._writing = False
                self._changed.notify_all()
                self._changed.wait_for(lambda: self._queued)
                data, self._queued, self._writing = bytes(self._queued), bytearray(), True
                dropped, self._dropped_lines = self._dropped_lines, 0
            if untold and self._tell_of(untold):
                untold = 0
            untold += self._send(data).count(b"\n") + dropped
            if untold and self._tell_of(untold):
                untold = 0

    def _tell_of(self, lines: int) -> bool:
        return not self._send(self._encoded("\n" * self._in_a_line + self._loss_report(lines)))

    def _send(self, data: bytes) -> bytes:
        """Returns what could not be written.

        This goes past the stream's buffer, whose lock a stuck thread would hold, so that Python could never exit.
        """
        while data:
            try:
                sent = os.write(self.fileno(), data)
            except BlockingIOError:  # whoever shares the descriptor has made it non-blocking
                select.select([], [self.fileno()], [])
            except OSError:
                break
            else:
                self._in_a_line, data = not data.endswith(b"\n", 0, sent), data[sent:]
        return data

    def _encoded(self, text: str) -> bytes:
        return text.encode(self.encoding, "backslashreplace")
