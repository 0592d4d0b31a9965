"""Plays the camera and the operator for a dry run: it keeps generated trays coming, and runs them."""

import threading
from contextlib import suppress
from random import Random

from controller.choices import Command, State
from controller.errors import Failure, Refusal
from controller.machine.notices import Cause
from controller.planning.spacing import spacing_on
from controller.rig import Rig
from controller.service.service import Service
from controller.trays import Role, generate

AHEAD = {Role.TARGET: 3, Role.SUPPLY: 1}
HOLE_SHARE = (0.05, 0.20)
TRAY_CHANGE_S = 2.0
USUAL_CELLS = 72


class Demo:
    """It never overrules a person: after a hold, a stop or a fault it waits to be set going again."""

    def __init__(self, service: Service, speed: float) -> None:
        assert service.machine.dry_run
        self._service = service
        self._pause_s = max(TRAY_CHANGE_S / speed, 0.05)
        self._random = Random(0)
        self._count = 0
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._run, name="demo", daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def _run(self) -> None:
        seen = None
        while not self._closed.is_set():
            with suppress(Refusal, Failure):  # someone else got there first, or the status already says what is wrong
                self._top_up()
                now = self._service.snapshot()
                if now.cause.wording in (Cause.STARTED, Cause.INTERRUPTED):
                    self._service.command(Command.RESET)
                elif now.cause == seen and now.state is State.IDLE:
                    self._service.command(Command.START)
                elif now.cause == seen and now.cause.wording in (Cause.SUPPLY_CHANGE, Cause.BIN_FULL):
                    self._service.command(Command.UNHOLD)
                seen = now.cause
            self._closed.wait(self._pause_s)

    def _top_up(self) -> None:
        ledger = self._service.ledger
        for role, ahead in AHEAD.items():
            if self._service.rig.is_served(role):
                continue  # the simulated line has its own camera
            if (name := _best_type(self._service.rig, role)) is None:
                continue
            shape = self._service.rig.trays[name]
            for _ in range(ahead - sum(tray.role is role for tray in ledger.stock.queue)):
                holes = round(shape.rows * shape.columns * self._random.uniform(*HOLE_SHARE))
                self._service.queue(
                    self._fresh_id(), role, generate(name, shape.rows, shape.columns, holes, self._random)
                )

    def _fresh_id(self) -> str:
        while True:
            self._count += 1
            if not self._service.ledger.archive.tray(tray_id := f"generated-{self._count}"):
                return tray_id


def _best_type(rig: Rig, role: Role) -> str | None:
    """Of the types that lie on this station, the one on which most grippers work together, and then a usual size."""

    def rank(name: str) -> tuple[int, int]:
        kind = rig.trays[name]
        together = max(map(len, spacing_on(rig, kind.grid(role)).together), default=1)
        return -together, abs(kind.rows * kind.columns - USUAL_CELLS)

    return min((name for name, kind in rig.trays.items() if role in kind.roles), key=rank, default=None)
