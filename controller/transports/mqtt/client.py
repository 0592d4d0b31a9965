"""paho's client, with a bound on the memory that senders can make it take.

MQTT has its own means, but they will not do for maps. Receive Maximum does not apply at QoS 0, and Mosquitto 2.0.11
overruns it on a backlog. A message over Maximum Packet Size is dropped without a word to anyone, and that Mosquitto
goes on counting it as unacknowledged, so that after a few it sends no more maps at all.
"""

from collections import deque

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion

MOST_IN_HAND = 8
CHUNK_BYTES = 64 << 10


class BoundedClient(Client):
    """Keeps only the start of an oversized packet, and reads nothing while its inbox is full."""

    def __init__(self, client_id: str, largest_packet: int) -> None:
        super().__init__(CallbackAPIVersion.VERSION2, client_id, protocol=MQTTProtocolVersion.MQTTv5, manual_ack=True)
        inbox: deque[MQTTMessage] = deque()
        self.inbox, self._largest_packet = inbox, largest_packet
        self.on_message = lambda _client, _data, message: inbox.append(message)
        self.max_inflight_messages = 0  # no limit, or a verdict would wait here while its map's acknowledgement left

    @property
    def is_full(self) -> bool:
        return len(self.inbox) >= MOST_IN_HAND

    def _sock_recv(self, bufsize: int) -> bytes:
        # paho has no public hook between the socket and a whole message, which can be 256 MiB.
        if self.is_full:
            raise BlockingIOError
        del self._in_packet["packet"][self._largest_packet :]
        return super()._sock_recv(min(bufsize, CHUNK_BYTES))
