"""The connections. pymodbus's own server takes any number of them, from anywhere, so these few lines are ours."""

import asyncio
import socket
import struct
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress

import structlog
from pymodbus.constants import ExcCodes
from pymodbus.framer import FramerSocket
from pymodbus.pdu import DecodePDU, ExceptionResponse

from controller.transports.modbus.registers import Registers
from controller.transports.modbus.requests import READ, answer
from controller.transports.running import CLOSING_S, ProblemLog

MOST_CONNECTIONS = 16
LONGEST_MESSAGE = 253
SETTLE_EVERY_S = 0.05
COMPLAIN_EVERY_S = 60.0

_HEADER = struct.Struct(">HHHB")  # transaction, protocol, length, unit
_framer = FramerSocket(DecodePDU(is_server=True))

log = structlog.get_logger()


class Server:
    """One thread serves every connection, a request from each in turn. No request waits for anything."""

    def __init__(self, listener: socket.socket, registers: Registers, allow: Collection[str]) -> None:
        self._listener, self._registers, self._allow = listener, registers, allow
        self._connections: dict[asyncio.StreamWriter, tuple[bool, float]] = {}  # whether it writes, and its last use
        self._problems = ProblemLog()
        self._closing = threading.Event()

    @contextmanager
    def running(self) -> Iterator[None]:
        thread = threading.Thread(target=lambda: asyncio.run(self._serve()), name="modbus", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._closing.set()
            thread.join(CLOSING_S)

    async def _serve(self) -> None:
        server = await asyncio.start_server(self._converse, sock=self._listener)
        round_ends = 0.0
        while not self._closing.is_set():
            await asyncio.sleep(SETTLE_EVERY_S)
            self._registers.settle()
            if time.monotonic() >= round_ends:
                round_ends = time.monotonic() + COMPLAIN_EVERY_S
                self._problems.end_round()
        server.close()
        for writer in list(self._connections):
            writer.transport.abort()
        if conversations := asyncio.all_tasks() - {asyncio.current_task()}:
            await asyncio.wait(conversations, timeout=CLOSING_S / 2)

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        peer, *_ = writer.get_extra_info("peername") or [""]
        try:
            if self._allow and peer not in self._allow:
                self._problems.note("a Modbus client is not under allow in [line], and was turned away", peer=peer)
                return
            self._admit(writer)
            with suppress(asyncio.IncompleteReadError, OSError):
                while await self._exchange(reader, writer):
                    await asyncio.sleep(0)  # with many requests in the buffer, reading would never give way
                self._problems.note("a client sent what is not Modbus TCP, and was cut off", peer=peer)
        finally:
            self._connections.pop(writer, None)
            writer.transport.abort()

    def _admit(self, writer: asyncio.StreamWriter) -> None:
        """A PLC that lost its power has left its connections open, and must still get in. Mere readers go first."""
        if len(self._connections) >= MOST_CONNECTIONS:
            idlest = min(self._connections, key=self._connections.__getitem__)
            del self._connections[idlest]
            idlest.transport.abort()
        self._connections[writer] = (False, time.monotonic())
        writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    async def _exchange(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> bool:
        """False if the header makes no sense, for then nothing shows where the next request begins."""
        transaction, protocol, length, unit = _HEADER.unpack(await reader.readexactly(_HEADER.size))
        if protocol or not 0 < length - 1 <= LONGEST_MESSAGE:
            return False
        message = await reader.readexactly(length - 1)
        if writer not in self._connections:
            raise ConnectionAbortedError
        try:
            response = answer(self._registers, message)
        except Exception:
            log.exception("a Modbus request failed")
            response = ExceptionResponse(message[0], ExcCodes.DEVICE_FAILURE)
        wrote = message[0] != READ and not response.isError()
        self._connections[writer] = (wrote or self._connections[writer][0], time.monotonic())
        response.transaction_id, response.dev_id = transaction, unit
        writer.write(_framer.buildFrame(response))
        await writer.drain()
        return True
