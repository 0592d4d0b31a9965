"""The PLC as the rig sees it: what it says goes in, and what it is told comes out."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

import structlog

from controller.errors import StorageFailure
from controller.line.commands import Commands
from controller.line.contact import Contact
from controller.line.design_speed import design_per_hour
from controller.line.published import Published
from controller.line.stations import Report, StationReports, barcode_in
from controller.rig.line import Address
from controller.service import Service
from controller.trays import Role

STARTS = "starts in a line"
BEAT_S = 0.2
RETRY_S = 0.5
CLOSING_S = 2.0

log = structlog.get_logger()


def following(number: int) -> int:
    """In 16 bits, skipping 0, which means none."""
    return number % 0xFFFF + 1


class Plc:
    """Safe to call from any thread, and no call waits for the disk.

    A PLC sends one request at a time. If one of them waited, so would the heartbeat, the lost clamp or the Hold behind
    it. So what needs the disk is left to a thread, and the PLC learns from an echoed number that it is done.
    """

    def __init__(self, service: Service, clock: Callable[[], float] = time.monotonic) -> None:
        assert service.handshake is not None
        self._service, self._handshake = service, service.handshake
        earlier = service.ledger.record(STARTS) or 0
        self._starts = following(earlier)
        service.ledger.remember(STARTS, self._starts)
        self.modbus: Address | None = None  # the address at which that is served
        self._beat, self._design = 0, (service.rig, design_per_hour(service.rig))
        self._work, self._closed = threading.Event(), threading.Event()
        self._contact = Contact(clock)
        self._commands = Commands(service, self._contact, self._work.set, is_first_start=not earlier)
        self._stations = {
            role: StationReports(role, self._handshake, station.seq, self._work.set)
            for role, station in service.ledger.stock.stations.items()
            if service.rig.is_served(role)
        }
        self._threads = [
            threading.Thread(target=self._keep_up, name="line-disk", daemon=True),
            threading.Thread(target=self._keep_beating, name="line-heartbeat", daemon=True),
        ]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        self._closed.set()
        self._work.set()
        for thread in self._threads:
            thread.join(CLOSING_S)

    @property
    def roles(self) -> tuple[Role, ...]:
        """The stations that it serves."""
        return tuple(self._stations)

    def tray_seq(self, role: Role) -> int:
        """Of the tray that it announced last."""
        return self._stations[role].seq

    @property
    def command_seq(self) -> int:
        """Of the command that it gave last."""
        return self._commands.seq

    def heartbeat(self, value: int) -> None:
        self._contact.heartbeat(value)
        self._handshake.heartbeat(value)

    def command(self, number: int, seq: int) -> None:
        self._commands.take(number, seq)

    def would_brake(self, number: int) -> bool:
        return self._commands.would_brake(number)

    def station(self, role: Role, seq: int, tray_id: bytes, *, in_place: bool) -> None:
        """The id counts only with a new number."""
        self._stations[role].take(Report(seq, barcode_in(tray_id), in_place))

    def published(self) -> Published:
        ack = self._commands.ack  # before the state, which is therefore never older than the answer beside it
        now, counts = self._service.machine.snapshot(), self._service.metrics
        if self._design[0] is not now.rig:
            self._design = (now.rig, design_per_hour(now.rig))
        return Published.at(
            now, ack, self.modbus, heartbeat=self._beat, starts=self._starts,
            design_per_hour=self._design[1], good=counts.planted, defective=counts.lost,
        )  # fmt: skip

    def _keep_beating(self) -> None:
        while not self._closed.wait(BEAT_S):
            if self._service.alive:
                self._beat = following(self._beat)

    def _keep_up(self) -> None:
        failing = False
        while not self._closed.is_set():
            self._work.wait(RETRY_S if failing else None)
            self._work.clear()
            was_failing, failing = failing, False
            # Stations first: a tray that was announced before a Start is known when that is obeyed.
            for catch_up in (*(station.catch_up for station in self._stations.values()), self._commands.catch_up):
                try:
                    catch_up()
                except StorageFailure as failure:
                    if not (was_failing or failing):
                        log.error("the line's handshake waits for the disk", cause=str(failure))
                    failing = True
                except Exception:
                    log.exception("the line's handshake failed, and will try again")
                    failing = True


@contextmanager
def open_plc(service: Service) -> Iterator[Plc | None]:
    """None for a rig that is in no line."""
    if service.rig.line is None:
        yield None
        return
    with closing(Plc(service)) as plc:
        yield plc
