"""A broker that speaks only MQTT 3.1.1: Mosquitto, behind a relay that turns any other version away."""

import socket
import threading
from contextlib import suppress

import pytest

REFUSAL = bytes([0x20, 2, 0, 1])  # CONNACK, unacceptable protocol version: what Aedes 1.2.0 answers to MQTT 5
PUBLISH, SUBACK, RETAIN = 3, 9, 1

either_version = pytest.mark.parametrize("broker", ["5", "3.1.1"], indirect=True)


def only_3_1_1(broker, refusal=REFUSAL):
    """The rig's port becomes the relay's. The relay is in `broker.relay`."""
    broker.relay = broker.enter_context(Relay(broker.port, refusal))
    broker.port = broker.relay.port
    return broker


class Relay:
    def __init__(self, far_port, refusal):
        self.refusal = refusal  # None lets MQTT 5 through
        self.refused = 0
        self.flags_the_backlog = False  # as retained, which Aedes does if that is how it was published
        self._far_port = far_port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]

    def __enter__(self):
        in_background(self._accept)
        return self

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        while True:
            in_background(self._serve, self._listener.accept()[0])

    def _serve(self, near):
        with near:
            if b"MQTT\x05" in near.recv(16, socket.MSG_PEEK) and self.refusal is not None:
                next(packets(near))
                near.sendall(self.refusal)
                self.refused += 1
                return
            with socket.create_connection(("127.0.0.1", self._far_port)) as far:
                in_background(self._pass_on, near, far, False)
                self._pass_on(far, near, self.flags_the_backlog)

    def _pass_on(self, source, sink, flagging):
        sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            for packet in packets(source):
                flagging &= packet[0] >> 4 != SUBACK
                packet[0] |= RETAIN * (flagging and packet[0] >> 4 == PUBLISH)
                sink.sendall(packet)
        finally:
            sink.shutdown(socket.SHUT_RDWR)


def packets(connection):
    with connection.makefile("rb") as stream:
        while len(header := bytearray(stream.read(2))) == 2:
            while header[-1] & 0x80:
                header += stream.read(1)
            yield header + stream.read(sum((byte & 0x7F) << 7 * place for place, byte in enumerate(header[1:])))


def in_background(work, *arguments):
    def until_closed():
        with suppress(OSError):
            work(*arguments)

    threading.Thread(target=until_closed, daemon=True).start()
