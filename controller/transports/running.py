"""A transport's thread, and how it tells of trouble that lasts."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import structlog

AFTER_A_BUG_S = 5.0
CLOSING_S = 2.0  # a thread can be stuck for minutes in a dead share or a name server, and is then left behind

log = structlog.get_logger()


@contextmanager
def repeating(name: str, turn: Callable[[threading.Event], float]) -> Iterator[None]:
    """Call `turn` again and again. It is given the event that ends it, and returns how long to pause."""
    closing = threading.Event()

    def run() -> None:
        pause_s = 0.0
        while not closing.wait(pause_s):
            try:
                pause_s = turn(closing)
            except Exception:
                log.exception("a transport failed, and will try again", transport=name)
                pause_s = AFTER_A_BUG_S

    thread = threading.Thread(target=run, name=name, daemon=True)
    thread.start()
    try:
        yield
    finally:
        closing.set()
        thread.join(CLOSING_S)


class ProblemLog:
    """Logs a trouble when it begins, and not again at every retry."""

    def __init__(self) -> None:
        self._earlier: set[tuple[str, ...]] = set()
        self._latest: set[tuple[str, ...]] = set()

    def note(self, event: str, **facts: str) -> None:
        trouble = (event, *facts.values())
        if trouble not in self._earlier and trouble not in self._latest:
            log.warning(event, **facts)
        self._latest.add(trouble)

    def end_round(self) -> None:
        """Those that were not noted in this round are over."""
        self._earlier, self._latest = self._latest, set()
