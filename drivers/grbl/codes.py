"""The boards' numbered errors and alarms, in plain words.

The numbers are from Grbl's report.h and system.h, grblHAL's errors.h and alarms.h, and FluidNC's Error.h and Alarm.h.
"""

from drivers.faults import Alarm, BoardFault, DoorOpened, Rejected, Restarted
from drivers.grbl.replies import Alarmed, Banner, DoorAjar, Error, Reply, Report

_CABLE = "Check the USB cable, and keep it away from motor and valve wires."
_RESET = "Check the board's reset button, its power and its wiring."
_OBSTACLE = "Check that nothing is in the head's way."
_SWITCHES = "Check the limit switches and their wiring."
_TRAVEL = "Compare the board's travel settings with the axes in the rig file."
_FIRMWARE = "Look the number up in the manual of the board's firmware."
_GARBLED = ("it arrived garbled", _CABLE)
_EMERGENCY_STOP = ("the emergency stop is pressed", "Make the rig safe, then release the emergency stop.")
_MOTOR = ("a motor driver reports a fault", "Check the motors and their drivers, then switch the rig off and on.")
_UNHOMED = ("the rig has not been homed", _RESET)
_ON_SWITCH = ("a limit switch is pressed", _SWITCHES)
_HOMING = ("homing failed", _SWITCHES)
_SELF_TEST = ("it failed its self-test", "Switch the rig off and on.")

_ERRORS = {
    **dict.fromkeys((1, 2, 4, 11, 21, 23, 24, 25, 26, 27, 28, 31, 33, 36), _GARBLED),
    3: ("it does not know that command or setting", "Check that the board runs Grbl 1.1, grblHAL or FluidNC."),
    5: ("homing is switched off", "Switch homing on in the board's settings ($22=1)."),
    7: ("its stored settings could not be read", "Check the board's settings, and write them again."),
    8: ("it is busy", "Make sure that nothing else is commanding the board."),
    9: ("it is locked until it has been homed", _RESET),
    10: ("soft limits need homing to be on", "Switch homing on in the board's settings ($22=1)."),
    12: ("it cannot step that fast", "Lower the axis speed, or the microstepping."),
    15: ("the move leaves its travel", _TRAVEL),
    20: ("it does not support that command", "Stock Grbl switches a gripper with M8 and M9, or M3 and M5. " + _CABLE),
    22: ("the move has no speed", _CABLE),
    39: ("it has no such output or input", "Compare the rig file with the board's aux ports. " + _CABLE),
}
_GRBLHAL_ERRORS = {
    18: ("its reset input is active", _RESET),
    45: _ON_SWITCH,
    46: _UNHOMED,
    49: _SELF_TEST,
    50: _EMERGENCY_STOP,
    51: _MOTOR,
    79: ("a limit, an emergency stop or a motor fault has locked it", "Remove the cause."),
}
_FLUIDNC_ERRORS = {162: ("that setting is read-only", "Change it in FluidNC's own config.yaml.")}
_CHECK_DOOR = 13

_ALARMS = {
    1: ("a limit switch was hit", _OBSTACLE),
    2: ("a move would have left its travel", _TRAVEL),
    3: ("it was reset while the head was moving", _RESET),
    6: ("homing was interrupted by a reset", _RESET),
    7: ("the door was opened during homing", "Close the door."),
    8: (
        "a limit switch stayed pressed after homing",  # as the one at the far end does, which shares its input
        "Switch the board off and on. If the head stands on a switch, push it clear while the power is off. "
        "Otherwise check the switch and its wiring, or raise the pull-off ($27).",
    ),
    9: ("homing did not find a limit switch", "Check that the motors have power. " + _SWITCHES),
}
# From 10 on, the relatives give the same numbers different meanings.
_GRBLHAL_ALARMS = {
    10: _EMERGENCY_STOP,
    11: _UNHOMED,
    12: _ON_SWITCH,
    15: _HOMING,
    16: _SELF_TEST,
    17: _MOTOR,
    18: _HOMING,
}
_FLUIDNC_ALARMS = {
    11: ("a switch or button was active when it started", "Release the buttons. " + _SWITCHES),
    12: _HOMING,
    13: ("its emergency stop or fault input is active", _EMERGENCY_STOP[1]),
    14: _UNHOMED,
    15: ("it could not start up", "Read FluidNC's start-up messages, and check its config.yaml."),
    17: ("it met an error in the G-code", _CABLE),
}


def fault_in(reply: Reply, last_line: str, firmware: str, *, homed: bool) -> BoardFault | None:
    """The fault that a reply shows, on a board that we are not resetting."""
    match reply:
        case Error(code):
            return _rejection(code, last_line, firmware)
        case Alarmed(code):
            return _alarm(code, firmware)
        case Report(state="Alarm", substate=code) if homed:  # until then, Alarm is only the lock that homing lifts
            return _alarm(code, firmware)
        case DoorAjar() | Report(state="Door"):
            return open_door()
        case Report(pins=pins) if homed and ("E" in pins or "R" in pins):
            return emergency_stop()
        case Report(pins=pins) if homed and "D" in pins:  # grblHAL can be set to ignore the door while it is idle
            return open_door()
        case Banner() | Report(state="Starting"):
            return Restarted("The board has restarted by itself.", "Check its power and reset button. " + _CABLE)
        case Report(state="Sleep" | "Check" | "Tool"):
            cause = f'The board has gone into its "{reply.state}" state.'
            return BoardFault(cause, "Make sure that nothing else is commanding the board.")
        case _:
            return None


def _rejection(code: int, line: str, firmware: str) -> BoardFault:
    if code == _CHECK_DOOR:
        return open_door()
    known = _ERRORS | (_FLUIDNC_ERRORS if "FluidNC" in firmware else _GRBLHAL_ERRORS)
    cause, remedy = known.get(code, ("it gave no reason that this driver knows", _FIRMWARE))
    return Rejected(f'The board refused "{line}": {cause} (error {code}).', remedy)


def _alarm(code: int | None, firmware: str) -> Alarm:
    if not code:
        return Alarm("The board has stopped itself and is locked.", _OBSTACLE)
    known = _ALARMS | (_FLUIDNC_ALARMS if "FluidNC" in firmware else _GRBLHAL_ALARMS)
    cause, remedy = known.get(code, ("it gave no reason that this driver knows", _FIRMWARE))
    return Alarm(f"The board stopped: {cause} (alarm {code}).", remedy)


def emergency_stop() -> Alarm:
    cause, remedy = _EMERGENCY_STOP
    return Alarm(f"The board stopped: {cause}.", remedy)


def open_door() -> DoorOpened:
    return DoorOpened("The safety door is open, or has been opened.", "Close the door.")
