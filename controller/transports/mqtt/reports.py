"""The status, and each finished tray."""

import time
from datetime import UTC, datetime
from typing import Any

from controller.errors import StorageFailure
from controller.ledger import Stock
from controller.service import Service
from controller.service.views import Status, TrayView
from controller.transports.mqtt.link import Link, Terms
from controller.transports.mqtt.maps import Maps
from controller.transports.mqtt.tickets import Tickets
from controller.transports.running import ProblemLog
from controller.transports.verdict import RETRY_S

LOOK_S = 0.2
HEARTBEAT_S = 5.0
STATUS_KEPT_S = 60  # a broker that was down when we went never sends the will, and would show us online for ever
QUEUE_SHOWN = 20
BOOKMARK = "mqtt"
TRAYS_AT_ONCE = 10


class Reports:
    terms = Terms("status", will=("status", {"online": False}))

    def __init__(self, service: Service, tickets: Tickets, maps: Maps) -> None:
        self._service, self._tickets, self._maps = service, tickets, maps
        self._problems = ProblemLog()
        self._reported: Stock | None = None  # as it was when nothing was left to report
        self._retry_s = 0.0

    def serve(self, link: Link) -> None:
        shown, heartbeat_s = None, 0.0
        while True:
            if (status := self._status()) != shown or time.monotonic() >= heartbeat_s:
                shown, heartbeat_s = status, time.monotonic() + HEARTBEAT_S
                # At QoS 1, these would fill the queue of a subscriber who is away, and crowd out the finished trays.
                link.send("status", status | {"at": _now()}, qos=0, retain_s=STATUS_KEPT_S)
            if self._service.ledger.stock is not self._reported and time.monotonic() >= self._retry_s:
                self._report_finished(link)
            link.turn(LOOK_S)

    def _status(self) -> dict[str, Any]:
        # The ticket first: if the rig changes in between, it is void, and does not stand for a state never shown.
        own = {"online": True, "taking_maps": self._maps.subscribed, "ticket": self._tickets.current()}
        return own | Status.of(self._service, most_queued=QUEUE_SHOWN).model_dump(mode="json")

    def _report_finished(self, link: Link) -> None:
        self._problems.end_round()
        stock, history = self._service.ledger.stock, self._service.ledger.archive
        try:
            unreported = history.unreported(BOOKMARK, TRAYS_AT_ONCE)
            for report, tray in unreported:
                # The id is not in the topic, where + and # could not stand.
                body = {"report": report} | TrayView.of(tray).model_dump(mode="json")
                if (answer := link.deliver(f"finished/{tray.role}", body)).is_failure:
                    return self._postpone(f"The broker refused one: {answer}.")
                history.bookmark(BOOKMARK, report)
        except StorageFailure as failure:
            return self._postpone(str(failure))
        self._reported = stock if len(unreported) < TRAYS_AT_ONCE else None
        return None

    def _postpone(self, cause: str) -> None:
        self._problems.note("finished trays wait to be published", cause=cause)
        self._retry_s = time.monotonic() + RETRY_S


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
