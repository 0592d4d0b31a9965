"""Motion as G-code. Every line is made of numbers and our own words, never of a user's text."""

import math
import re
from collections.abc import Iterable

from drivers.mechanics import Mechanics
from drivers.motion import Dwell, Grip, Motion, Position, Release, SwitchLifts, Travel, after

PREAMBLE = ("G21 G90 G94",)  # millimetres, absolute positions, feeds per minute

_SWITCH = re.compile(r"M0?(?P<code>[35789]|4) ?(?:S(?P<level>[0-9]{1,5}))?")
_OUTPUT = {"3": "spindle", "4": "spindle", "5": "spindle", "7": "coolant", "8": "coolant", "9": "coolant"}
_OFF = ("M5", "M9", "M65 ")
_NAMED_OUTPUTS = {"flood": ("M8", "M9"), "mist": ("M7", "M9"), "spindle": ("M3 S1000", "M5")}


def gripper_command(text: str) -> str:
    """The standard spelling of a command that switches an output. Raises ValueError for anything else."""
    match = _SWITCH.fullmatch(text.strip().upper())
    if match is None or (match["level"] and match["code"] not in "34"):
        raise ValueError('must switch one output, such as "M8", "M9", "M3 S1000" or "M5"')
    if match["code"] not in "34":
        return f"M{match['code']}"
    if not int(match["level"] or 0):
        raise ValueError(f'needs a level above 0, or the output stays off: "M{match["code"]} S1000"')
    return f"M{match['code']} S{int(match['level'])}"


def output_commands(name: str) -> tuple[str, str]:
    """The commands that switch a named output on and off."""
    port = name.removeprefix("aux")
    return _NAMED_OUTPUTS.get(name) or (f"M64 P{int(port)}", f"M65 P{int(port)}")


def undo_each_other(close: str, open_: str) -> bool:
    """Whether two gripper commands put the same output into different states. Only M9 ends M7 or M8."""
    return close != open_ and _OUTPUT[close[1]] == _OUTPUT[open_[1]] and {close, open_} != {"M7", "M8"}


def opens_on_reset(mechanics: Mechanics) -> bool:
    """A reset switches every output off. Whether that lets go of a seedling depends on the valve's polarity."""
    return not any(gripper.close.startswith(_OFF) for gripper in mechanics.grippers.values())


def lines_for(step: Motion, start: Position, mechanics: Mechanics) -> list[str]:
    match step:
        case Grip(numbers):
            grippers = [mechanics.grippers[number] for number in numbers]
            return [*_switches([each.close for each in grippers]), _dwell(max(each.close_s for each in grippers))]
        case Release(numbers):
            grippers = [mechanics.grippers[number] for number in numbers]
            return [*_switches([each.open for each in grippers]), _dwell(max(each.open_s for each in grippers))]
        case SwitchLifts(down, up):
            lifts = {number: each.lift for number, each in mechanics.grippers.items() if each.lift}
            return _switches([*(lifts[number].up for number in up), *(lifts[number].down for number in down)])
        case Dwell(seconds):
            return [_dwell(seconds)]
    end = after(step, start)
    if end == start:
        return []
    words = f"X{end.x_mm:.3f} Y{end.y_mm:.3f}" if isinstance(step, Travel) else f"Z{end.z_mm:.3f}"
    # G53 ignores offsets that another sender left behind. G1, unlike G0, keeps to the rig's speeds on a faster board.
    return [f"G53 G1 {words} F{_feed_mm_min(start, end, step.speed_mm_s, mechanics)}"]


def program(steps: Iterable[Motion], start: Position, mechanics: Mechanics) -> list[str]:
    lines = list(PREAMBLE)
    for step in steps:
        lines += lines_for(step, start, mechanics)
        start = after(step, start)
    return lines


def _switches(commands: list[str]) -> list[str]:
    """An aux output switches at once, ahead of queued motion, so a dwell must let that motion end."""
    return ["G4 P0", *commands] if any(command.startswith(("M64", "M65")) for command in commands) else commands


def _dwell(seconds: float) -> str:
    return f"G4 P{math.ceil(round(seconds * 1000, 6)) / 1000:.3f}"


def _feed_mm_min(start: Position, end: Position, speed_mm_s: float | None, mechanics: Mechanics) -> int:
    slowest_axis_s = max(abs(b - a) / axis.speed_mm_s for a, b, axis in zip(start, end, mechanics.axes, strict=True))
    fastest = math.dist(start, end) / slowest_axis_s
    return max(1, math.floor(round(60 * min(fastest, speed_mm_s or math.inf), 6)))
