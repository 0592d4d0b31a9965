"""The listening socket, and the thread that serves it."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import uvicorn

from controller.errors import BadInput, Failure, quoted
from controller.http.access import is_loopback
from controller.http.app import create_app
from controller.line import Plc
from controller.rig.service import Access
from controller.service import Service


@dataclass(frozen=True)
class Listener:
    host: str
    socket: socket.socket

    @property
    def url(self) -> str:
        return f"http://{f'[{self.host}]' if ':' in self.host else self.host}:{self.socket.getsockname()[1]}"


@contextmanager
def listening(address: str, access: Access) -> Iterator[Listener]:
    """Claim HOST:PORT. Port 0 takes any that is free."""
    host, _, port = address.rpartition(":")
    host = host.strip("[]")
    if not host or not port.isdecimal() or int(port) > 65535:
        raise BadInput(f"--listen {quoted(address)} is not HOST:PORT, such as 127.0.0.1:8750.")
    if not is_loopback(host) and access.operator_token is None:
        raise BadInput(
            f"--listen {quoted(address)} would let anyone on the network move the rig. "
            "Set operator_token under [access] in the rig file first."
        )
    try:
        claimed = socket.create_server((host, int(port)), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise Failure(f"Cannot listen on {address}: {error.strerror}. Choose another with --listen.") from None
    with claimed:
        # Connections inherit this. Without it, an answer's body waits 40 ms for its head to be acknowledged.
        claimed.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield Listener(host, claimed)


@contextmanager
def serving(
    service: Service, listener: Listener, rig_file: Path | None = None, plc: Plc | None = None
) -> Iterator[threading.Thread]:
    config = uvicorn.Config(
        create_app(service, listener.host, rig_file, plc),
        lifespan="off",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        timeout_graceful_shutdown=2,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener.socket],), name="http", daemon=True)
    thread.start()
    while not server.started:
        thread.join(0.005)
        if not thread.is_alive():
            raise Failure("The HTTP server did not start. The log says why.")
    try:
        yield thread
    finally:
        server.should_exit = True
        thread.join(timeout=5)
