"""The door, the reset input and the emergency stop, as the board shows them."""

from drivers.faults import NotReady
from drivers.grbl.replies import Alarmed, Banner, DoorAjar, Reply, Report

_INPUTS = {"E": "e-stop", "R": "reset", "D": "door"}
_REMEDIES = {
    "e-stop": "Make the rig safe, then release the emergency stop.",
    "reset": "Make the rig safe, then release the emergency stop or the board's reset button.",
    "door": "Close the door, and release the emergency stop if it is wired to the same input.",
}
_AJAR = 1  # Door's substate
_STOP_ALARMS = {"grblhal": 10, "fluidnc": 13}


class Interlocks:
    def __init__(self) -> None:
        self.door_open = False
        self.active = ""  # the name of an input that stops the board

    def hear(self, reply: Reply) -> None:
        if isinstance(reply, Report):
            self.door_open = "D" in reply.pins or (reply.state, reply.substate) == ("Door", _AJAR)
            self.active = _input_in(reply.pins + "D" * self.door_open)
        elif isinstance(reply, DoorAjar):
            self.door_open, self.active = True, self.active or "door"

    def forget(self) -> None:
        self.door_open, self.active = False, ""

    def require_released(self) -> None:
        if self.active:
            raise refusal(self.active)


def refusal(name: str) -> NotReady:
    cause = "The safety door is open." if name == "door" else f"The board's {name} input is active."
    return NotReady(cause, _REMEDIES[name])


def shows_door(reply: Reply) -> bool:
    return isinstance(reply, DoorAjar) or (isinstance(reply, Report) and (reply.state == "Door" or "D" in reply.pins))


def stop_in(reply: Reply, family: str) -> str:
    """The name of the input whose contact a reply gives away, if any."""
    match reply:
        case Report(pins=pins) if name := _input_in(pins):
            return name
        case Alarmed(code) if code == _STOP_ALARMS.get(family):
            return "e-stop"
        case Banner():
            return "reset"
        case _:
            return "door" if shows_door(reply) else ""


def _input_in(pins: str) -> str:
    return next((name for letter, name in _INPUTS.items() if letter in pins), "")
