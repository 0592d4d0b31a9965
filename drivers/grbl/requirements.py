"""What a rig needs of the board's settings, beside what the board has."""

import math
import re
from collections.abc import Iterator

from drivers.board import Setting
from drivers.grbl.pins import connections
from drivers.grbl.settings import ACCEL, ECHO, RATE, STEPS, TRAVEL, BoardSettings, reach_mm
from drivers.mechanics import Axis, Mechanics

_AVR_STEPS_PER_S = 30_000  # Grbl's documented ceiling, which it does not enforce
_XY_BITS, _Z_BIT = 3, 4
_MUST_HOME, _MAY_UNLOCK = 4, 64  # grblHAL's options in $22
_MOVES_OR_SWITCHES = re.compile(r"[XYZM]|G28|G30", re.IGNORECASE)
_ACTS_ON_FLUIDNC = re.compile(r"[XYZM$]|G28|G30", re.IGNORECASE)  # a macro can run a file, or home
_NAMES = {"grbl": "Grbl", "grblhal": "grblHAL", "fluidnc": "FluidNC"}
_Z_FIRST = "Z must home first and alone, or homing drags the head through the trays."
IN_CONFIG = "Change it in FluidNC's own config.yaml, and restart the board."


def compare(board: BoardSettings, mechanics: Mechanics) -> tuple[Setting, ...]:
    """In the order in which they can be written: soft limits are refused until homing is on."""
    return tuple(row for row in _Comparison(board, mechanics).rows() if row)


