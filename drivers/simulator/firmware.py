"""The firmware from one power-up to the next: its receiver and its main loop."""

import math
import re
from collections.abc import Generator
from contextlib import suppress

from drivers.simulator import fluidnc, interpreter, reports, system
from drivers.simulator.codes import Aborted, Error, Refused, State
from drivers.simulator.core import Core, Hardware, Signal, Task
from drivers.simulator.eeprom import AXES, Key
from drivers.simulator.flavours import MUST_HOME, Flavour
from drivers.simulator.outputs import Outputs
from drivers.simulator.wire import BYTE_S

_RESET, _CANCEL_JOG = 0x18, 0x85
_SIGNALS = {
    ord("?"): Signal.REPORT,
    ord("!"): Signal.HOLD,
    ord("~"): Signal.START,
    0x84: Signal.DOOR,
    0xA0: Signal.TOGGLE_FLOOD,
}
_RAPID_PERCENT = {0x95: 100, 0x96: 50, 0x97: 25}
_FEED_RESET, _SPINDLE_RESET = 0x90, 0x99
_NUDGES = (10, -10, 1, -1)  # of the four bytes behind each of those two

_LINE_END = re.compile(rb"[\r\n]")
_IGNORED = re.compile(rb"\([^)]*\)?|;.*|[\x00- /]")
_STARTING_S = 0.3


