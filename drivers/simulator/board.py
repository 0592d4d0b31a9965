"""The simulated machine, run in a thread behind a pseudo-terminal."""

import os
import select
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Self

from drivers.mechanics import Mechanics
from drivers.motion import Position
from drivers.simulator.flavours import Flavour
from drivers.simulator.gantry import Stretch
from drivers.simulator.head import GripperEvent, LiftEvent
from drivers.simulator.mishaps import Mishap
from drivers.simulator.pacer import Pacer, checked_speed
from drivers.simulator.simulation import Settings, Simulation
from drivers.simulator.terminal import Terminal

# pyserial empties its input just after opening. At high speed the banner would be there already, and go with it.
_OPENING_S = 0.02


class SimulatedBoard:
    """A Grbl board with a rig attached, for as long as the `with` block lasts.

    Callbacks run in the board's thread, before the reply that follows them goes out. If one raises, the port
    disappears and the exception comes out of the `with` block.

    Args:
        speed: How many times as fast the board's own work runs. Its waits for the host are not sped up.
        link: Where to keep a symlink to the port; a private path by default. Only a stale link is ever replaced.
        on_gripper: Called at each change of a gripper, whatever its cause.
        on_move: Called for each straight piece travelled. A lift counts as down from its command until `raise_s`
            after the next.
        on_lift: Called when a lift starts down.
        flavour: The firmware. By default, that of `mechanics`.
        settings: Overrides, such as `{1: 25, 13: 1}`. The rest follow `mechanics`, with 40 steps/mm, homing and both
            limits on, and `$1=255`. `$44` to `$46` give the homing order of both grblHAL and FluidNC.
        reboot_on_open: Opening the port reboots the board, as on most Arduinos. Also an attribute.
        aux_ports: How many aux inputs and outputs the board has. By default, enough.
    """

    def __init__(
        self,
        mechanics: Mechanics,
        speed: float = 1.0,
        link: str | Path | None = None,
        on_gripper: Callable[[GripperEvent], object] | None = None,
        on_move: Callable[[Stretch], object] | None = None,
        flavour: Flavour | None = None,
        settings: Settings | None = None,
        reboot_on_open: bool = True,
        *,
        on_lift: Callable[[LiftEvent], object] | None = None,
        aux_ports: tuple[int, int] | None = None,
    ) -> None:
        self.reboot_on_open = reboot_on_open
        self._simulation = Simulation(mechanics, flavour, settings, aux_ports)
        self._head = self._simulation.gantry.head
        self._head.on_gripper, self._head.on_lift, self._simulation.gantry.on_move = on_gripper, on_lift, on_move
        self._pacer = Pacer(self._simulation, speed, time.monotonic())
        self._link = Path(link).absolute() if link else None
        self._terminal: Terminal | None = None
        self._requests: deque[tuple[Callable[[], None], threading.Event]] = deque()
        self._lock = threading.Lock()
        self._running = False
        self._failure: BaseException | None = None
        self._thread = threading.Thread(target=self._run, name="simulated board", daemon=True)

    def __enter__(self) -> Self:
        with ExitStack() as undo:
            self._link = self._link or Path(undo.enter_context(tempfile.TemporaryDirectory(prefix="grbl-"))) / "port"
            self._bell_fd, self._ring_fd = os.pipe()
            undo.callback(os.close, self._bell_fd)
            undo.callback(os.close, self._ring_fd)
            self._follow_cable()
            self._running = True
            self._thread.start()
            self._undo = undo.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._running = False
            os.write(self._ring_fd, b".")
        self._thread.join()
        self._undo.close()
        if self._failure:
            raise self._failure

    @property
    def port(self) -> str:
        if not self._link:
            raise RuntimeError("The simulated board has no port until its `with` block is entered.")
        return str(self._link)

    @property
    def position(self) -> Position:
        """Where the head really is, as of the last stretch that it travelled."""
        return self._simulation.gantry.position

    @property
    def moving(self) -> bool:
        """Whether the motors turn. Homing counts from its beginning to its end."""
        return self._simulation.moving

    @property
    def lying_in_wait(self) -> frozenset[Mishap]:
        """The mishaps that have been injected, and wait for a move, a line, an `ok` or a banner."""
        return self._simulation.lying_in_wait

    @property
    def gripper_closed(self) -> bool:
        return self._simulation.gantry.closed

    @property
    def plug_sensors(self) -> Callable[[int], bool]:
        """Whether the gripper of that number holds a plug. Until it is replaced, each does while it is closed."""
        return self._head.plug_sensors

    @plug_sensors.setter
    def plug_sensors(self, sensors: Callable[[int], bool]) -> None:
        self._head.plug_sensors = sensors

    @property
    def plug_sensor(self) -> Callable[[], bool]:
        """That of gripper 1."""
        return partial(self.plug_sensors, 1)

    @plug_sensor.setter
    def plug_sensor(self, sensor: Callable[[], bool]) -> None:
        others = self.plug_sensors
        self.plug_sensors = lambda number: sensor() if number == 1 else others(number)

    def clock_s(self) -> float:
        if threading.current_thread() is self._thread:
            return self._simulation.timeline.now_s
        return self._pacer.clock_s(time.monotonic())

    def inject(self, mishap: Mishap, number: int = 1) -> None:
        """From any thread; it has struck on return. From a callback, it strikes at that callback's simulated time.

        `number` is the gripper's, for a mishap at a lift or a plug sensor.
        """
        if number not in self._head.closed:
            raise ValueError(f"The head has no gripper {number}.")
        self._have_done(partial(self._simulation.inject, Mishap(mishap), number))

    def set_speed(self, speed: float) -> None:
        """From any thread or a callback, as `inject` is."""
        self._have_done(partial(self._pacer.set_speed, checked_speed(speed)))

    def _have_done(self, action: Callable[[], None]) -> None:
        if threading.current_thread() is self._thread:
            action()
            return
        done = threading.Event()
        with self._lock:
            if not self._running:
                raise RuntimeError("The simulated board is not running.") from self._failure
            self._requests.append((action, done))
            os.write(self._ring_fd, b".")
        done.wait()

    def _run(self) -> None:
        try:
            while self._running:
                self._turn()
        except BaseException as failure:
            self._failure = failure
        finally:
            with self._lock:
                self._running = False
            self._simulation.wire.plugged = False
            self._follow_cable()
            for _, done in self._requests:
                done.set()

    def _turn(self) -> None:
        ready = self._wait(self._pacer.patience_s(time.monotonic()))
        self._pacer.catch_up(time.monotonic(), host_spoke=bool(ready))
        if self._terminal:
            self._exchange(self._terminal, ready)
        self._follow_cable()
        if self._bell_fd in ready:
            os.read(self._bell_fd, 4096)
            self._serve_requests()

    def _wait(self, timeout_s: float | None) -> list[int]:
        watched = [self._bell_fd]
        if self._terminal and not self._simulation.wire.congested:
            watched.append(self._terminal.fd)
        if self._terminal and self._terminal.visits_fd is not None:
            watched.append(self._terminal.visits_fd)
        # Of Python's ways to wait, only `select` takes less than a whole millisecond.
        return select.select(watched, [], [], timeout_s)[0]

    def _exchange(self, terminal: Terminal, ready: list[int]) -> None:
        opened = terminal.visits_fd in ready and terminal.count_visits()
        output = self._simulation.read()
        if not opened:
            terminal.write(output)
        if terminal.fd in ready:
            self._simulation.write(terminal.read())
        if opened and self.reboot_on_open:
            self._simulation.inject(Mishap.POWER_CYCLE)
            time.sleep(_OPENING_S)

    def _serve_requests(self) -> None:
        while self._requests:
            action, done = self._requests[0]
            action()
            self._simulation.advance(self._simulation.timeline.now_s)
            self._follow_cable()
            self._requests.popleft()
            done.set()

    def _follow_cable(self) -> None:
        if self._simulation.wire.plugged and not self._terminal:
            self._terminal = Terminal(Path(self.port))
        elif self._terminal and not self._simulation.wire.plugged:
            self._terminal.close()
            self._terminal = None
