"""Modbus TCP, for a line's PLC. docs/line.md has the registers."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import structlog

from controller.errors import Failure
from controller.line import Plc
from controller.rig.line import LOOPBACK, Address, Line
from controller.transports.modbus.registers import Registers
from controller.transports.modbus.server import Server

__all__ = ["serving_modbus"]

log = structlog.get_logger()


@contextmanager
def serving_modbus(plc: Plc, line: Line, *, dry_run: bool, demo: bool = False) -> Iterator[None]:
    """The address is then in `plc.modbus`. Where that is not the rig file's choice, any free port will do."""
    address, allow = line.address or Address(LOOPBACK, 0), line.allow
    is_moved = dry_run and not address.is_loopback
    if is_moved:
        log.warning("this dry run does not answer the real PLC, and listens on the loopback only")
    if is_moved or demo:
        address, allow = Address(LOOPBACK, address.port), ()
    with _claim(address, any_port=is_moved or demo) as listener:
        address = Address(address.host, listener.getsockname()[1])
        with Server(listener, Registers(plc), allow).running():
            log.info("serving Modbus", address=str(address), allow=list(allow))
            plc.modbus = address
            yield


def _claim(address: Address, *, any_port: bool) -> socket.socket:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        return socket.create_server(address, family=family)
    except OSError as error:
        if any_port:
            with suppress(OSError):
                return socket.create_server((address.host, 0), family=family)
        which = "a port from 1024 up" if isinstance(error, PermissionError) else "another address"
        remedy = f"Set listen under [line] in the rig file to {which}."
        raise Failure(f"Cannot serve Modbus on {address}: {error.strerror}. {remedy}") from None
