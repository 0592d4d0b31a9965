"""The firmware's state, and how real-time commands change it.

Grbl is one program that waits in loops while interrupts raise flags. Here that program is a generator, resumed after
every event, and a bare `yield` is one turn of such a loop. Flags are acted on only in `attend`, as in Grbl, from which
its oddities follow: reports that lag in a dwell, lines unanswered in a hold, an `ok` for a line that a reset cut short.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from enum import Enum, auto

from drivers.simulator.codes import Aborted, Alarm, State
from drivers.simulator.eeprom import Eeprom, Key
from drivers.simulator.flavours import Dialect
from drivers.simulator.gantry import Gantry
from drivers.simulator.mishaps import ArmedMishaps
from drivers.simulator.modes import Modes
from drivers.simulator.outputs import Outputs
from drivers.simulator.steppers import Steppers
from drivers.simulator.timeline import Timeline
from drivers.simulator.wire import BYTE_S, Wire

Task = Generator[None, None, None]

_ALARM_PAUSE_S = 0.5
_DWELL_STEP_S = 0.05
_SPIN_UP_S, _COOLANT_S = 4.0, 1.0  # after the door
_EEPROM_BYTE_S = 0.0034
_CRITICAL = {
    Alarm.HARD_LIMIT: "[MSG:Reset to continue]",
    Alarm.SOFT_LIMIT: "[MSG:Reset to continue]",
    Alarm.EMERGENCY_STOP: "[MSG:Emergency stop - clear, then reset to continue]",
    Alarm.HARD_STOP: "[MSG:ERR: Reset to continue]",
    Alarm.MOTOR_FAULT: "[MSG:Motor fault - clear, then reset to continue]",
}


@dataclass(frozen=True)
class Hardware:
    """All that outlasts a power cycle."""

    timeline: Timeline
    wire: Wire
    eeprom: Eeprom
    gantry: Gantry
    dialect: Dialect
    armed: ArmedMishaps


class Signal(Enum):
    RESET = auto()
    REPORT = auto()
    HOLD = auto()
    START = auto()
    DOOR = auto()
    CANCEL_JOG = auto()
    SLEEP = auto()
    AT_REST = auto()
    TOGGLE_FLOOD = auto()


class Pause(Enum):
    BRAKING = auto()
    STILL = auto()
    SWITCHED_OFF = auto()
    RESTORING = auto()


class Core:
    def __init__(self, hardware: Hardware, report: Callable[[], str]) -> None:
        self.timeline, self.wire, self.eeprom = hardware.timeline, hardware.wire, hardware.eeprom
        self.gantry, self.dialect, self.armed = hardware.gantry, hardware.dialect, hardware.armed
        self._report = report
        self.steppers = Steppers(self.timeline, self.eeprom, self.gantry, self._on_rest, self._on_switch)
        self.on_homing_switch: Callable[[int], None] = lambda axis: None
        self.state = State.STARTING
        self.outputs = Outputs()
        self.homed = False
        self.forget()

    def forget(self) -> None:
        """All that a reset clears. The position and an alarm state survive it."""
        self.signals: set[Signal] = set()
        self.received = bytearray()
        self.alarm: Alarm | None = None
        self.pause: Pause | None = None
        self.deaf_until_s = self.timeline.now_s
        self.offset_due_in = self.overrides_due_in = 0  # reports
        self.spindle_percent = self.steppers.feed_percent = self.steppers.rapid_percent = 100
        self._after_braking: State | None = None
        self._release_s = 0.0
        self.steppers.clear()
        self.modes = Modes(target=self.steppers.position, outputs=Outputs(pins=self.outputs.pins))
        self.last_input: int | None = None  # what M66 read

    # Interrupts, which act whatever the program is doing.

    def reset(self) -> None:
        if Signal.RESET in self.signals:
            return
        self.signals.add(Signal.RESET)
        if self.state is State.HOME:
            self.alarm = self.alarm or Alarm.RESET_IN_HOMING
        elif self.state in (State.RUN, State.JOG) or self.pause is Pause.BRAKING:
            self.alarm = Alarm.RESET_IN_MOTION
            # An alarm releases even motors that are set to stay on, and then $1=255 does mean 255 ms.
            self._release_s = self.eeprom[Key.IDLE_DELAY_MS] / 1000
        self.steppers.clear(slipping=True)
        self.switch(Outputs(pins=self.outputs.pins) if self.dialect.aux_survives_reset else Outputs())
        # A line that is just being read switches its own aux output, and must not bring back the others.
        self.modes.outputs = replace(self.modes.outputs, pins=self.outputs.pins)

    def trip(self, alarm: Alarm) -> None:
        self.reset()
        self.alarm = alarm

    def hit_limit(self) -> None:
        if (
            self.eeprom[Key.HARD_LIMITS]
            and self.state not in (State.ALARM, State.HOME, State.STARTING)
            and not self.alarm
        ):
            self.trip(Alarm.HARD_LIMIT)

    def _on_rest(self) -> None:
        self.signals.add(Signal.AT_REST)

    def _on_switch(self, axis: int) -> None:
        if self.state is State.HOME:
            self.on_homing_switch(axis)
        else:
            self.hit_limit()

    def switch(self, outputs: Outputs) -> None:
        self.steppers.settle()
        if replace(outputs, pins=self.outputs.pins) != self.outputs or outputs == self.outputs:
            self.overrides_due_in = 0
        self.outputs = outputs
        for raised_s in self.gantry.head.drive(outputs, self.gantry.position):
            self.timeline.at(raised_s, self.steppers.settle)  # so that no stretch has a lift both down and up

    # Ways of waiting.

    def sleep(self, seconds: float, unless: Callable[[], object] = lambda: False) -> Task:
        """Wait without attending to anything."""
        end_s = self.timeline.now_s + seconds
        if seconds > 0:
            timer = self.timeline.at(end_s)
            try:
                while self.timeline.now_s < end_s and not unless():
                    yield
            finally:
                timer.cancel()

    def dwell(
        self, seconds: float, between_steps: Callable[[], Task], unless: Callable[[], object] = lambda: False
    ) -> Task:
        """Grbl sleeps in whole steps and looks at its flags between them. Uneventful steps cost nothing here."""
        steps = math.ceil(round(seconds / _DWELL_STEP_S, 6))
        while steps > 0 and not unless():
            try:
                yield from between_steps()
            except Aborted:
                yield from self.sleep(_DWELL_STEP_S)
                raise
            start_s = self.timeline.now_s
            yield from self.sleep(steps * _DWELL_STEP_S, unless=lambda: self.signals or unless())
            begun = max(math.ceil(round((self.timeline.now_s - start_s) / _DWELL_STEP_S, 6)), 1)
            yield from self.sleep(start_s + begun * _DWELL_STEP_S - self.timeline.now_s)
            steps -= begun

    def drain(self) -> Task:
        """Printing blocks while the send buffer is full."""
        return self.sleep(self.wire.sent_s - self.dialect.send_bytes * BYTE_S - self.timeline.now_s)

    def write_eeprom(self, changed_bytes: int) -> Task:
        """Interrupts are off meanwhile, so whatever arrives is lost."""
        self.deaf_until_s = self.timeline.now_s + changed_bytes * _EEPROM_BYTE_S
        return self.sleep(changed_bytes * _EEPROM_BYTE_S)

    def wait_for(self, condition: Callable[[], object]) -> Task:
        """Keep the machine running until `condition` holds."""
        while True:
            if self.signals or self.alarm:
                yield from self.attend()
            if condition():
                return
            if self.state is State.IDLE and self.steppers.moves:
                self._carry_on()
            if not self.signals:
                yield

    def finish_moves(self) -> Task:
        return self.wait_for(lambda: not self.steppers.moves and self.state is not State.RUN)

    def stop_for_soft_limit(self) -> Task:
        if self.state is State.RUN:
            self.signals.add(Signal.HOLD)
            self._after_braking = State.IDLE
            yield from self.wait_for(lambda: self.state is State.IDLE)
            self.pause = Pause.BRAKING  # Grbl leaves its flag up, and so takes this for a reset in motion
        self.trip(Alarm.SOFT_LIMIT)
        yield from self.attend()

    def attend(self) -> Task:
        """Act on the flags. This does not return while the machine is held, and raises `Aborted` on a reset."""
        yield from self._serve()
        while self.pause:
            if self.pause is Pause.STILL and self.state in (State.DOOR, State.SLEEP):
                self.switch(Outputs(pins=self.outputs.pins))
                self.pause = Pause.SWITCHED_OFF
                if self.state is State.SLEEP:
                    self.wire.say("[MSG:Sleeping]")
            if self.pause is Pause.RESTORING:
                yield from self._restore()
            elif not self.signals:
                yield
            yield from self._serve()

    def answer_poll(self) -> None:
        if Signal.REPORT in self.signals:
            self.signals.remove(Signal.REPORT)
            self.wire.say(self._report())

    def _serve(self) -> Task:
        if self.alarm:
            yield from self._report_alarm()
        if Signal.RESET in self.signals:
            raise Aborted
        if self.signals:
            self.answer_poll()
            signals, self.signals = self.signals, set()
            self._obey(signals)
            yield from self.drain()

    def _report_alarm(self) -> Task:
        yield from self.sleep(self._release_s)
        self.state, self._release_s = State.ALARM, 0.0
        self.wire.say(f"ALARM:{self.alarm}")
        yield from self.sleep(_ALARM_PAUSE_S)
        if self.alarm in _CRITICAL:
            self.wire.say(_CRITICAL[self.alarm])
            self.signals.discard(Signal.RESET)
            while Signal.RESET not in self.signals:
                if self.dialect.always_reports:
                    self.answer_poll()
                yield
            yield from self.sleep(self._release_s)
            if self.alarm is Alarm.HARD_STOP:
                self.wire.say(*self.dialect.unhomed_messages)
        self.alarm = None

    def _obey(self, signals: set[Signal]) -> None:
        if stops := signals & {Signal.HOLD, Signal.DOOR, Signal.CANCEL_JOG, Signal.SLEEP}:
            self._suspend(stops)
        elif Signal.START in signals:
            self._start()
        if Signal.AT_REST in signals:
            self._rest()
        if Signal.TOGGLE_FLOOD in signals and self.state in (State.IDLE, State.RUN, State.HOLD, State.JOG):
            self.modes.outputs = replace(self.modes.outputs, coolant=self.modes.outputs.coolant ^ {"M8"})
            self.switch(self.modes.outputs)

    def _suspend(self, stops: set[Signal]) -> None:
        if Signal.SLEEP in stops:
            self.state, self.pause = State.SLEEP, Pause.STILL
        if self.state in (State.ALARM, State.CHECK, State.HOME, State.SLEEP):
            return
        if Signal.DOOR in stops:
            self.wire.say(self.dialect.door_message)
        if self.state in (State.RUN, State.JOG) and not self.pause:
            self.steppers.hold()
            self.pause = Pause.BRAKING
        if self.state is State.JOG:
            self._after_braking = State.DOOR if Signal.DOOR in stops else self._after_braking or State.IDLE
        elif Signal.DOOR in stops:
            self.state = State.DOOR
            self.pause = Pause.STILL if self.pause in (None, Pause.RESTORING) else self.pause
        elif Signal.HOLD in stops and self.state is not State.DOOR:
            self.state, self.pause = State.HOLD, self.pause or Pause.STILL

    def _start(self) -> None:
        if self.state is State.DOOR and self.pause is Pause.SWITCHED_OFF and not self.gantry.door_open:
            self.pause = Pause.RESTORING
        elif self.state is State.IDLE or (self.state is State.HOLD and self.pause is Pause.STILL):
            self._carry_on()

    def _carry_on(self) -> None:
        self.state, self.pause = State.RUN if self.steppers.moves else State.IDLE, None
        if self.steppers.moves:
            self.steppers.start()

    def _rest(self) -> None:
        if self._after_braking:
            self.steppers.clear()
            self.modes.target = self.steppers.position
            self.state, self._after_braking = self._after_braking, None
            self.pause = Pause.STILL if self.state is State.DOOR else None
        elif self.pause is Pause.BRAKING:
            self.pause = Pause.STILL
        elif self.state in (State.RUN, State.JOG):
            self.state = State.IDLE

    def _restore(self) -> Task:
        """After the door, each output comes back and is given time, and only then does the head move on."""
        wanted = self.modes.outputs
        stages = [(replace(wanted, coolant=frozenset()), _SPIN_UP_S)] if wanted.spindle != "M5" else []
        for outputs, seconds in [*stages, (wanted, _COOLANT_S if wanted.coolant else 0)]:
            self.switch(outputs)
            yield from self.dwell(seconds, self._serve, unless=lambda: self.pause is not Pause.RESTORING)
            yield from self._serve()
            if self.pause is not Pause.RESTORING:
                return
        self._carry_on()
