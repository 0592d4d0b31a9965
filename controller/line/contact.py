"""Whether the PLC has been in touch without a break. A command that comes just after one may have waited for it."""

import math
from collections.abc import Callable

from controller.machine import handshake

STEADY_S = 0.5  # by then a PLC has sent whatever it could not send before


class Contact:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._beat: int | None = None
        self._beat_at = -math.inf
        self._since = math.inf  # the first beat after the latest break
        self._breaks = 1  # that have ended, and the time before the service started

    def heartbeat(self, value: int) -> None:
        if value != self._beat:
            if self._is_silent:
                self._breaks, self._since = self.breaks, self._clock()
            self._beat, self._beat_at = value, self._clock()

    @property
    def breaks(self) -> int:
        """Counts one that is still going on."""
        return self._breaks + (self._beat is not None and self._is_silent)

    @property
    def is_steady(self) -> bool:
        return not self._is_silent and self._clock() - self._since >= STEADY_S

    @property
    def _is_silent(self) -> bool:
        return self._clock() - self._beat_at >= handshake.SILENCE_S
