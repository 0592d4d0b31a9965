"""Grade maps in, verdicts out. The broker keeps a map until it is in the ledger, or has been turned down."""

import time

from paho.mqtt.client import MQTTMessage

from controller.errors import quoted
from controller.maps import LARGEST_MAP_BYTES
from controller.service import Service
from controller.transports.mqtt.address import Address
from controller.transports.mqtt.link import Link, Terms
from controller.transports.running import ProblemLog
from controller.transports.verdict import RETRY_S, TRY_LATER, Verdict, offer, reject
from controller.trays import Role

LONGEST_ADDRESS = 1000


class Maps:
    # With room for the topic and properties, so that what is kept of an oversized map is still over the limit.
    terms = Terms("maps", largest_packet=2 * LARGEST_MAP_BYTES, persistent=True)

    def __init__(self, service: Service) -> None:
        self._service = service
        self.subscribed = False

    def serve(self, link: Link) -> None:
        try:
            link.subscribe("maps/#", qos=1)
            while True:
                link.turn()
                self.subscribed = link.subscribed
                while link.inbox:
                    self._take(link, link.inbox[0])
                    link.acknowledge(link.inbox.popleft())
        finally:
            self.subscribed = False

    def _take(self, link: Link, message: MQTTMessage) -> None:
        kind, _, address = (link.topic_of(message) or "").partition("/")
        if kind != "maps" or (message.retain and not message.payload):  # the second is how a retained map is erased
            return
        verdict = self._judge_when_possible(link, address, bytes(message.payload))
        role = address.partition("/")[0]
        body = {
            "id": verdict.id,
            "role": role if role in list(Role) else None,
            "verdict": verdict.outcome,
            "detail": verdict.detail,
            "notes": verdict.notes,
        }
        # Before the acknowledgement, on the same connection: if the verdict is lost, the map comes again.
        link.send(f"verdicts/{address[:LONGEST_ADDRESS]}", body, message.qos)

    def _judge_when_possible(self, link: Link, address: str, data: bytes) -> Verdict:
        problems = ProblemLog()
        while True:
            try:
                return self._judge(address, data)
            except TRY_LATER as obstacle:
                problems.note("maps wait at the broker", cause=str(obstacle))
            due_s = time.monotonic() + RETRY_S
            while time.monotonic() < due_s:
                link.turn()

    def _judge(self, address: str, data: bytes) -> Verdict:
        if to := Address.parse(address):
            return offer(self._service, data, to.role, to.tray_id, to.tray_type, visit=to.visit)
        reason = f"A map was sent to {quoted(f'maps/{address}')}. Send it to maps/target/ID or maps/supply/ID."
        return reject(self._service, address.split("/")[:2][-1], reason)
