"""paho's client, with a bound on the memory that senders can make it take.

MQTT 5 has its own means, but they will not do for maps. Receive Maximum does not apply at QoS 0, and Mosquitto 2.0.11
overruns it on a backlog. A message over Maximum Packet Size is dropped without a word to anyone, and that Mosquitto
goes on counting it as unacknowledged, so that after a few it sends no more maps at all.
"""

import ssl
from collections import deque
from enum import StrEnum

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion

MOST_IN_HAND = 8
CHUNK_BYTES = 64 << 10


class Version(StrEnum):
    V5 = "5"
    V3_1_1 = "3.1.1"


class BoundedClient(Client):
    """Keeps only the start of an oversized packet, and reads nothing while its inbox is full."""

    def __init__(self, client_id: str, version: Version, largest_packet: int, *, persistent: bool) -> None:
        super().__init__(
            CallbackAPIVersion.VERSION2,
            client_id,
            clean_session=None if version is Version.V5 else not persistent,  # in 5, `connect` is told
            protocol=MQTTProtocolVersion.MQTTv5 if version is Version.V5 else MQTTProtocolVersion.MQTTv311,
            reconnect_on_failure=False,
            manual_ack=True,
        )
        self.inbox: deque[MQTTMessage] = deque()
        self.tls_error: ssl.SSLError | None = None  # paho reports it only as a lost connection
        self._largest_packet = largest_packet
        self.max_inflight_messages = 0  # no limit, or a verdict would wait here while its map's acknowledgement left

    @property
    def is_full(self) -> bool:
        return len(self.inbox) >= MOST_IN_HAND

    def _sock_recv(self, bufsize: int) -> bytes:
        # paho has no public hook between the socket and a whole message, which can be 256 MiB.
        if self.is_full:
            raise BlockingIOError
        del self._in_packet["packet"][self._largest_packet :]
        try:
            return super()._sock_recv(min(bufsize, CHUNK_BYTES))
        except ssl.SSLError as error:
            self.tls_error = error
            raise
