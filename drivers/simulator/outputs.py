"""The board's switched outputs, and how a valve is wired to them."""

from collections.abc import Callable
from dataclasses import dataclass

from drivers.simulator.codes import Refused
from drivers.simulator.gcode import Group, Words, parse


@dataclass(frozen=True)
class Outputs:
    """All are off after a power cycle."""

    spindle: str = "M5"
    rpm: float = 0.0
    coolant: frozenset[str] = frozenset()
    pins: frozenset[int] = frozenset()

    @property
    def turning(self) -> bool:
        return self.spindle != "M5" and self.rpm > 0

    def after(self, words: Words) -> "Outputs":
        commands, coolant, pins = words.commands, self.coolant, self.pins
        if command := commands.get(Group.COOLANT):
            coolant = frozenset() if command == "M9" else coolant | {command}
        if (command := commands.get(Group.PIN, "M66")) != "M66":
            pin = {int(words.values.get("P", 0))}
            pins = pins | pin if command in ("M62", "M64") else pins - pin
        return Outputs(commands.get(Group.SPINDLE, self.spindle), words.values.get("S", self.rpm), coolant, pins)


def wire_valve(acts: str, ends: str) -> Callable[[Outputs], bool]:
    """A function that tells from the outputs whether the gripper is closed, or the lift sent down."""
    closing, opening = _words(acts), _words(ends)
    closed, opened = Outputs().after(closing), Outputs().after(opening)
    if closed.coolant or closed.pins:
        return lambda outputs: closed.coolant <= outputs.coolant and closed.pins <= outputs.pins
    if opened.coolant or opened.pins:
        return lambda outputs: not (opened.coolant <= outputs.coolant and opened.pins <= outputs.pins)
    if closed.turning and opened.turning:  # a servo or a reversing motor
        return lambda outputs: (outputs.spindle, outputs.rpm) == (closed.spindle, closed.rpm)
    if closed.spindle != "M5" and (closed.turning or not opened.turning):
        return lambda outputs: outputs.turning
    if opened.spindle != "M5":
        return lambda outputs: not outputs.turning
    raise ValueError(f'Neither "{acts}" nor "{ends}" switches an output on, so no gripper can work.')


def _words(command: str) -> Words:
    try:
        return parse("".join(command.upper().split()), more_outputs=True)
    except Refused as refusal:
        raise ValueError(f'The simulated board does not know the gripper command "{command}".') from refusal
