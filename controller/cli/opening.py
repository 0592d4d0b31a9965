"""Opens a service on a real port or on a simulated board. That is all the difference that a dry run makes."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from controller.rig import Rig
from controller.service import Service
from drivers.simulator import SimulatedBoard


@contextmanager
def open_service(rig: Rig, *, port: str | None, speed: float, state: Path | None) -> Iterator[Service]:
    """With no port, a dry run. With no state directory, a ledger that is thrown away."""
    with ExitStack() as opened:
        state = state or Path(opened.enter_context(tempfile.TemporaryDirectory(prefix="replanter-")))
        clock, dry_run = time.monotonic, port is None
        if port is None:
            board = opened.enter_context(SimulatedBoard(rig.mechanics, speed))
            port, clock = board.port, board.clock_s
        yield opened.enter_context(Service(rig, state, port, dry_run=dry_run, clock=clock))
