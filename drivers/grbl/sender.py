"""All that the driver decides: what to say next, when it is done, and when it has gone wrong."""

from collections.abc import Iterable, Mapping, Sequence

from drivers.board import BoardStatus, Setting
from drivers.faults import BoardFault, DoorOpened, Halted, LinkDown, NotReady, Silence
from drivers.grbl import codes, interlocks, startup
from drivers.grbl.background_log import BackgroundLog
from drivers.grbl.door import Door
from drivers.grbl.jobs import Job, Jobs, Purpose
from drivers.grbl.positioner import Positioner
from drivers.grbl.procedures import Procedures
from drivers.grbl.replies import Banner, Error, Junk, Reply, ReplyReader, Report
from drivers.grbl.settings import BoardSettings
from drivers.grbl.wire import Script, Wire
from drivers.mechanics import Mechanics
from drivers.motion import Grip, Motion, Position, Release


class Sender:
    """Feed it with `advance`, and write out `outgoing`. It never waits, and it is not safe between threads."""

    def __init__(self, mechanics: Mechanics, silence_s: float) -> None:
        self.log = BackgroundLog()
        self._reader = ReplyReader()
        self._wire = Wire(silence_s)
        self._positioner = Positioner(self._wire, mechanics)
        self._interlocks = interlocks.Interlocks()
        self.procedures = Procedures(self._wire, self._positioner, self._interlocks, self.log)
        self._jobs = Jobs()
        self._door = Door(self._interlocks, self._jobs, self._positioner, self.procedures)
        self._connected = False
        self._fault: BoardFault | None = None
        self._stopped: BoardFault | None = _not_connected()  # why nothing can be done before a `connect`
        self._barred = False
        self.stop_seen = ""  # by the last `await_stop`

    @property
    def settings(self) -> Sequence[Setting]:
        return self.procedures.settings

    @property
    def patience_s(self) -> float:
        """How soon `advance` is needed, even if the board says nothing."""
        return self._wire.next_poll_in_s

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
            position=head.tracker.position,
            holding=hold.in_force,
            held=hold.at_rest,
            sensor=head.sensors.probe,
            plugs=head.sensors.plugs,
            raised=head.sensors.raised,
            door_open=self._door.is_open,
            stop_input=self._interlocks.active,
            homing_order_known=head.settings.tells_homing_order,
            fault=self._fault,
        )

    @property
    def cancelling(self) -> bool:
        return self._jobs.doing(Purpose.CANCEL)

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
        self._reader, self._connected, self.procedures.banner = ReplyReader(), False, ""
        head = self._positioner
        head.tracker.position = head.tracker.offset = None
        head.use(BoardSettings())
        head.sensors.forget()
        self._interlocks.forget()

    # What the controller asks.

    def connect(self) -> Job:
        head = self._positioner
        trusted = head.tracker.position if head.homed and not head.busy else None
        self._abandon(self._stopped or Halted("The queued motion was dropped, to connect to the board."))
        return self._start(self._connect(trusted), Purpose.CONNECT)

    def home(self) -> Job:
        self._require_motion()
        self.procedures.require_essentials()
        return self._carry_out(self.procedures.home(), Purpose.MOVE)

    def send(self, steps: Sequence[Motion]) -> None:
        self._require_homed()
        self._carry_out(self._positioner.run(self._positioner.plan(steps)), Purpose.MOVE)

    def confirm(self) -> Job:
        self._require_homed()
        return self._carry_out(self._positioner.confirm(), Purpose.READ)

    def confirm_approach(self) -> Job:
        self._require_homed()
        return self._carry_out(self._positioner.approach(), Purpose.READ)

    def work(self, step: Grip | Release, then: Sequence[Motion]) -> Job:
        self._require_homed()
        head = self._positioner
        switch, *following = head.plan([step, *then])
        job = self._carry_out(head.run([switch]), Purpose.MOVE)
        self._carry_out(head.run(following), Purpose.MOVE)
        return job

    def read_plugs(self, grippers: Iterable[int]) -> Job:
        self._require_homed()
        return self._carry_out(self._positioner.sensors.read_plugs(grippers), Purpose.READ)

    def read_sensors(self) -> Job:
        if self._positioner.sensors.need_unlocking:
            self._require_homed()
        self._require_connection()
        return self._carry_out(self.procedures.read_sensors(), Purpose.READ)

    def await_stop(self, within_s: float) -> Job:
        self._require_connection()
        self._interlocks.require_released()
        if self._positioner.busy or self._jobs.any_for(Purpose.MOVE):
            raise NotReady("The emergency stop is tested only with the head at rest.")
        return self._carry_out(self._wire.pause(within_s), Purpose.AWAIT_STOP)

    def jog(self, to: Position, speed_mm_s: float) -> Job:
        self._require_homed()
        self._carry_out(self._positioner.run(self._positioner.plan_jog(to, speed_mm_s)), Purpose.MOVE)
        return self.confirm()

    def write_settings(self, values: Mapping[str, str] | None = None) -> Job:
        self._require_connection()
        return self._carry_out(self.procedures.write_settings(values), Purpose.CONFIGURE)

    def refit(self, mechanics: Mechanics) -> None:
        self._positioner.refit(mechanics)

    def allow_door(self, allowed: bool) -> None:
        self._door.allowed = allowed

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
            script = self.procedures.cancel(during_homing=self._wire.homing)
            self._wire.hold.forget()
            self._jobs.drop(_cancelled())
            self._start(script, Purpose.CANCEL)
        else:  # The board has nothing to drop, so it is spared the reset that would switch the gripper off.
            self._jobs.drop(_cancelled(), Purpose.MOVE, Purpose.READ, Purpose.AWAIT_STOP)
            self._positioner.go_on_from(self._positioner.sent)
            self.resume()

    def allow_motion(self) -> None:
        self._barred = False

    def leave(self) -> Job:
        """Make it safe to close the port."""
        homing, moving = self._wire.homing, self._positioner.busy and not self._wire.hold.at_rest
        self._abandon(Halted("The connection to the board was closed."))
        return self._start(startup.leave(self._wire, homing=homing, moving=moving), Purpose.STOP)

    # Connecting.

    def _connect(self, trusted: Position | None) -> Script[None]:
        door = self._door
        door.delays_connecting = not (yield from self.procedures.connect(trusted, door_allowed=door.allowed))
        self._positioner.homed &= not self._barred
        self._connected, self._fault, self._stopped = True, None, None
        if door.delays_connecting:
            self._jobs.add(self._connect_when_shut(trusted), Purpose.CONNECT)

    def _connect_when_shut(self, trusted: Position | None) -> Script[None]:
        yield from self._door.until_shut()
        yield from self._connect(None if self._positioner.mechanics.door_cuts_power else trusted)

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
        self._require_connection()
        self._interlocks.require_released()

    def _require_connection(self) -> None:
        if self._stopped:
            raise self._stopped.with_traceback(None)
        if self._door.is_open:
            raise interlocks.refusal("door")

    def _require_homed(self) -> None:
        self._require_motion()
        if not self._positioner.homed:
            raise NotReady("The rig has not been homed, so its position is not known.")

    def _carry_out(self, script: Script[None], purpose: Purpose) -> Job:
        self._door.leave_first()
        return self._start(script, purpose)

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
        self._positioner.hear(reply)
        self._interlocks.hear(reply)
        match reply:
            case Banner(text):
                self.procedures.banner, self._positioner.tracker.offset = text, None
            case Junk(text):
                self.log.write("debug", "unreadable bytes from the board", text=ascii(text[:80]))

    def _watch(self, reply: Reply | None) -> None:
        wire, head = self._wire, self._positioner
        if reply is None:
            wire.check_alive()
        elif wire.restarting or (wire.optional and isinstance(reply, Error)):
            return
        elif self._jobs.doing(Purpose.AWAIT_STOP) and (name := interlocks.stop_in(reply, head.settings.family)):
            self.stop_seen = name
            self._stop(Halted("The emergency stop was tested."))
        else:
            fault = codes.fault_in(reply, wire.last_line, head.settings.firmware, homed=head.homed)
            routine = self._door.takes_as_routine(reply, lambda: self._connect(None))
            if fault and not (routine and isinstance(fault, DoorOpened)):
                raise fault
            if isinstance(reply, Report) and self._steering:
                if head.homed and head.tracker.strays():
                    wire.poll()
                wire.steer_hold(reply)

    def _record(self, fault: BoardFault, *, replace: bool) -> None:
        # A connection that keeps failing in the same way is no news.
        if self._fault is None or (replace and (fault.kind, str(fault)) != (self._fault.kind, str(self._fault))):
            self.log.write("warning", "board fault", kind=fault.kind, cause=str(fault))
            self._fault = fault

    def _stop(self, why: BoardFault) -> None:
        self.outgoing.clear()  # a line that was about to follow must not
        self._abandon(why)
        self._start(startup.stop_dead(self._wire), Purpose.STOP)

    def _abandon(self, why: BoardFault) -> None:
        self._jobs.drop(why)
        self._stopped, self._positioner.homed = why, False
        self._positioner.was_reset()
        self._door.forget()
        self._wire.start_afresh()


def _cancelled() -> Halted:
    return Halted("The motion was stopped on request.")


def _not_connected() -> LinkDown:
    return LinkDown("The board is not connected.", "Check the board's power and its USB cable.")
