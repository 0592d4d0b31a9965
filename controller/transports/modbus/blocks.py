"""Turns the registers that a PLC writes into whole messages, though they may come one at a time, and in any order.

A register that has not been written since the service started reads as 0, but says nothing.
"""

import math
from collections.abc import Callable, Mapping
from itertools import takewhile

import structlog

from controller.line import Plc
from controller.trays import Role

COMMAND, COMMAND_SEQ = 1, 2
ID_REGISTERS = 16
SETTLE_S = 0.2  # after a number that came without its data, how long that data must stand still

log = structlog.get_logger()


class CommandBlock:
    def __init__(self, plc: Plc, written: Mapping[int, int], clock: Callable[[], float]) -> None:
        self._plc, self._written, self._clock = plc, written, clock
        self.addresses = range(COMMAND, COMMAND_SEQ + 1)
        self._is_fresh = False  # the command has changed since the number was last written
        self._due = math.inf

    def note(self, touched: range, changed: set[int]) -> None:
        number, seq = self._written.get(COMMAND, 0), self._written.get(COMMAND_SEQ, 0)
        is_fresh = bool(number) and (self._is_fresh or COMMAND in changed)
        self._is_fresh = is_fresh and COMMAND_SEQ not in touched
        if seq in (0, self._plc.command_seq):
            if COMMAND_SEQ in touched:
                self._pass_on()
        elif is_fresh or COMMAND in touched or self._plc.would_brake(number):
            self._is_fresh = False
            self._pass_on()
        elif changed:
            self._due = self._clock() + SETTLE_S

    def settle(self) -> None:
        if self._clock() >= self._due:
            self._pass_on()

    def _pass_on(self) -> None:
        self._due = math.inf
        self._plc.command(self._written.get(COMMAND, 0), self._written[COMMAND_SEQ])


class StationBlock:
    def __init__(
        self, plc: Plc, role: Role, first: int, written: Mapping[int, int], clock: Callable[[], float]
    ) -> None:
        self._plc, self._role, self._written, self._clock = plc, role, written, clock
        self.addresses = range(first, first + 2 + ID_REGISTERS)
        self.seq_at, self.in_place_at, *self._id_at = self.addresses
        self._due = math.inf

    def note(self, touched: range, changed: set[int]) -> None:
        seq = self._written.get(self.seq_at, 0)
        if seq in (0, self._plc.tray_seq(self._role)):
            self._due = math.inf
            if self.in_place_at in self._written:
                self._pass_on(b"")
        elif self.addresses[0] in touched and self.addresses[-1] in touched:
            self._announce()
        elif changed:
            self._plc.station(self._role, 0, b"", in_place=False)  # whatever the new tray is, the old one has gone
            self._due = self._clock() + SETTLE_S

    def settle(self) -> None:
        if self._clock() >= self._due:
            self._announce()

    def _announce(self) -> None:
        self._due = math.inf
        known = list(takewhile(self._written.__contains__, self._id_at))
        data = b"".join(self._written[address].to_bytes(2) for address in known)
        if len(known) == ID_REGISTERS or (data.endswith(b"\0") and not data.startswith(b"\0")):
            self._pass_on(data)
        else:
            remedy = f"Write all of registers {self._id_at[0]} to {self._id_at[-1]}: zeros, if there is no reader."
            log.warning("a tray was announced without its id", station=self._role.value, remedy=remedy)

    def _pass_on(self, tray_id: bytes) -> None:
        seq, in_place = self._written.get(self.seq_at, 0), self._written.get(self.in_place_at) == 1
        self._plc.station(self._role, seq, tray_id, in_place=in_place)
