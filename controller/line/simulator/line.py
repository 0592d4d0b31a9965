"""The simulated line as a whole: the PLC's scan in one thread, and the camera in another."""

import queue
import threading
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future
from functools import partial
from typing import Self

from controller.choices import Command
from controller.errors import Failure
from controller.line.simulator.camera import Camera
from controller.line.simulator.conveyor import Event, LineTray, Mishap, Settings, Station, Step
from controller.line.simulator.link import Broken, Link
from controller.rig.line import Address
from controller.trays import Role

BLOCKS = {Role.TARGET: 10, Role.SUPPLY: 40}
NUMBERS = {"reset": 1, "start": 2, "stop": 3, "hold": 4, "unhold": 5, "abort": 8, "clear": 9}
RECONNECT_S = 0.2


class SimulatedLine:
    """Runs for as long as the `with` block lasts, and serves the stations that `trays` has.

    `clock` times the conveyor, and may be a simulated board's. The heartbeat, and the mishaps that stop it, keep to
    the wall clock, as the rig's watch on it does. `on_event` runs in the PLC's thread, before the rig is told of that
    step. If it raises, the line stops and the exception comes out of the `with` block. Its trays are not real, so it
    writes only to a dry run, unless `only_dry_runs` is false.
    """

    def __init__(
        self,
        address: Address,
        trays: Mapping[Role, Iterable[LineTray]],
        send_map: Callable[[LineTray], object],
        *,
        change_s: float = 4.0,
        mishap_s: float = 3.0,
        has_reader: bool = True,
        only_dry_runs: bool = True,
        clock: Callable[[], float] = time.monotonic,
        scan_s: float = 0.02,
        on_event: Callable[[Event], object] = lambda _: None,
    ) -> None:
        self._settings = Settings(change_s, mishap_s, has_reader)
        self._clock, self._scan_s, self._on_event = clock, scan_s, on_event
        self._link, self._camera = Link(address, only_dry_runs=only_dry_runs), Camera(trays, send_map)
        self._stations = {role: Station(role, self._settings, self._camera.graded[role], self._tell) for role in trays}
        self._mishaps: set[Mishap] = set()
        self._beat, self._beats_from = 0, 0.0
        self._orders: queue.SimpleQueue[tuple[int, Future[int]]] = queue.SimpleQueue()
        self._command = [0, 0]
        self._answer: Future[int] | None = None  # to the command that waits for its echo
        self._closed = threading.Event()
        self.failure: BaseException | None = None
        turns = {"simulated PLC": self._scan, "simulated camera": lambda: self._camera.turn(clock())}
        self._threads = [
            threading.Thread(target=partial(self._repeat, turn), name=name, daemon=True) for name, turn in turns.items()
        ]

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        for thread in self._threads:
            thread.join()
        self._link.close()
        if self.failure:
            raise self.failure

    def connect_to(self, address: Address) -> None:
        """For a service that has come back on another port."""
        self._link.address = address

    def inject(self, mishap: Mishap, role: Role = Role.TARGET) -> None:
        """From any thread or a callback. It strikes in the next scan, or at the next moment that it can."""
        match Mishap(mishap):
            case Mishap.LATE_MAP:
                self._camera.lagging.add(role)
            case Mishap.LOST_REPLY:
                self._link.loses_a_reply = True
            case Mishap.STOPPED_HEARTBEAT | Mishap.RESTART | Mishap.REPEATED_WRITE:
                self._mishaps.add(mishap)
            case _:
                self._stations[role].mishaps.add(mishap)

    def command(self, command: Command, timeout_s: float = 30.0) -> int:
        """Give it through the registers, and return its result. Not from a callback."""
        answer = Future[int]()
        self._orders.put((NUMBERS[command], answer))
        try:
            return answer.result(timeout_s)
        except TimeoutError:
            raise Failure(f"The rig has not answered the simulated PLC's {command}.") from None

    def _repeat(self, turn: Callable[[], None]) -> None:
        try:
            while not self._closed.wait(self._scan_s):
                try:
                    turn()
                except Broken:
                    self._closed.wait(RECONNECT_S)
        except BaseException as failure:
            self.failure = failure
            self._closed.set()

    def _scan(self) -> None:
        self._have_mishaps()
        if time.monotonic() >= self._beats_from:
            self._beat = (self._beat + 1) % 0x10000
            self._link.beat(self._beat)
        published = self._link.read(100, 46)
        self._write_stations()  # what a break has kept back, before the next step can hide it
        for role, station in self._stations.items():
            station.scan(self._clock(), published[BLOCKS[role] : BLOCKS[role] + 6])
        self._write_stations()
        self._give_commands(published)

    def _write_stations(self) -> None:
        for role, station in self._stations.items():
            self._link.write(BLOCKS[role], station.registers)

    def _give_commands(self, published: Sequence[int]) -> None:
        ack, result = published[4:6]
        self._link.write(1, self._command)
        if self._answer and ack == self._command[1]:
            self._answer.set_result(result)
            self._answer = None
        if not (self._answer or self._orders.empty()):
            number, self._answer = self._orders.get()
            self._command = [number, (self._command[1] or ack) % 0xFFFF + 1]
            self._link.write(1, self._command)

    def _have_mishaps(self) -> None:
        while self._mishaps:
            match self._mishaps.pop():
                case Mishap.STOPPED_HEARTBEAT:
                    self._beats_from = time.monotonic() + self._settings.mishap_s
                case Mishap.REPEATED_WRITE:
                    self._link.repeat()
                case Mishap.RESTART:
                    self._restart()

    def _restart(self) -> None:
        """Its clamps stay shut, and it finds its trays again in retained memory, but only after its first scan."""
        self._link.close()
        self._closed.wait(self._settings.mishap_s)
        self._beat = 0
        self._link.write(1, [0, 0])
        for role, station in self._stations.items():
            _, in_place, *barcode = station.registers
            self._link.write(BLOCKS[role], [0, in_place, *[0] * len(barcode)])

    def _tell(self, event: Event) -> None:
        if event.step is Step.CLAMPED:
            self._camera.note_clamped(event.tray, event.t_s + self._settings.mishap_s)
        self._on_event(event)