class _Comparison:
    """A setting that the board does not report is not compared. FluidNC reports only some."""

    def __init__(self, board: BoardSettings, mechanics: Mechanics) -> None:
        self._board, self._mechanics = board, mechanics
        self._has_lifts = any(each.lift for each in mechanics.grippers.values())

    def rows(self) -> Iterator[Setting | None]:
        yield from self._hardware()
        yield from self._homing()
        yield from self._fluidnc_order() if self._board.family == "fluidnc" else self._grblhal_order()
        yield self._row(20, "soft limits", 1, "With soft limits the board itself refuses to leave the travel.")
        yield self._row(1, "motor idle delay", 255, "Below 255 the motors let go at every stop, and Z may sink.")
        yield self._row(13, "reports in inches", 0, "The driver converts inches, but other programs may not.")
        yield self._row(41, "parking", self._mask(41) & ~1, "With parking on, opening the door moves the head.")
        yield from self._spindle()
        for index, axis in enumerate(self._mechanics.axes):
            yield from self._axis(index, axis)
        yield from self._startup_lines()

    def _hardware(self) -> Iterator[Setting]:
        board, wanted = self._board, self._mechanics.firmware
        if wanted not in ("grbl", board.family):
            advice = "Connect the rig's own board, or correct board.firmware in the rig file."
            yield _fixed("firmware", "firmware", _NAMES[board.family], _NAMES[wanted], advice)
        wired = list(connections(self._mechanics))
        for each in wired:
            if not board.has_pin(each.name):
                advice = f'Give the board "{each.name}" in its firmware\'s configuration, or correct the rig file.'
                yield _fixed(each.name, each.use, "absent", "present", advice)
        if board.family == "grblhal" and not board.lists_pins and any(each.name.startswith("in") for each in wired):
            yield _fixed("$PINSTATE", "reading of aux inputs", "absent", "present", "Update the board's grblHAL.")
        if ECHO in board.values and any(each.name.startswith("aux") for each in wired):
            advice = "Without echoes, a command that noise sends to the wrong output goes unseen."
            yield Setting(ECHO, "echo of each line", board.values[ECHO], "ON", board.echoes, False, advice)

    def _homing(self) -> Iterator[Setting | None]:
        options = self._mask(22) | 1  # grblHAL keeps further options in the other bits
        advice = "Without homing the board cannot know where the trays are. Fit limit switches first."
        if self._has_lifts and options & (_MUST_HOME | _MAY_UNLOCK) == _MUST_HOME:
            options |= _MAY_UNLOCK
            advice = "The lifts are raised before homing, and for that the board must let itself be unlocked."
        yield self._row(22, "homing", options, advice, essential=True)
        advice = "Z must home upwards, away from the trays. Put its limit switch at the top."
        yield self._row(23, "homing directions", self._mask(23) & ~_Z_BIT, advice, essential=True)

    def _grblhal_order(self) -> Iterator[Setting | None]:
        first = next((key for key in range(44, 49) if self._mask(key) & (_XY_BITS | _Z_BIT)), 44)
        later = 0
        for key in range(first + 1, 50):
            later |= self._mask(key)
        wanted = self._mask(first) & ~_XY_BITS | _Z_BIT
        yield self._row(first, f"axes in homing cycle {first - 43}", wanted, _Z_FIRST, essential=True)
        wanted = self._mask(first + 1) if later & _XY_BITS == _XY_BITS else self._mask(first + 1) & ~_Z_BIT | _XY_BITS
        advice = "X and Y must both home, after Z."
        yield self._row(first + 1, f"axes in homing cycle {first - 42}", wanted, advice, essential=True)

    def _fluidnc_order(self) -> Iterator[Setting]:
        if not (cycles := self._board.fluidnc_cycles):
            return
        z_cycle = max(cycles["z"], 1)
        for name, cycle in cycles.items():
            wanted = z_cycle if name == "z" else max(cycle, z_cycle + 1)
            key, meaning = f"$/axes/{name}/homing/cycle", f"{name.upper()} homing cycle"
            yield _fixed(key, meaning, str(cycle), str(wanted), f"{_Z_FIRST} {IN_CONFIG}")

    def _spindle(self) -> Iterator[Setting | None]:
        grippers = self._mechanics.grippers.values()
        commands = [line for each in grippers for line in (each.close, each.open, each.lift.down if each.lift else "")]
        levels = {int(command.partition("S")[2]) for command in commands if "S" in command}
        advice = "Laser mode switches the spindle output off whenever the head stands still."
        yield self._row(32, "laser mode", 0, advice, essential=bool(levels))
        full = self._board.positive(30, math.inf)
        if len(levels) > 1 and full <= min(levels):
            advice = "Both of the gripper's S values reach the full level, so the output would never change."
            yield self._row(30, "full spindle level", max(levels), advice, essential=True)
        elif levels:
            advice = "Above the gripper command's S value, the valve gets pulses instead of a steady level."
            yield self._row(30, "full spindle level", min(full, max(levels)), advice)

    def _axis(self, index: int, axis: Axis) -> Iterator[Setting | None]:
        board, name = self._board, "XYZ"[index]
        rate, advice = axis.speed_mm_s * 60, "Below the rig's speed, trays take longer than planned."
        ceiling = math.floor(60 * _AVR_STEPS_PER_S / board.positive(STEPS + index, 1))
        if board.family == "grbl" and rate > ceiling:
            rate, advice = ceiling, "Grbl cannot step as fast as the rig file asks. Use coarser microstepping."
        yield self._row(RATE + index, f"{name} top speed, mm/min", rate, advice)
        advice = "Below the rig's value, trays take longer than planned. Above it, motors may lose steps."
        too_early = self._has_lifts and board.positive(ACCEL + index, 0) > axis.accel_mm_s2
        if too_early:
            advice = "Above the rig's value, the head arrives and plunges before the lifts have moved."
        yield self._row(ACCEL + index, f"{name} acceleration, mm/s^2", axis.accel_mm_s2, advice, essential=too_early)
        # Never lowered: on an axis that homes at its far end, that would shift every taught position.
        travel = max(board.positive(TRAVEL + index, 0), reach_mm(axis))
        advice = "With less than the rig's travel, homing gives up early and soft limits refuse the far cells."
        yield self._row(TRAVEL + index, f"{name} travel, mm", travel, advice, essential=bool(board.number(20)))

    def _startup_lines(self) -> Iterator[Setting]:
        for key, line in self._board.values.items():
            if line and key.startswith("$N"):
                advice = "The board runs this line by itself after homing and after a reset."
                yield Setting(key, "start-up line", line, "", False, bool(_MOVES_OR_SWITCHES.search(line)), advice)
            elif line and key.startswith("$/macros/") and (self._has_lifts or not key.endswith("unlock")):
                acts, advice = bool(_ACTS_ON_FLUIDNC.search(line)), f"The board runs this by itself. {IN_CONFIG}"
                yield Setting(key, "macro", line, "", False, acts, advice, writable=False)

    def _row(self, number: int, meaning: str, wanted: float, advice: str, *, essential: bool = False) -> Setting | None:
        actual, key = self._board.number(number), f"${number}"
        if actual is None:
            return None
        agrees = math.isclose(actual, wanted, rel_tol=1e-6, abs_tol=0.002)
        if not (writable := self._board.can_write(key)):
            advice = f"{advice} {IN_CONFIG}"
        return Setting(key, meaning, _plain(actual), _plain(wanted), agrees, essential, advice, writable)

    def _mask(self, number: int) -> int:
        return int(self._board.number(number) or 0)


def _fixed(key: str, meaning: str, actual: str, wanted: str, advice: str) -> Setting:
    """An essential one that no command can change."""
    return Setting(key, meaning, actual, wanted, actual == wanted, True, advice, writable=False)


def _plain(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".")
