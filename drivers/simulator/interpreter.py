"""Carries out G-code. A line is checked in full before any of it takes effect."""

import math
from dataclasses import replace

from drivers.simulator.codes import Error, Refused, State
from drivers.simulator.core import Core, Signal, Task
from drivers.simulator.eeprom import AXES, ORIGIN, Key, Vector
from drivers.simulator.flavours import Flavour
from drivers.simulator.gcode import Group, Words, parse
from drivers.simulator.mishaps import Mishap
from drivers.simulator.modes import MM_PER_INCH
from drivers.simulator.outputs import Outputs
from drivers.simulator.reports import work_offset

_PARSE_S = 0.001


def execute(core: Core, line: str) -> Task:
    yield from core.sleep(_PARSE_S)
    if core.armed.trigger(Mishap.REJECTED_LINE):
        raise Refused(Error.UNSUPPORTED)
    block = _Block(core, parse(line, core.dialect.more_outputs))
    block.check()
    yield from block.run()


def jog(core: Core, line: str) -> Task:
    yield from core.sleep(_PARSE_S)
    words = parse(line, core.dialect.more_outputs)
    if "F" not in words.values:
        raise Refused(Error.NO_FEED)
    block = _Block(core, words)
    block.modes.motion, block.modes.feed_mode = "G1", "G94"
    block.check()
    if words.values.keys() & {"S", "T"}:
        raise Refused(Error.UNUSED_WORDS)
    if set(words.commands.values()) - {"G20", "G21", "G53", "G90", "G91"}:
        raise Refused(Error.INVALID_JOG)
    target = block.target()
    if _beyond_soft_limits(core, target):
        raise Refused(Error.JOG_OUT_OF_RANGE)
    yield from _await_room(core)
    core.steppers.queue(target, block.modes.feed_mm_min / 60, overridable=False)
    core.modes.target = target
    if core.state is State.IDLE and core.steppers.moves:
        core.state = State.JOG
        core.steppers.start()


def _beyond_soft_limits(core: Core, target: Vector) -> bool:
    limits = zip(core.gantry.near_switches_mm, core.eeprom.per_axis(Key.TRAVEL_MM), target, strict=True)
    return bool(core.eeprom[Key.SOFT_LIMITS]) and any(not top - travel <= mm <= top for top, travel, mm in limits)


def _await_room(core: Core) -> Task:
    return core.wait_for(lambda: len(core.steppers.moves) < core.dialect.planner_blocks)


