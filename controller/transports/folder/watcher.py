"""Takes the files of each role in turn: wait, read, queue, move."""

import threading
import time
from collections.abc import Callable
from pathlib import Path

import structlog

from controller.errors import BadInput, quoted
from controller.service import Service
from controller.transports.folder.arrivals import Arrival, Arrivals
from controller.transports.folder.completeness import is_marked, marker_of, read_at_rest, shows_its_end
from controller.transports.folder.filing import file_away
from controller.transports.running import ProblemLog
from controller.transports.verdict import RETRY_S, TRY_LATER, Outcome, Verdict, offer, reject
from controller.trays import Role

LOOK_S = 0.25
REST_PER_SCAN = 20  # so that a folder of thousands takes only a small share of the interpreter from the rig
PATIENCES_IN_LINE = 4  # how long an unfinished file keeps later ones waiting, in units of patience_s
REUSED_NAME = "If the camera gives every tray the same file name, set names_repeat = true under [inbox]."

log = structlog.get_logger()


class Watcher:
    def __init__(self, service: Service, folder: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self._service, self._folder, self._clock = service, folder, clock
        self._inbox = service.rig.inbox
        self._problems = ProblemLog()
        self._arrivals = Arrivals(folder, lambda: service.rig, self._problems)

    def look(self, closing: threading.Event) -> float:
        """Take all that is ready, and say how long to pause."""
        self._problems.end_round()
        now_s, began_s = self._clock(), time.thread_time()
        arrivals = self._arrivals.scan(now_s)
        pause_s = max(min(LOOK_S, self._inbox.quiet_s), REST_PER_SCAN * (time.thread_time() - began_s))
        held_up: set[Role] = set()
        for arrival in arrivals:
            if arrival.role in held_up or closing.is_set():
                continue
            try:
                arrival.judged = arrival.judged or self._judge(arrival, now_s)
            except TRY_LATER as obstacle:
                self._problems.note("maps wait in the watched folder", cause=str(obstacle))
                pause_s = max(pause_s, RETRY_S)
                held_up.add(arrival.role)
                continue
            if arrival.judged:
                self._file(arrival, *arrival.judged)
            elif now_s - arrival.seen_s < self._inbox.quiet_s + PATIENCES_IN_LINE * self._inbox.patience_s:
                held_up.add(arrival.role)
            else:
                self._problems.note("a file is still unfinished, so later ones go ahead of it", file=arrival.name)
        return pause_s

    def _judge(self, arrival: Arrival, now_s: float) -> tuple[Verdict, bytes] | None:
        """None while there may be more to come."""
        inbox, still_s = self._inbox, now_s - arrival.changed_s
        if inbox.marker:
            ripe = last_chance = is_marked(arrival, inbox.marker)
        else:
            last_chance = still_s >= inbox.patience_s
            ripe = still_s >= inbox.quiet_s and (last_chance or not arrival.doubtful)
        if not ripe:
            return None
        tray_id, source = arrival.tray_id(names_repeat=inbox.names_repeat), quoted(arrival.name, 255)
        try:
            data = read_at_rest(arrival)
        except BadInput as flaw:  # a share can stumble, and a sender can set the permissions last
            arrival.doubtful = True
            return (reject(self._service, tray_id, f"{source}: {flaw}"), b"") if last_chance else None
        if data is None:
            return None
        if last_chance or shows_its_end(data, self._service.rig, arrival.tray_type):
            return offer(
                self._service, data, arrival.role, tray_id, arrival.tray_type, source, visit=arrival.visit
            ), data
        arrival.doubtful = True
        return None

    def _file(self, arrival: Arrival, verdict: Verdict, data: bytes) -> None:
        shelf = self._folder / ("rejected" if verdict.outcome is Outcome.REJECTED else "accepted")
        lines = [verdict.detail, *verdict.notes]
        if verdict.id_taken and not self._inbox.names_repeat:
            lines.append(REUSED_NAME)
        try:
            moved = file_away(arrival, data, shelf, verdict.id, "".join(f"{line}\n" for line in lines))
            self._arrivals.forget(arrival)
            if moved and self._inbox.marker:
                marker_of(arrival, self._inbox.marker).unlink(missing_ok=True)
        except OSError as error:
            self._problems.note("cannot move a file", file=arrival.name, to=str(shelf), cause=f"{error.strerror}.")
            return
        if verdict.outcome is Outcome.KNOWN:
            log.warning("map seen before", file=arrival.name, cause=" ".join(lines))
