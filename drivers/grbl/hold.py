"""Keeps the board held for exactly as long as a hold is in force."""

from collections.abc import Callable

from drivers.grbl.replies import Report

HOLD, RESUME = b"!", b"~"
_FREE = ("Idle", "Run", "Jog")

# After a signal, one report may already be on its way, and the board prints the next before it acts on the signal.
STALE_REPORTS = 2
# On a slow link there may be more, and FluidNC answers every poll that has piled up.
_LATE_REPORTS = 10


class Hold:
    """Grbl acknowledges neither signal, and ignores `~` while braking. So this acts on what the reports show."""

    def __init__(self, write: Callable[[bytes], None]) -> None:
        self._write = write
        self.in_force = False
        self.at_rest = False
        self._releasing = False
        self._stale = self._late = 0
        self._signalled = HOLD

    @property
    def blocks(self) -> bool:
        """No line may be sent."""
        return self.in_force or self._releasing

    @property
    def unseen(self) -> bool:
        """No report can show the effect of the last signal yet."""
        return self._stale > 0 or (self._late > 0 and not self.in_force)

    def begin(self, *, signal: bool) -> None:
        self.in_force, self._releasing = True, False
        if signal:
            self._signal(HOLD)

    def end(self) -> None:
        self._releasing = self.blocks
        self.in_force = self.at_rest = False

    def forget(self) -> None:
        """For when a reset ends the hold on the board."""
        self.in_force = self.at_rest = self._releasing = False
        self._stale = self._late = 0

    def see(self, report: Report) -> None:
        board_holds = report.state == "Hold"
        if self._stale:
            self._stale -= 1
            return
        as_before = board_holds if self._signalled == RESUME else report.state in _FREE
        self._late = max(self._late - 1, 0) if as_before else 0
        if self._late and not self.in_force:
            return  # or our own hold, seen late, would be taken for the board's button
        if self._releasing:
            self._releasing = board_holds and report.moving
            # Only ever in answer to Hold:0. In Door, the same signal would restore the outputs and move on.
            if board_holds and not report.moving:
                self._signal(RESUME)
        elif self.in_force and report.state in _FREE:  # someone pressed the board's start button
            self.at_rest = False
            self._signal(HOLD)
        elif self.in_force or board_holds:
            self.in_force, self.at_rest = True, not report.moving

    def _signal(self, signal: bytes) -> None:
        self._write(signal)
        self._signalled, self._stale, self._late = signal, STALE_REPORTS, _LATE_REPORTS