class _Block:
    """One line, with the modes that would be in force after it."""

    def __init__(self, core: Core, words: Words) -> None:
        self._core, self._words = core, words
        self._once = words.commands.get(Group.ONCE)
        self.modes = core.modes.after(words)
        scale = MM_PER_INCH if self.modes.units == "G20" else 1
        self._axes = {axis: words.values[name] * scale for axis, name in enumerate("XYZ") if name in words.values}
        self._moves = words.axis_command in ("G0", "G1") or (bool(self._axes) and not words.axis_command)

    def check(self) -> None:
        words, motion, used = self._words, self.modes.motion, set("FNSTXYZ")
        if self._once == "G4" or Group.PIN in words.commands:
            used.add("P")
            if "P" not in words.values:
                raise Refused(Error.WORD_MISSING)
        if words.commands.get(Group.PIN) == "M66":
            used.add("L")
            if "L" not in words.values:
                raise Refused(Error.WORD_MISSING)
        if Group.PIN in words.commands:
            self._check_port(words.commands[Group.PIN], words.values["P"])
        if words.axis_command == "G43.1" and self._axes.keys() != {2}:
            raise Refused(Error.TOOL_OFFSET_AXIS)
        if self._once in ("G10", "G92") and not self._axes:
            raise Refused(Error.NO_AXIS_WORDS)
        if self._once == "G10":
            used |= {"L", "P"}
            self._check_offset_words()
        if self._once == "G53" and motion == "G80":
            raise Refused(Error.G53_NEEDS_STRAIGHT_MOTION)
        if motion == "G80" and self._axes:
            raise Refused(Error.UNEXPECTED_AXIS_WORDS)
        if self._moves and motion == "G1" and not self.modes.feed_mm_min:
            raise Refused(Error.NO_FEED)
        if words.values.keys() - used:
            raise Refused(Error.UNUSED_WORDS)

    def _check_port(self, command: str, port: float) -> None:
        dialect = self._core.dialect
        inputs, outputs = dialect.aux_ports
        count = inputs if command == "M66" else outputs
        if dialect.flavour is Flavour.GRBLHAL and not count:
            raise Refused(Error.UNSUPPORTED)
        forgiven = dialect.flavour is Flavour.FLUIDNC and command in ("M63", "M65", "M66") and port < 8
        if port >= count and not forgiven:
            raise Refused(Error.NO_SUCH_PORT)

    def _check_offset_words(self) -> None:
        values = self._words.values
        if not values.keys() & {"L", "P"}:
            raise Refused(Error.WORD_MISSING)
        if values.get("P", 0) >= 7:
            raise Refused(Error.UNSUPPORTED_SYSTEM)
        if values.get("L") not in (2, 20):
            raise Refused(Error.UNSUPPORTED)

    def target(self) -> Vector:
        here = self._core.modes.target
        if self._once == "G53":
            base = ORIGIN
        else:
            base = here if self.modes.distance == "G91" else work_offset(self._core, self.modes.system)
        return tuple(base[axis] + self._axes[axis] if axis in self._axes else here[axis] for axis in AXES)

    def run(self) -> Task:
        """In G-code's order, whatever the order of the words: outputs, dwell, offsets, motion, stop."""
        core, target = self._core, self.target()
        yield from self._switch_outputs()
        if self._words.commands.get(Group.PIN) == "M66" and self._words.values["P"] < core.dialect.aux_ports[0]:
            core.last_input = int(core.gantry.head.level(int(self._words.values["P"])))
        if self._once == "G4" and core.state is not State.CHECK:
            yield from core.finish_moves()
            yield from core.dwell(self._words.values["P"], between_steps=core.attend)
        if self._words.axis_command in ("G43.1", "G49"):
            self.modes.tool_length_mm = self._axes[2] if self._words.axis_command == "G43.1" else 0.0
        if (self.modes.system, self.modes.tool_length_mm) != (core.modes.system, core.modes.tool_length_mm):
            yield from self._announce_offset()
        self.modes.outputs = core.modes.outputs  # a real-time command may have toggled one meanwhile
        core.modes = self.modes
        if self._once not in (None, "G4", "G53"):
            yield from self._run_once(target)
        if self._moves and self._axes:
            yield from self._move(target, rapid=self.modes.motion == "G0")
        if self._words.commands.get(Group.FLOW, "M1") != "M1":
            yield from self._stop_program()

    def _switch_outputs(self) -> Task:
        core = self._core
        before, after = core.modes.outputs, core.modes.outputs.after(self._words)
        only_unused_speed = before.spindle == "M5" and after == replace(before, rpm=after.rpm)
        if after != before and not only_unused_speed and core.state is not State.CHECK:
            if self._words.commands.get(Group.PIN) not in ("M64", "M65"):  # those switch ahead of queued motion
                yield from core.finish_moves()
            after = core.modes.outputs.after(self._words)
            core.switch(after)
        core.modes.outputs = after

    def _run_once(self, target: Vector) -> Task:
        core, modes, here = self._core, self.modes, self.modes.target
        offset = work_offset(core, modes.system)
        match self._once:
            case "G10":
                yield from self._set_system()
            case "G28" | "G30":
                stored = core.eeprom.offsets[self._once]
                yield from self._move(target, rapid=True)
                yield from self._move(
                    tuple(stored[a] if a in self._axes or not self._axes else here[a] for a in AXES), rapid=True
                )
            case "G28.1" | "G30.1":
                yield from self._store(self._once[:3], here)
            case "G92":
                yield from self._announce_offset()
                modes.shift = tuple(
                    shift + (here[axis] - offset[axis] - self._axes[axis] if axis in self._axes else 0)
                    for axis, shift in enumerate(modes.shift)
                )
            case "G92.1":
                yield from self._announce_offset()
                modes.shift = ORIGIN

    def _set_system(self) -> Task:
        number = int(self._words.values.get("P", 0))
        system = f"G{53 + number}" if number else self.modes.system
        origin, offset = list(self._core.eeprom.offsets[system]), work_offset(self._core, system)
        for axis, mm in self._axes.items():
            origin[axis] = (
                mm if self._words.values["L"] == 2 else origin[axis] + self.modes.target[axis] - offset[axis] - mm
            )
        yield from self._store(system, tuple(origin))
        if system == self.modes.system:
            yield from self._announce_offset()

    def _store(self, name: str, position: Vector) -> Task:
        core = self._core
        yield from core.finish_moves()
        changed = sum(old != new for old, new in zip(core.eeprom.offsets[name], position, strict=True))
        core.eeprom.offsets[name] = position
        yield from core.write_eeprom(2 * changed)

    def _announce_offset(self) -> Task:
        yield from self._core.finish_moves()
        self._core.offset_due_in = 0

    def _move(self, target: Vector, rapid: bool) -> Task:
        core = self._core
        if _beyond_soft_limits(core, target) or core.armed.trigger(Mishap.SOFT_LIMIT):
            yield from core.stop_for_soft_limit()
        if core.state is not State.CHECK:
            yield from _await_room(core)
            per_minute_mm = math.dist(self.modes.target, target) if self.modes.feed_mode == "G93" else 1
            core.steppers.queue(target, None if rapid else self.modes.feed_mm_min * per_minute_mm / 60)
        self.modes.target = target

    def _stop_program(self) -> Task:
        core, modes = self._core, self.modes
        yield from core.finish_moves()
        if self._words.commands[Group.FLOW] == "M0":
            core.signals.add(Signal.HOLD)
            yield from core.attend()
            return
        modes.motion, modes.plane, modes.distance, modes.feed_mode, modes.system = "G1", "G17", "G90", "G94", "G54"
        modes.outputs = Outputs(rpm=modes.outputs.rpm, pins=modes.outputs.pins)
        core.spindle_percent = core.steppers.feed_percent = core.steppers.rapid_percent = 100
        if core.state is not State.CHECK:
            core.offset_due_in = 0
            core.switch(modes.outputs)
        core.wire.say("[MSG:Pgm End]")
