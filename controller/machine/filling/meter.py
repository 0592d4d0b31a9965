"""Counts the time that the head is at work, and the seedlings that it plants."""

from collections.abc import Callable


class Meter:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._since: float | None = None
        self._counted_s = 0.0
        self._booked_s = 0.0
        self.planted = 0

    def start(self) -> None:
        if self._since is None:
            self._since = self._clock()

    def stop(self) -> None:
        self._counted_s, self._since = self._working_s, None

    def book(self) -> float:
        """The time that was counted since the last call."""
        seconds, self._booked_s = self._counted_s - self._booked_s, self._counted_s
        return seconds

    @property
    def per_hour(self) -> float | None:
        working_s = self._working_s
        return 3600 * self.planted / working_s if self.planted and working_s else None

    @property
    def _working_s(self) -> float:
        return self._counted_s + (0.0 if self._since is None else self._clock() - self._since)
