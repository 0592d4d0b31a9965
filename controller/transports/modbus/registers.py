"""The holding registers: the PLC's below 100, and the rig's from there up."""

import time
from collections.abc import Callable, Sequence

from pymodbus.constants import ExcCodes

from controller.line import Plc, Published
from controller.transports.modbus.blocks import CommandBlock, StationBlock
from controller.trays import Role

HEARTBEAT = 0
STATIONS = {Role.TARGET: 10, Role.SUPPLY: 40}
PUBLISHED = 100
COUNTS = 170
END = 200


class Refused(Exception):
    """The request gets this Modbus exception, and has changed nothing."""

    def __init__(self, code: ExcCodes) -> None:
        self.code = code


class Registers:
    """For one thread. No method waits for the disk."""

    def __init__(self, plc: Plc, clock: Callable[[], float] = time.monotonic) -> None:
        self._plc = plc
        self._written: dict[int, int] = {}
        self._stations = [StationBlock(plc, role, STATIONS[role], self._written, clock) for role in plc.roles]
        self._blocks: list[StationBlock | CommandBlock] = [*self._stations, CommandBlock(plc, self._written, clock)]

    def read(self, first: int, count: int) -> list[int]:
        """All from one moment."""
        asked = readable(first, count)
        values = self._written | (_laid_out(self._plc.published()) if asked.stop > PUBLISHED else {})
        return [values.get(address, 0) for address in asked]

    def write(self, first: int, values: Sequence[int]) -> None:
        touched = range(first, first + len(values))
        if touched.stop > PUBLISHED:
            raise Refused(ExcCodes.ILLEGAL_ADDRESS)
        given = dict(zip(touched, values, strict=True))
        if any(given.get(station.in_place_at, 0) > 1 for station in self._stations):
            raise Refused(ExcCodes.ILLEGAL_VALUE)
        changed = {address for address, value in given.items() if self._written.get(address) != value}
        self._written.update(given)
        if HEARTBEAT in given:
            self._plc.heartbeat(given[HEARTBEAT])
        for block in self._blocks:
            if not given.keys().isdisjoint(block.addresses):
                block.note(touched, changed.intersection(block.addresses))

    def settle(self) -> None:
        """To be called several times a second."""
        for block in self._blocks:
            block.settle()


def readable(first: int, count: int) -> range:
    if first + count > END:
        raise Refused(ExcCodes.ILLEGAL_ADDRESS)
    return range(first, first + count)


def _laid_out(now: Published) -> dict[int, int]:
    rig = [now.heartbeat, now.starts, now.state, now.stop_reason, now.command_ack, now.command_result]
    rows = {
        PUBLISHED: [*rig, now.mode, now.starved, now.blocked, min(now.design_per_hour, 0xFFFF)],
        COUNTS: [word for count in (now.good, now.defective) for word in divmod(count % 2**32, 2**16)],
    }
    for role, it in now.stations.items():
        counts = [min(count, 0xFFFF) for count in (it.moved, it.left, it.in_doubt)]
        rows[PUBLISHED + STATIONS[role]] = [it.tray_ack, it.release_seq, it.outcome, *counts]
    return {address: int(value) for first, row in rows.items() for address, value in enumerate(row, first)}
