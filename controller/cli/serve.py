"""`replanter serve`: starts the service and its transports, keeps systemd informed, and comes to rest on a signal."""

import logging
import signal
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from threading import Thread

import structlog

from controller.choices import MOVING
from controller.cli import startup
from controller.cli.conveyor import playing_the_line
from controller.cli.opening import open_service
from controller.cli.options import usual_state
from controller.cli.signals import Signals
from controller.errors import BadInput
from controller.http.server import listening, serving
from controller.line import open_plc
from controller.rig import load_rig
from controller.service import Service
from controller.service.demo import Demo
from controller.service.logs import configure_logs
from controller.service.notify import notify, watchdog_s
from controller.service.queued_stream import QueuedStream
from controller.transports import open_transports

LOOK_S = 0.1
FIRST_CONTACT_S = 0.5  # enough for a board that answers at once; one that reboots shows up a little after we are ready
WIND_DOWN_S = 25.0  # less than the unit's TimeoutStopSec

log = structlog.get_logger()


def serve_until_signal(
    rig_file: Path | None, *, dry_run: bool, speed: float, demo: bool, port: str | None, state: Path | None, listen: str
) -> None:
    # On a terminal, a demonstration's log would soon scroll the address away.
    configure_logs(logging.WARNING if demo and sys.stderr.isatty() else logging.INFO)
    rig = load_rig(rig_file)
    if not dry_run:
        state = state or usual_state()
        if not (port := port or rig.board.port):
            raise BadInput(f"{rig_file}: board.port is missing. Add it, or give --port.")
    with ExitStack() as opened:
        listener = opened.enter_context(listening(listen, rig.access))
        service = opened.enter_context(open_service(rig, port=port, speed=speed, state=state))
        service.wait_for_board(FIRST_CONTACT_S)
        signals = Signals()
        plc = opened.enter_context(open_plc(service))
        http = opened.enter_context(serving(service, listener, rig_file, plc))
        opened.enter_context(open_transports(service, rig_file, plc, demo=demo))
        if demo and plc:
            opened.enter_context(playing_the_line(service, plc, speed))
        if demo:
            opened.callback(Demo(service, speed).close)
        startup.end()
        log.info("ready", url=listener.url, dry_run=dry_run, state=str(service.state))
        # Under systemd, standard output is the log's own socket, and this thread is the one that acts on a signal.
        modbus = f"Modbus at {plc.modbus}\n" if plc and plc.modbus else ""
        QueuedStream(sys.stdout).write(f"{'Dry run' if dry_run else 'Serving'} at {listener.url}\n{modbus}")
        watch = partial(_feed_watchdog, service, http, signals)
        with startup.loading_the_planner():  # the panel is up already, and says so too
            while not (caught := signals.wait(0)) and not service.wait_for_planner(LOOK_S):
                pass
        if not caught:
            startup.end()  # again, now that numba's objects are there
            notify(READY=1)
            caught = watch(until=lambda: False)
        log.info("shutting down", signal=caught and caught.name)
        notify(STOPPING=1)
        # The API stays up meanwhile, so that the last moves can still be held or aborted.
        service.machine.begin_shutdown(brake=caught is not signal.SIGTERM)
        deadline = time.monotonic() + WIND_DOWN_S
        watch(until=lambda: service.snapshot().state not in MOVING or time.monotonic() > deadline)


def _feed_watchdog(
    service: Service, http: Thread, signals: Signals, until: Callable[[], bool]
) -> signal.Signals | None:
    """Feed systemd's watchdog for as long as a command would be obeyed. Returns early with a signal."""
    interval_s, due = min((watchdog_s() or 3.0) / 3, 1.0), 0.0
    while not until():
        if time.monotonic() >= due and http.is_alive() and service.alive:
            due = time.monotonic() + interval_s
            now = service.snapshot()
            notify(WATCHDOG=1, STATUS=f"{now.state}: {now.reason}")
        if caught := signals.wait(min(interval_s, LOOK_S)):
            return caught
    return None
