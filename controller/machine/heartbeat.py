"""Tells a worker that is stuck from one that is waiting, for the watchdog."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Heartbeat:
    def __init__(self) -> None:
        self._working_since: float | None = time.monotonic()

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """Around a wait for an operator, which may rightly last all night, or for the board, which has time-outs."""
        self._working_since = None
        try:
            yield
        finally:
            self._working_since = time.monotonic()

    @property
    def working_s(self) -> float:
        since = self._working_since
        return 0.0 if since is None else time.monotonic() - since
