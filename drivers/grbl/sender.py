"""All that the driver decides: what to say next, when it is done, and when it has gone wrong."""

from collections.abc import Sequence

import structlog

from drivers.board import BoardStatus, Setting
from drivers.faults import BoardFault, Halted, LinkDown, Misconfigured, Misplaced, NotReady, Silence
from drivers.grbl import codes, startup
from drivers.grbl.jobs import Job, Jobs, Purpose
from drivers.grbl.positioner import Positioner
from drivers.grbl.replies import Banner, Error, Junk, Reply, ReplyReader, Report
from drivers.grbl.settings import BoardSettings
from drivers.grbl.wire import Script, Wire
from drivers.mechanics import Input, Mechanics
from drivers.motion import Motion, Position

log = structlog.get_logger()


class Sender:
    """Feed it with `advance`, and write out `outgoing`. It never waits, and it is not safe between threads."""

    def __init__(self, mechanics: Mechanics, silence_s: float) -> None:
        self._mechanics = mechanics
        self._reader = ReplyReader()
        self._wire = Wire(silence_s)
        self._positioner = Positioner(self._wire, mechanics)
        self._jobs = Jobs()
        self._banner = ""
        self._connected = False
        self._fault: BoardFault | None = None
        self._stopped: BoardFault | None = _not_connected()  # why nothing can be done before a `connect`
        self._barred = False
        self.settings: tuple[Setting, ...] = ()

    @property
    def outgoing(self) -> bytearray:
        return self._wire.outgoing

    @property
    def status(self) -> BoardStatus:
        head, hold = self._positioner, self._wire.hold
        return BoardStatus(
            connected=self._connected,
            firmware=head.settings.firmware,
            homed=head.homed,
            position=head.position,
            holding=hold.in_force,
            held=hold.at_rest,
            sensor=head.sensor,
            fault=self._fault,
        )

    @property
    def cancelling(self) -> bool:
        return self._jobs.doing(Purpose.CANCEL)

    def plug_sensor(self, number: int) -> Input | None:
        return self._mechanics.grippers[number].plug_sensor

    # What happens on the link.

    def advance(self, elapsed_s: float, data: bytes = b"") -> None:
        self._wire.pass_time(elapsed_s)
        for reply in self._reader.read(data):
            self._step(reply)
        self._step(None)
        self._wire.poll_if_due()

    def fail(self, fault: BoardFault) -> None:
        if self._jobs.doing(Purpose.STOP):
            self._jobs.drop(fault, Purpose.STOP)
            return
        connecting = self._jobs.doing(Purpose.CONNECT)
        self._connected = self._connected or (connecting and not isinstance(fault, Silence))
        self._record(fault, replace=connecting)
        self._stop(self._fault or fault)

    def link_closed(self, fault: BoardFault | None) -> None:
        """With no fault if the port was closed on purpose. One that cannot be opened is reported here too."""
        if fault:
            self._record(fault, replace=not self._connected or self._jobs.doing(Purpose.CONNECT))
        self._abandon(self._fault or _not_connected())
        self.outgoing.clear()
        self._reader, self._banner = ReplyReader(), ""
        self._connected = self._positioner.sensor = False
        self._positioner.position, self._positioner.offset, self._positioner.settings = None, None, BoardSettings()

    # What the controller asks.

    def connect(self) -> Job:
        trusted = self._positioner.position if self._positioner.homed and not self._positioner.busy else None
        self._abandon(self._stopped or Halted("The queued motion was dropped, to connect to the board."))
        return self._start(self._connect(trusted), Purpose.CONNECT)

    def home(self) -> Job:
        self._require_motion()
        for setting in self.settings:
            if setting.essential and not setting.agrees:
                raise Misconfigured(
                    f'The board\'s setting {setting.key} ({setting.meaning}) is "{setting.actual}", '
                    f'but the rig needs "{setting.wanted}".',
                    setting.advice,
                )
        return self._start(self._positioner.home(), Purpose.MOVE)

    def send(self, steps: Sequence[Motion]) -> None:
        self._require_homed()
        self._start(self._positioner.run(self._positioner.plan(list(steps))), Purpose.MOVE)

    def confirm(self) -> Job:
        self._require_homed()
        return self._start(self._positioner.confirm(), Purpose.MOVE)

    def jog(self, to: Position, speed_mm_s: float) -> Job:
        self._require_homed()
        self._start(self._positioner.run([self._positioner.plan_jog(to, speed_mm_s)]), Purpose.MOVE)
        return self.confirm()

    def write_settings(self) -> Job:
        if self._stopped:
            raise self._stopped.with_traceback(None)
        return self._start(self._write_settings(), Purpose.CONFIGURE)

    def refit(self, mechanics: Mechanics) -> None:
        self._mechanics = mechanics
        self._positioner.refit(mechanics)

    def hold(self) -> None:
        if not self._wire.hold.in_force:
            self._wire.hold.begin(signal=self._steering)
            self._wire.poll_unless_asked()

    def resume(self) -> None:
        if self._wire.hold.in_force:
            self._wire.hold.end()
            self._wire.poll_unless_asked()
            self._wire.expect_motion(self._positioner.braking_s())  # stopping and starting again is not in any estimate

    def halt(self) -> None:
        self._barred = True
        self._wire.hold.forget()
        if not self._stopped:
            self._stop(Halted("The rig was halted."))

    def cancel(self) -> None:
        self._barred = True
        if not self._steering:
            self._wire.hold.forget()
        elif self._positioner.busy:
            script = self._cancel(homing=self._wire.homing)
            self._wire.hold.forget()
            self._jobs.drop(_cancelled())
            self._start(script, Purpose.CANCEL)
        else:  # The board has nothing to drop, so it is spared the reset that would switch the gripper off.
            self._jobs.drop(_cancelled(), Purpose.MOVE)
            self._positioner.forget_queue()
            self.resume()

    def allow_motion(self) -> None:
        self._barred = False

    def leave(self) -> Job:
        """Make it safe to close the port."""
        homing, moving = self._wire.homing, self._positioner.busy and not self._wire.hold.at_rest
        self._abandon(Halted("The connection to the board was closed."))
        return self._start(startup.leave(self._wire, homing=homing, moving=moving), Purpose.STOP)

    # The procedures.

    def _connect(self, trusted: Position | None) -> Script[None]:
        wire, head = self._wire, self._positioner
        with wire.restart():
            if (yield from startup.wake(wire)).moving:
                yield from startup.brake(wire)
            report = yield from startup.reset(wire)
        yield from self._read_settings()
        position = yield from head.locate()
        if trusted and report.state == "Idle" and head.is_near(position, trusted):
            yield from head.take_up_position()
            head.homed = not self._barred
        self._connected, self._fault, self._stopped = True, None, None

    def _read_settings(self) -> Script[None]:
        self._positioner.settings = yield from startup.read_settings(self._wire, self._banner)
        self.settings = self._positioner.settings.compared_with(self._mechanics)
        for row in self.settings:
            if not row.agrees:
                log.warning("board setting differs", key=row.key, actual=row.actual, wanted=row.wanted, why=row.advice)

    def _write_settings(self) -> Script[None]:
        yield from self._positioner.finish()
        for row in self.settings:
            if not row.agrees:
                self._positioner.homed = False
                yield from startup.write_setting(self._wire, row)
        yield from self._read_settings()
        yield from self._positioner.locate()

    def _cancel(self, *, homing: bool) -> Script[None]:
        wire, head = self._wire, self._positioner
        if not homing:
            yield from startup.brake(wire, head.braking_s())
        with wire.restart():
            report = yield from startup.reset(wire)
        head.was_reset()
        if head.homed and report.state != "Idle":
            raise Misplaced("The board lost its position while the head was being stopped.")
        if head.homed:
            yield from head.take_up_position()

    # The queue, and faults.

    @property
    def _steering(self) -> bool:
        """The board should be doing exactly what it was sent, and holds are passed on to it."""
        return not self._stopped and not self.cancelling

    def _require_motion(self) -> None:
        if self._fault:
            raise self._fault.with_traceback(None)
        if self._barred or self.cancelling:
            raise _cancelled()
        if self._stopped:
            raise self._stopped.with_traceback(None)

    def _require_homed(self) -> None:
        self._require_motion()
        if not self._positioner.homed:
            raise NotReady("The rig has not been homed, so its position is not known.")

    def _start(self, script: Script[None], purpose: Purpose) -> Job:
        job = self._jobs.add(script, purpose)
        self._step(None)
        return job

    def _step(self, reply: Reply | None) -> None:
        try:
            if reply:
                self._note(reply)
            if not self._stopped or self._jobs.doing(Purpose.CONNECT):
                self._watch(reply)
            self._jobs.feed(reply, lambda: self.status)
        except BoardFault as fault:
            self.fail(fault)

    def _note(self, reply: Reply) -> None:
        self._wire.hear(reply)
        match reply:
            case Report():
                self._positioner.see(reply)
            case Banner(text):
                self._banner, self._positioner.offset = text, None
            case Junk(text):
                log.debug("unreadable bytes from the board", text=ascii(text[:80]))

    def _watch(self, reply: Reply | None) -> None:
        wire, head = self._wire, self._positioner
        if reply is None:
            wire.check_alive()
        elif not wire.restarting and not (wire.optional and isinstance(reply, Error)):
            if fault := codes.fault_in(reply, wire.last_line, head.settings.firmware, homed=head.homed):
                raise fault
            if isinstance(reply, Report) and self._steering:
                head.check_still()
                wire.steer_hold(reply)

    def _record(self, fault: BoardFault, *, replace: bool) -> None:
        # A connection that keeps failing in the same way is no news.
        if self._fault is None or (replace and (fault.kind, str(fault)) != (self._fault.kind, str(self._fault))):
            log.warning("board fault", kind=fault.kind, cause=str(fault))
            self._fault = fault

    def _stop(self, why: BoardFault) -> None:
        self.outgoing.clear()  # a line that was about to follow must not
        self._abandon(why)
        self._start(startup.stop_dead(self._wire), Purpose.STOP)

    def _abandon(self, why: BoardFault) -> None:
        self._jobs.drop(why)
        self._stopped, self._positioner.homed = why, False
        self._positioner.was_reset()
        self._wire.start_afresh()


def _cancelled() -> Halted:
    return Halted("The motion was stopped on request.")


def _not_connected() -> LinkDown:
    return LinkDown("The board is not connected.", "Check the board's power and its USB cable.")
