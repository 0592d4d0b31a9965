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
def serving_modbus(plc: Plc, line: Line, *, dry_run: bool, any_port: bool = False) -> Iterator[None]:
    """The address is then in `plc.modbus`. With `any_port`, a free port will do if the rig file's is taken."""
    address, allow = line.address or Address(LOOPBACK, 0), line.allow
    if dry_run:
        allow = ()  # it would shut out the loopback, where alone a dry run listens
        if not address.is_loopback:
            address, any_port = Address(LOOPBACK, address.port), True
            log.warning("this dry run does not answer the real PLC, and listens on the loopback only")
    with _claim(address, any_port=any_port) as listener:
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
