"""Joins the sender to a serial port, a clock and a thread."""

import os
import select
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from drivers.board import BoardStatus, Setting
from drivers.faults import BoardFault, Halted, LinkDown, Silence
from drivers.grbl import identity
from drivers.grbl.jobs import Job
from drivers.grbl.link import Link
from drivers.grbl.sender import Sender
from drivers.mechanics import Mechanics
from drivers.motion import Grip, Motion, Position, Release

_TICK_S = 0.02  # only polls and time-outs wait for a tick; replies and calls are acted on at once
_LONGEST_TICK_S = 0.1  # beyond this it was the host that stalled, which must not count against the board
_STUCK_S = 5.0


class GrblBoard:
    """A `Board` that speaks Grbl.

    One thread reads the port, keeps time, closes the port and calls `on_change`, with no lock held. Writes never
    block, so whichever thread causes one makes it: a hold does not wait for `on_change` to return.
    """

    def __init__(
        self,
        port: str,
        baud: int,
        mechanics: Mechanics,
        *,
        on_change: Callable[[BoardStatus], None] | None = None,
        silence_s: float = 2.0,
    ) -> None:
        self._port, self._baud = port, baud
        self._on_change = on_change
        self._sender = Sender(mechanics, silence_s)
        self._changed = threading.Condition()
        self._link: Link | None = None
        self._disconnecting = False
        self._opening = threading.Lock()  # so that the port is opened before `close` begins, or not at all
        self._closed = False
        self._closing = False  # the port's thread is to end
        self._thread: threading.Thread | None = None
        self._wake_fd: int | None = None
        self._turned_s = time.monotonic()
        self._announced = BoardStatus()
        self._awaited: list[Callable[[], bool]] = []

    @property
    def status(self) -> BoardStatus:
        with self._changed:
            return self._sender.status

    @property
    def settings(self) -> Sequence[Setting]:
        return self._sender.settings

    @property
    def identity(self) -> Mapping[str, str]:
        return self._sender.procedures.identity

    def meaning(self, key: str) -> str:
        return identity.meaning(key)

    @property
    def alive(self) -> bool:
        return self._link is None or time.monotonic() - self._turned_s < _STUCK_S

    def connect(self) -> None:
        with self._opening:
            self._require_unclosed()
            link = self._link or self._open()
        for last_try in (False, True):
            try:
                self._carry_out(self._begin_connecting)
            except Silence:
                with self._changed:
                    if last_try or link is not self._link or not link.flip_dtr():
                        self._disconnect()  # opening the port afresh reboots a hung Arduino
                        raise
            else:
                return

    def home(self) -> None:
        self._carry_out(self._sender.home)

    def confirm(self) -> BoardStatus:
        return self._carry_out(self._sender.confirm)

    def confirm_approach(self) -> None:
        self._carry_out(self._sender.confirm_approach)

    def work(self, step: Grip | Release, then: Sequence[Motion]) -> None:
        self._carry_out(lambda: self._sender.work(step, then))

    def read_plugs(self, grippers: Iterable[int]) -> dict[int, bool]:
        numbers = list(grippers)
        plugs = self._carry_out(lambda: self._sender.read_plugs(numbers)).plugs
        return {number: plugs[number] for number in numbers if number in plugs}

    def read_sensors(self) -> BoardStatus:
        return self._carry_out(self._sender.read_sensors)

    def await_stop(self, within_s: float) -> str:
        self._sender.stop_seen = ""
        try:
            self._carry_out(lambda: self._sender.await_stop(within_s))
        except Halted:
            if not self._sender.stop_seen:
                raise
        return self._sender.stop_seen

    def jog(self, to: Position, speed_mm_s: float) -> None:
        self._carry_out(lambda: self._sender.jog(to, speed_mm_s))

    def write_settings(self, values: Mapping[str, str] | None = None) -> None:
        self._carry_out(lambda: self._sender.write_settings(values))

    def close(self) -> None:
        with self._opening:
            self._closed = True
        with suppress(BoardFault):
            self._carry_out(self._sender.leave)
        with self._changed:
            self._disconnect()
            thread, self._closing = self._thread, True
            self._wake()
        if thread:
            thread.join()
        self._sender.log.flush()

    def send(self, steps: Sequence[Motion]) -> None:
        with self._turn():
            self._sender.send(steps)

    def refit(self, mechanics: Mechanics) -> None:
        with self._turn():
            self._sender.refit(mechanics)

    def allow_door(self, allowed: bool) -> None:
        with self._turn():
            self._sender.allow_door(allowed)

    def hold(self) -> None:
        with self._turn():
            self._sender.hold()

    def resume(self) -> None:
        with self._turn():
            self._sender.resume()

    def halt(self) -> None:
        with self._turn():
            self._sender.halt()

    def cancel(self) -> None:
        with self._turn():
            self._sender.cancel()

    def allow_motion(self) -> None:
        with self._turn():
            self._sender.allow_motion()

    def _begin_connecting(self) -> Job:
        self._require_unclosed()
        return self._sender.connect()

    def _require_unclosed(self) -> None:
        """Connecting resets the board, which would drop the seedling that `close` leaves in a held gripper."""
        if self._closed:
            raise Halted("The connection to the board was closed.")

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """A caller's turn in the sender."""
        with self._changed:
            yield
            with suppress(LinkDown):  # the port's thread meets the same failure, and deals with it
                self._flush()
            self._release_waiters()
            if self._sender.status != self._announced:
                self._wake()

    def _carry_out(self, start: Callable[[], Job]) -> BoardStatus:
        sender = self._sender
        with self._changed:
            self._wait_for(lambda: not sender.cancelling)
            with self._turn():
                job = start()
                if self._link is None:  # nothing will answer
                    sender.link_closed(None)
            # A cancelled caller goes on waiting until the head is at rest.
            self._wait_for(lambda: job.outcome is not None and not sender.cancelling)
            if isinstance(job.outcome, BoardStatus):
                return job.outcome
            assert job.outcome is not None
            fault = sender.status.fault if isinstance(job.outcome, Halted) else None
            raise (fault or job.outcome).with_traceback(None)

    def _wait_for(self, done: Callable[[], bool]) -> None:
        self._awaited.append(done)
        try:
            self._changed.wait_for(done)
        finally:
            self._awaited.remove(done)

    def _release_waiters(self) -> None:
        # Waking a waiter for every reply would double the thread switches of a fast dry run.
        if any(done() for done in self._awaited):
            self._changed.notify_all()

    def _open(self) -> Link:
        try:
            link = Link(self._port, self._baud)
        except LinkDown as fault:
            with self._turn():
                self._start_thread()
                self._sender.link_closed(fault)
            raise
        with self._changed:
            self._link, self._turned_s = link, time.monotonic()
            self._sender.outgoing.clear()
            self._start_thread()
            self._wake()
        return link

    def _disconnect(self) -> None:
        self._disconnecting = self._link is not None
        self._wake()
        self._wait_for(lambda: self._link is None)

    def _start_thread(self) -> None:
        if self._thread is None:
            woken_fd, self._wake_fd = os.pipe()
            os.set_blocking(self._wake_fd, False)
            self._thread = threading.Thread(target=self._serve, args=(woken_fd,), name="grbl", daemon=True)
            self._thread.start()

    def _wake(self) -> None:
        if self._wake_fd is not None:
            with suppress(BlockingIOError):
                os.write(self._wake_fd, b".")

    def _flush(self) -> None:
        outgoing = self._sender.outgoing
        if outgoing and self._link:
            del outgoing[: self._link.write(outgoing)]

    def _serve(self, woken_fd: int) -> None:
        while not self._finished(woken_fd):
            link = self._link
            patience_s = min(_TICK_S, self._sender.patience_s) if link else None
            readable = _readable([woken_fd, link.fileno()] if link else [woken_fd], patience_s)
            if woken_fd in readable:
                os.read(woken_fd, 4096)
            before_s, self._turned_s = self._turned_s, time.monotonic()
            elapsed_s = min(self._turned_s - before_s, _LONGEST_TICK_S)
            with self._changed:
                if link:
                    self._service_port(link, elapsed_s, readable=link.fileno() in readable)
                self._release_waiters()
            self._announce()

    def _service_port(self, link: Link, elapsed_s: float, *, readable: bool) -> None:
        try:
            self._sender.advance(elapsed_s, link.read() if readable else b"")
            self._flush()
        except LinkDown as fault:
            self._let_go(link, fault)
        except Exception:
            self._sender.log.exception("the board driver failed")
            self._sender.fail(BoardFault("The board's driver has failed.", "Report this as a bug."))
        if self._disconnecting:
            self._let_go(link, None)

    def _let_go(self, link: Link, fault: BoardFault | None) -> None:
        link.close()
        self._link, self._disconnecting = None, False
        self._sender.link_closed(fault)

    def _announce(self) -> None:
        with self._changed:
            before, self._announced = self._announced, self._sender.status
        if self._on_change and self._announced != before:
            try:
                self._on_change(self._announced)
            except Exception:
                self._sender.log.exception("a listener to the board failed")

    def _finished(self, woken_fd: int) -> bool:
        with self._changed:
            if not self._closing or self._wake_fd is None:
                return False
            os.close(woken_fd)
            os.close(self._wake_fd)
            self._thread = self._wake_fd = None
            return True


def _readable(fds: list[int], timeout_s: float | None) -> set[int]:
    """By `poll`, because `select` fails on the high descriptors of a busy server."""
    poller = select.poll()
    for fd in fds:
        poller.register(fd, select.POLLIN)
    return {fd for fd, _ in poller.poll(None if timeout_s is None else timeout_s * 1000)}
