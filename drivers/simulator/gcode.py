"""One line of G-code, split into its words and checked as far as it can be without the machine's state."""

import itertools
import re
from dataclasses import dataclass, field
from enum import Enum, auto

from drivers.simulator.codes import Error, Refused


class Group(Enum):
    """A line may hold one command of each group."""

    ONCE = auto()
    MOTION = auto()
    PLANE = auto()
    DISTANCE = auto()
    ARC_DISTANCE = auto()
    FEED = auto()
    UNITS = auto()
    CUTTER = auto()
    TOOL_LENGTH = auto()
    SYSTEM = auto()
    PATH = auto()
    FLOW = auto()
    SPINDLE = auto()
    COOLANT = auto()
    PIN = auto()


_MEMBERS = {
    Group.ONCE: "G4 G10 G28 G28.1 G30 G30.1 G53 G92 G92.1",
    Group.MOTION: "G0 G1 G80",
    Group.PLANE: "G17 G18 G19",
    Group.DISTANCE: "G90 G91",
    Group.ARC_DISTANCE: "G91.1",
    Group.FEED: "G93 G94",
    Group.UNITS: "G20 G21",
    Group.CUTTER: "G40",
    Group.TOOL_LENGTH: "G43.1 G49",
    Group.SYSTEM: "G54 G55 G56 G57 G58 G59",
    Group.PATH: "G61",
    Group.FLOW: "M0 M1 M2 M30",
    Group.SPINDLE: "M3 M4 M5",
    Group.COOLANT: "M7 M8 M9",
    Group.PIN: "M62 M63 M64 M65 M66",
}
_GROUPS = {command: group for group, commands in _MEMBERS.items() for command in commands.split()}
_NOT_IN_STOCK_GRBL = {"M7", "M62", "M63", "M64", "M65", "M66"}
_TAKE_AXES = {"G0", "G1", "G10", "G28", "G30", "G92", "G43.1", "G49"}
_HAVE_VARIANTS = {"G28", "G30", "G61", "G90", "G91", "G92"}
_NUMBER = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)")


@dataclass(slots=True)
class Words:
    commands: dict[Group, str] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    axis_command: str | None = None  # the command that has claimed X, Y and Z


def read_number(line: str, start: int) -> tuple[float, int]:
    """The number at `start`, and where it ends. There are no exponents: an E begins the next word."""
    if not (found := _NUMBER.match(line, start)):
        raise Refused(Error.BAD_NUMBER)
    # Grbl reads eight digits, leading zeros among them, and takes any more for zeros.
    digits = itertools.count()
    text = (
        found[0] if len(found[0]) <= 8 else "".join("0" if c.isdigit() and next(digits) >= 8 else c for c in found[0])
    )
    return float(text), found.end()


def parse(line: str, more_outputs: bool) -> Words:
    """`line` is in capitals, without spaces or comments."""
    words, at = Words(), 0
    while at < len(line):
        letter = line[at]
        if not "A" <= letter <= "Z":
            raise Refused(Error.EXPECTED_LETTER)
        value, at = read_number(line, at + 1)
        if letter in "GM":
            _add_command(words, f"{letter}{round(value, 2):g}", more_outputs)
        else:
            _add_value(words, letter, value)
    if words.values.get("N", 0) > 10_000_000:
        raise Refused(Error.INVALID_LINE_NUMBER)
    return words


def _add_command(words: Words, command: str, more_outputs: bool) -> None:
    group = _GROUPS.get(command)
    if group is None or (command in _NOT_IN_STOCK_GRBL and not more_outputs):
        whole, point, _ = command.partition(".")
        fractional = point and (whole[0] == "M" or (whole in _GROUPS and whole not in _HAVE_VARIANTS))
        raise Refused(Error.NOT_AN_INTEGER if fractional else Error.UNSUPPORTED)
    if command in _TAKE_AXES:
        if words.axis_command:
            raise Refused(Error.AXIS_COMMAND_CONFLICT)
        words.axis_command = command
    if group in words.commands:
        raise Refused(Error.GROUP_REPEATED)
    words.commands[group] = command


def _add_value(words: Words, letter: str, value: float) -> None:
    if letter not in "FIJKLNPRSTXYZ":
        raise Refused(Error.UNSUPPORTED)
    if letter == "T" and value > 255:
        raise Refused(Error.VALUE_TOO_LARGE)
    if letter in words.values:
        raise Refused(Error.WORD_REPEATED)
    if letter in "FNPST" and value < 0:
        raise Refused(Error.NEGATIVE_VALUE)
    words.values[letter] = value
