"""A bench in a line. The test is the PLC, and writes to the registers without a socket, on a clock of its own."""

import struct
import threading
from contextlib import ExitStack, closing, contextmanager

from controller.line import Plc
from controller.transports import open_transports
from controller.transports.modbus.registers import Registers
from controller.trays import Role
from tests.nursery import tray_of
from tests.waiting import wait_for

RESET, START, STOP, HOLD, UNHOLD, SUSPEND, UNSUSPEND, ABORT, CLEAR = range(1, 10)
STARTS, STATE, REASON, COMMAND_ACK, RESULT, MODE, STARVED, BLOCKED = range(101, 109)
TRAY_ACK, RELEASE_SEQ, OUTCOME = range(110, 113)


def block(seq, tray_id, in_place=1):
    return [seq, in_place, *struct.unpack(">16H", tray_id.ljust(32, b"\0"))]


class Site(ExitStack):
    def __init__(self, bench):
        super().__init__()
        self.bench, self.now_s, self.seq, self._beats = bench, 0.0, 0, 0
        self._open()

    def _open(self):
        self.plc = self.enter_context(closing(Plc(self.bench.service, lambda: self.now_s)))
        self.registers = Registers(self.plc, lambda: self.now_s)
        self.write = self.registers.write

    def serve_modbus(self, **options):
        self.enter_context(open_transports(self.bench.service, None, self.plc, **options))
        return self.plc.modbus

    def restart(self):
        self.close()
        self.bench.restart()
        self._open()

    def __getitem__(self, address):
        return self.registers.read(address, 1)[0]

    def until(self, address, value):
        wait_for(lambda: self[address] == value, lambda: f"{value} in {address}: {self.plc.published()}")

    def beat(self):
        self._beats += 1
        self.write(0, [self._beats])

    def wait(self, seconds):
        self.now_s += seconds
        self.registers.settle()

    def send(self, command):
        self.seq = self.seq % 0xFFFF + 1
        self.write(1, [command, self.seq])

    def command(self, command):
        self.send(command)
        self.until(COMMAND_ACK, self.seq)
        return self[RESULT]

    def ready(self, holes=3):
        """Idle, with the supply "s" clamped, and the map of the target "t" in the queue."""
        self.bench.submit("s", Role.SUPPLY, tray_of(5, seed=2))
        self.bench.submit("t", Role.TARGET, tray_of(holes, seed=1))
        self.beat()
        self.write(40, block(1, b"s"))
        assert self.command(RESET) == 0
        self.bench.until("idle")
        return self

    def at_work(self):
        """With the head still on its way to the first seedling for "t"."""
        self.ready().write(10, block(1, b"t"))
        self.bench.board.set_speed(0.2)
        assert self.command(START) == 0
        wait_for(lambda: self.bench.board.moving)
        return self

    @contextmanager
    def stuck_disk(self):
        """Gives an Event that is set once a write is waiting."""
        database, waiting, freed = self.bench.service.ledger._store.database, threading.Event(), threading.Event()

        def write(statements):
            if threading.current_thread().name != "dispatcher":
                waiting.set()
            freed.wait()
            type(database).write(database, statements)

        database.write = write
        try:
            yield waiting
        finally:
            del database.write
            freed.set()