class Firmware:
    def __init__(self, hardware: Hardware, bootloader_s: float) -> None:
        self.core: Core = Core(hardware, lambda: reports.status(self.core))
        self._line, self._last_line = bytearray(), b""
        self._stuck: Error | None = None
        self._needs_homing = self._between_lines = False
        self._program = self._main(bootloader_s)

    def resume(self) -> None:
        """Run until there is something to wait for."""
        next(self._program)

    def power_off(self) -> None:
        self.core.steppers.clear(slipping=True)
        self.core.switch(Outputs())
        self.core.wire.drop_unsent()
        self._program.close()

    def receive(self, burst: bytes) -> None:
        """Take bytes of which the last has just arrived. Only that one can be a real-time command."""
        core = self.core
        heard = math.ceil((core.timeline.now_s - core.deaf_until_s) / BYTE_S)
        if heard <= 0:
            return
        burst, last = burst[-heard:], burst[-1]
        if last in _SIGNALS or last == _RESET or last > 0x7F:
            burst = burst[:-1]
            self._interrupt(last)
        core.received += burst[: core.dialect.receive_bytes - len(core.received)]

    def _interrupt(self, byte: int) -> None:
        core, steppers = self.core, self.core.steppers
        if byte == _RESET:
            if core.gantry.stop_pin != "E" or core.dialect.flavour is not Flavour.GRBLHAL:
                core.reset()
        elif byte in _SIGNALS:
            core.signals.add(_SIGNALS[byte])
        elif byte == _CANCEL_JOG and core.state is State.JOG:
            core.signals.add(Signal.CANCEL_JOG)
        else:
            before = steppers.feed_percent, steppers.rapid_percent, core.spindle_percent
            steppers.feed_percent = _overridden(steppers.feed_percent, byte - _FEED_RESET)
            steppers.rapid_percent = _RAPID_PERCENT.get(byte, steppers.rapid_percent)
            core.spindle_percent = _overridden(core.spindle_percent, byte - _SPINDLE_RESET)
            if before != (steppers.feed_percent, steppers.rapid_percent, core.spindle_percent):
                core.overrides_due_in = 0
                steppers.replan()

    def _main(self, bootloader_s: float) -> Task:
        yield from self._boot(bootloader_s)
        while True:
            with suppress(Aborted):
                yield from self._restart()
                while True:
                    self._between_lines = True
                    line = yield from self._read_line()
                    self._between_lines = False
                    yield from self._answer(line)

    def _boot(self, bootloader_s: float) -> Task:
        core = self.core
        core.deaf_until_s = core.timeline.now_s + bootloader_s
        yield from core.sleep(bootloader_s)
        if core.eeprom.blank:
            core.eeprom.wipe()
            core.eeprom.blank = False
            core.wire.say(f"error:{Error.EEPROM_UNREADABLE}", *core.eeprom.listing())
            yield from core.drain()
        for message in core.dialect.starting_messages:
            core.wire.say(message)
            yield from core.sleep(_STARTING_S / len(core.dialect.starting_messages))
            core.answer_poll()
        locks = int(core.eeprom[Key.HOMING]) & (MUST_HOME if core.dialect.flavour is Flavour.GRBLHAL else 1)
        core.state = State.ALARM if locks else State.IDLE
        self._needs_homing = core.state is State.ALARM

    def _restart(self) -> Task:
        core = self.core
        # FluidNC collects the next line in a task of its own, even during a hold, and a reset does not take it back.
        taken = core.dialect.flavour is Flavour.FLUIDNC and self._between_lines and core.pause
        line_end = _LINE_END.search(core.received) if taken else None
        kept = core.received[: line_end.end()] if line_end else b""
        core.forget()
        core.received += kept
        self._line.clear()
        self._stuck = None
        core.state = State.ALARM if core.state in (State.ALARM, State.SLEEP) else State.IDLE
        yield from core.sleep(core.steppers.idle_delay_s)
        core.wire.greet(core.dialect.banner)
        if core.eeprom[Key.HARD_LIMITS] and any(core.gantry.on_switch(axis) for axis in AXES):
            core.state = State.ALARM
            core.wire.say("[MSG:Check Limits]")
        if self._needs_homing and core.dialect.unhomed_messages:
            self._needs_homing = False
            core.wire.say(*core.dialect.unhomed_messages)
        elif core.state is State.ALARM:
            core.wire.say(*core.dialect.locked_messages)
        else:
            if core.gantry.door_open and core.dialect.flavour is not Flavour.FLUIDNC:
                core.signals.add(Signal.DOOR)
                yield from core.attend()
            yield from system.run_startup_lines(core)

    def _read_line(self) -> Generator[None, None, str]:
        core = self.core
        while True:
            yield from core.wait_for(lambda: core.received)
            found = _LINE_END.search(core.received)
            taken = found.end() if found else len(core.received)
            self._line += core.received[:taken]
            del core.received[:taken]
            if found:
                before, self._last_line, self._line = self._last_line, bytes(self._line), bytearray()
                if not (core.dialect.pairs_line_ends and before.endswith(b"\r") and self._last_line == b"\n"):
                    return _IGNORED.sub(b"", self._last_line).upper().decode()

    def _answer(self, line: str) -> Task:
        core = self.core
        try:
            yield from self._execute(line)
            reply = "ok"
        except Refused as refusal:
            reply = f"error:{refusal.error}"
            if core.dialect.errors_stick:
                self._stuck = refusal.error
        except Aborted:
            if core.dialect.answers_aborted_line:
                core.wire.say("ok")  # Grbl has no other word for a line that a reset cut short
            raise
        core.wire.say(reply)
        yield from core.drain()

    def _execute(self, line: str) -> Task:
        core = self.core
        if len(line) > core.dialect.line_characters and not core.dialect.cuts_long_lines:
            raise Refused(Error.LINE_TOO_LONG)
        line = line[: core.dialect.line_characters]
        if core.dialect.flavour is Flavour.FLUIDNC and fluidnc.answer(core, self._last_line.decode().strip()):
            return
        if not line or line.startswith("$"):
            self._stuck = None
            if line:
                yield from system.execute(core, line[1:])
        elif core.state in (State.ALARM, State.JOG):
            raise Refused(Error.LOCKED)
        elif self._stuck:
            raise Refused(self._stuck)
        else:
            yield from interpreter.execute(core, line)


def _overridden(percent: int, command: int) -> int:
    """`command` counts from the byte that resets this override. Other bytes leave it alone."""
    if 1 <= command <= len(_NUDGES):
        return min(max(percent + _NUDGES[command - 1], 10), 200)
    return 100 if command == 0 else percent
