"""Keeps one of our connections up: makes another when it is lost, in the newest version that the broker speaks."""

import threading
import time
from collections.abc import Callable
from contextlib import closing

import structlog

from controller.transports.mqtt.broker import Broker
from controller.transports.mqtt.client import Version
from controller.transports.mqtt.link import Closing, Link, Lost, Terms, Unanswered, VersionRefused
from controller.transports.running import ProblemLog

FIRST_REDIAL_S, LAST_REDIAL_S = 0.1, 5.0

log = structlog.get_logger()


class Line:
    def __init__(self, broker: Broker, terms: Terms, serve: Callable[[Link], None]) -> None:
        self.terms, self._broker, self._converse = terms, broker, serve
        self._facts = {"broker": broker.address, "connection": terms.name}
        self._pause_s = FIRST_REDIAL_S
        self._problems = ProblemLog()
        self._spoken: Version | None = None  # on the last connection that was accepted

    def call(self, ending: threading.Event) -> float:
        """Connect, and serve for as long as that lasts. Returns how long to wait before the next attempt."""
        began_s = time.monotonic()
        try:
            self._serve_in_either_version(ending)
        except Lost as lost:
            self._problems.note("no broker", cause=str(lost), **self._facts)
        except Closing:
            pass
        lasted = time.monotonic() - began_s > 2 * LAST_REDIAL_S
        self._pause_s = FIRST_REDIAL_S if lasted else min(2 * self._pause_s, LAST_REDIAL_S)
        return self._pause_s

    def _serve_in_either_version(self, ending: threading.Event) -> None:
        try:
            return self._serve(Version.V5, ending)
        except VersionRefused:
            pass
        except Unanswered:
            # Some brokers hang up on a version that they do not know. But so does any broker while it restarts.
            if self._spoken is Version.V5:
                raise
        return self._serve(Version.V3_1_1, ending)

    def _serve(self, version: Version, ending: threading.Event) -> None:
        with closing(Link(self._broker, self.terms, version, ending)) as link:
            link.open()
            self._spoken, self._problems = version, ProblemLog()
            log.info("connected to the broker", mqtt=version.value, **self._facts)
            self._converse(link)
