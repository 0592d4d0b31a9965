"""One connection to the broker, driven by the thread that uses it.

Each connection gets a new paho client. One that reconnected by itself would send on the new connection what was meant
for the old: an acknowledgement whose number now belongs to another map, or a status long out of date.
"""

import json
import selectors
import socket
import ssl
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import structlog
from paho.mqtt.client import ConnectFlags, MQTTMessage
from paho.mqtt.enums import MQTTErrorCode
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode
from paho.mqtt.subscribeoptions import SubscribeOptions

from controller.transports.mqtt.broker import Broker
from controller.transports.mqtt.client import BoundedClient, Version
from controller.transports.mqtt.tls import explained

KEEPALIVE_S = 10
ANSWER_S = 30.0
LOOK_S = 0.1
UNACKNOWLEDGED = 4  # how many messages the broker may send ahead
REMEDIES = {
    "Not authorized": " Check mqtt.username and mqtt.password.",
    "Bad user name or password": " Check mqtt.username and mqtt.password.",
    "Client identifier not valid": " Set mqtt.client_id to a few letters.",
}

log = structlog.get_logger()


class Lost(Exception):
    """The connection is of no more use."""


class VersionRefused(Lost):
    """The broker said that it does not speak this version of MQTT."""


class Unanswered(Lost):
    """The broker was reached, and neither accepted nor refused us."""


class Closing(Exception):
    """The service is ending."""


@dataclass(frozen=True)
class Terms:
    name: str
    largest_packet: int = 16 << 10  # no more of a message than this is ever held in memory
    persistent: bool = False
    will: tuple[str, Mapping[str, Any]] | None = None  # a topic, and what is retained there when we are gone


