"""Homing: as a rule Z, then X and Y together. Each seeks its switch, backs off, creeps up and backs off again."""

import math

from drivers.simulator.codes import Alarm, State
from drivers.simulator.core import Core, Signal, Task
from drivers.simulator.eeprom import AXES, Key
from drivers.simulator.flavours import Flavour
from drivers.simulator.mishaps import Mishap

_STOCK_CYCLES = (4, 3, 0)  # as masks of axes
_SEARCH_TRAVELS = 1.5
_CREEP_PULL_OFFS = 5


class Homing:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._pull_off_mm = core.eeprom[Key.PULL_OFF_MM]
        self._signs = [-1 if int(core.eeprom[Key.HOMING_DIRECTIONS]) >> axis & 1 else 1 for axis in AXES]
        self._switch_broken = core.armed.trigger(Mishap.FAILED_HOMING)
        self._seeking: set[int] = set()

    def run(self) -> Task:
        core = self._core
        core.state, core.steppers.homing, core.on_homing_switch = State.HOME, True, self._on_switch
        if core.dialect.flavour is Flavour.GRBLHAL:
            core.signals.add(Signal.REPORT)  # it gives one unasked
        try:
            for index, stock in enumerate(_STOCK_CYCLES):
                mask = int(core.eeprom.settings.get(Key.HOMING_CYCLES + index, stock))
                if axes := {axis for axis in AXES if mask >> axis & 1}:
                    yield from self._home(axes)
            yield from core.attend()
        finally:
            core.steppers.homing = False
        core.modes.target = core.steppers.position
        core.state, core.homed = State.IDLE, True

    def _home(self, axes: set[int]) -> Task:
        core, travels = self._core, self._core.eeprom.per_axis(Key.TRAVEL_MM)
        yield from self._approach(axes, _SEARCH_TRAVELS * max(travels[axis] for axis in axes), Key.HOMING_SEEK)
        yield from self._pull_off(axes)
        yield from self._approach(axes, _CREEP_PULL_OFFS * self._pull_off_mm, Key.HOMING_FEED)
        yield from self._pull_off(axes)
        position = list(core.steppers.position)
        for axis in axes:
            from_top_mm = self._pull_off_mm if self._signs[axis] > 0 else travels[axis] - self._pull_off_mm
            position[axis] = core.gantry.near_switches_mm[axis] - from_top_mm
        core.steppers.set_position(tuple(position))

    def _approach(self, axes: set[int], distance_mm: float, rate: Key) -> Task:
        self._seeking = set(axes)
        while seeking := {
            axis for axis in self._seeking if self._switch_broken or not self._core.gantry.on_switch(axis)
        }:
            self._seeking = set(seeking)
            yield from self._stroke(seeking, distance_mm, rate)
            if self._seeking == seeking:
                yield from self._fail(Alarm.SWITCH_NOT_FOUND)
        yield from self._debounce()

    def _pull_off(self, axes: set[int]) -> Task:
        self._seeking = set()
        yield from self._stroke(axes, -self._pull_off_mm, Key.HOMING_SEEK)
        if any(self._core.gantry.on_switch(axis) for axis in axes):
            yield from self._fail(Alarm.PULL_OFF_FAILED)
        yield from self._debounce()

    def _stroke(self, axes: set[int], distance_mm: float, rate: Key) -> Task:
        """Move towards the switches until one is pressed or the distance is covered."""
        core, steppers = self._core, self._core.steppers
        steppers.set_position(tuple(0 if axis in axes else mm for axis, mm in enumerate(steppers.position)))
        target = tuple(
            self._signs[axis] * distance_mm if axis in axes else mm for axis, mm in enumerate(steppers.position)
        )
        if not core.alarm:
            steppers.queue(target, core.eeprom[rate] / 60 * math.sqrt(len(axes)), overridable=False)
        if steppers.moves:
            steppers.start()
        while steppers.moves and Signal.DOOR not in core.signals:
            if core.dialect.always_reports:
                core.answer_poll()
            yield
        if core.alarm or Signal.DOOR in core.signals:
            yield from self._fail(core.alarm or Alarm.DOOR_IN_HOMING)
        steppers.clear()

    def _on_switch(self, axis: int) -> None:
        if axis in self._seeking and not self._switch_broken:
            self._seeking.remove(axis)
            self._core.steppers.clear()

    def _debounce(self) -> Task:
        return self._core.sleep(self._core.eeprom[Key.HOMING_DEBOUNCE_MS] / 1000)

    def _fail(self, alarm: Alarm) -> Task:
        self._core.trip(alarm)
        return self._core.attend()