class Link:
    """Topics are given and returned without the rig's root. Every method can raise Lost."""

    def __init__(self, broker: Broker, terms: Terms, version: Version, ending: threading.Event) -> None:
        self._broker, self._terms, self._version, self._ending = broker, terms, version, ending
        self._answers: dict[int, ReasonCode] = {}  # by packet number, and 0 for the connection itself
        self._awaited: int | None = None
        self._why_lost = "The connection was lost."
        self._session_resumed = False
        client_id = f"{broker.client_id}.{terms.name}"
        client = self._client = BoundedClient(client_id, version, terms.largest_packet, persistent=terms.persistent)
        self.inbox = client.inbox
        self.subscribed = False
        client.on_connect = lambda _client, _data, flags, reason, _more: self._connected(flags, reason)
        client.on_message = lambda _client, _data, message: self._received(message)
        client.on_subscribe = lambda _client, _data, _number, reasons, _more: self._note_subscription(reasons[0])
        client.on_publish = lambda _client, _data, number, reason, _more: self._answered(number, reason)
        client.on_disconnect = lambda _client, _data, _flags, reason, _more: self._disconnected(reason)

    def open(self) -> None:
        broker, terms, client = self._broker, self._terms, self._client
        if username := broker.settings.username:
            password = broker.settings.password
            client.username_pw_set(username, password.get_secret_value() if password else None)
        if broker.tls:
            client.tls_set_context(broker.tls)
        if terms.will:
            client.will_set(f"{broker.root}/{terms.will[0]}", json.dumps(terms.will[1]), qos=1, retain=True)
        try:
            client.connect(broker.host, broker.port, KEEPALIVE_S, **self._wishes())
            self._socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        except ssl.SSLError as error:
            raise Lost(explained(error)) from None
        except OSError as error:
            cause = str(error.strerror or error).rstrip(".")
            raise Lost(f"{cause}. Check that the broker runs, and mqtt.host, mqtt.port and mqtt.tls.") from None
        self._why_lost = "The broker hung up. Check the port, TLS and the certificates."
        try:
            answer = self._await(0)
        except Lost as lost:
            raise (Lost(explained(client.tls_error)) if client.tls_error else Unanswered(str(lost))) from None
        if answer.is_failure:
            kind = VersionRefused if answer == "Unsupported protocol version" else Lost
            raise kind(f"The broker refused the connection: {answer}.{REMEDIES.get(str(answer), '')}")
        self._why_lost = "The connection was lost. If this repeats, another service may have the same topic."

    def close(self) -> None:
        """With no DISCONNECT, so the broker publishes the will just as after a crash."""
        if connection := self._client.socket():
            connection.close()
        self.inbox.clear()

    def subscribe(self, topics: str, qos: int) -> None:
        """What was retained earlier is not given. A message that its sender has retained now shows it only in MQTT 5.

        This does not wait for the answer, which comes after the messages that the broker has kept for us.
        """
        options = SubscribeOptions(qos, retainAsPublished=True, retainHandling=SubscribeOptions.RETAIN_DO_NOT_SEND)
        subscribe, wanted = self._client.subscribe, f"{self._broker.root}/{topics}"
        self._check((subscribe(wanted, options=options) if self._is_v5 else subscribe(wanted, qos))[0])

    def send(self, topic: str, body: Mapping[str, Any], qos: int, *, retain_s: int | None = None) -> int:
        """In MQTT 3.1.1, what is retained never expires."""
        expiry = _properties(PacketTypes.PUBLISH, MessageExpiryInterval=retain_s) if retain_s and self._is_v5 else None
        sent = self._client.publish(f"{self._broker.root}/{topic}", json.dumps(body), qos, bool(retain_s), expiry)
        self._check(sent.rc)
        return sent.mid

    def deliver(self, topic: str, body: Mapping[str, Any]) -> ReasonCode:
        """Send, and wait for the broker to say whether it has taken the message."""
        return self._await(self.send(topic, body, qos=1))

    def acknowledge(self, message: MQTTMessage) -> None:
        self._check(self._client.ack(message.mid, message.qos))

    def topic_of(self, message: MQTTMessage) -> str | None:
        """None for one that is not ours: a session keeps its subscriptions when the rig file's topic is changed."""
        root = f"{self._broker.root}/"
        return message.topic.removeprefix(root) if message.topic.startswith(root) else None

    def turn(self, wait_s: float = LOOK_S) -> None:
        """Do the network's work, and wait a little for some. Raises Closing when it is time."""
        if self._ending.is_set():
            raise Closing
        self._wait_for_socket(wait_s)
        self._check(self._client.loop_read())
        self._check(self._client.loop_misc())
        if self._client.want_write():
            self._check(self._client.loop_write())

    @property
    def _is_v5(self) -> bool:
        return self._version is Version.V5

    def _wishes(self) -> dict[str, Any]:
        if not self._is_v5:
            return {}
        if self._terms.persistent:
            limits = {"SessionExpiryInterval": self._broker.session_s, "ReceiveMaximum": UNACKNOWLEDGED}
        else:  # so that no command waits while a huge message goes by
            limits = {"MaximumPacketSize": self._terms.largest_packet}
        return {"clean_start": not self._terms.persistent, "properties": _properties(PacketTypes.CONNECT, **limits)}

    def _wait_for_socket(self, wait_s: float) -> None:
        connection = self._socket()
        if self._client.is_full:
            self._ending.wait(wait_s)
        elif not (isinstance(connection, ssl.SSLSocket) and connection.pending()):
            with selectors.PollSelector() as selector:
                selector.register(connection, selectors.EVENT_READ | selectors.EVENT_WRITE * self._client.want_write())
                selector.select(wait_s)

    def _socket(self) -> socket.socket:
        if not isinstance(connection := self._client.socket(), socket.socket):
            raise Lost(self._why_lost)
        return connection

    def _await(self, number: int) -> ReasonCode:
        self._awaited, deadline = number, time.monotonic() + ANSWER_S
        while number not in self._answers:
            if time.monotonic() > deadline:
                raise Lost(f"The broker did not answer within {ANSWER_S:g} s.")
            try:
                self.turn()
            except Lost:
                if number not in self._answers:  # a refusal comes just before the broker hangs up, and says more
                    raise
        self._awaited = None
        return self._answers.pop(number)

    def _connected(self, flags: ConnectFlags, reason: ReasonCode) -> None:
        self._session_resumed = flags.session_present
        self._answered(0, reason)

    def _received(self, message: MQTTMessage) -> None:
        # In 3.1.1 each subscription brings all that was ever retained, and the flag should mark only those. But Aedes
        # also leaves it on the messages that it kept for us, which come before the subscription is answered.
        kept_for_us = self._session_resumed and not self.subscribed
        if message.retain and not self._is_v5 and not kept_for_us:
            message.payload = b""  # like one that is being erased, it is acknowledged in its turn and not acted on
        self.inbox.append(message)

    def _answered(self, number: int, reason: ReasonCode) -> None:
        if number == self._awaited:
            self._answers[number] = reason
        elif reason.is_failure:
            log.warning("the broker refused a message", connection=self._terms.name, cause=str(reason))

    def _note_subscription(self, answer: ReasonCode) -> None:
        if answer.is_failure:
            raise Lost(f"The broker refused the subscription: {answer}.")
        self.subscribed = True

    def _disconnected(self, reason: ReasonCode) -> None:
        if reason.is_failure and reason != "Unspecified error":
            self._why_lost = f"The connection ended: {reason}."

    def _check(self, result: MQTTErrorCode) -> None:
        if result != MQTTErrorCode.MQTT_ERR_SUCCESS:
            raise Lost(self._why_lost)


def _properties(packet: int, **values: int) -> Properties:
    properties = Properties(packet)  # type: ignore[no-untyped-call]
    for name, value in values.items():
        setattr(properties, name, value)
    return properties
