"""What can be made to go wrong."""

from enum import StrEnum, auto


class Mishap(StrEnum):
    # At the machine, at once.
    HOLD_BUTTON = auto()
    CYCLE_START = auto()
    RESET = auto()
    POWER_CYCLE = auto()
    BLANK_EEPROM = auto()
    DOOR_OPENS = auto()
    DOOR_SHUTS = auto()
    HARD_LIMIT = auto()
    EMERGENCY_STOP = auto()
    MOTOR_FAULT = auto()

    # At the machine, until STOP_RELEASED.
    RESET_HELD = auto()
    STOP_CUTS_MOTORS = auto()  # an emergency stop that the board knows nothing of
    STOP_WITH_CONTACT = auto()  # and one with a second contact to the board
    STOP_RELEASED = auto()

    # At one gripper, until HEAD_MENDED.
    LIFT_STICKS_UP = auto()
    LIFT_STICKS_DOWN = auto()
    PLUG_SENSOR_STUCK_ON = auto()
    PLUG_SENSOR_STUCK_OFF = auto()
    HEAD_MENDED = auto()

    # At the machine, lying in wait for the next move, `$H` or line of G-code.
    SOFT_LIMIT = auto()
    FAILED_HOMING = auto()
    REJECTED_LINE = auto()

    # On the cable, at once.
    UNPLUG = auto()
    PLUG_IN = auto()
    PLUG_IN_REBOOTED = auto()
    SILENCE = auto()
    MUTE = auto()
    SILENCE_ENDS = auto()
    SURPLUS_OK = auto()
    JUNK = auto()
    UNDECODABLE_BYTES = auto()
    HALF_SENT_LINE = auto()

    # On the cable, lying in wait for the next move of Z alone.
    FLIPPED_BIT = auto()

    # On the cable, lying in wait for the next `ok` or banner.
    DAMAGED_OK = auto()
    LOST_OK = auto()
    GLUED_OK = auto()
    NO_BANNER = auto()
    JUNK_BEFORE_BANNER = auto()


class ArmedMishaps(set[Mishap]):
    """Mishaps that lie in wait. Each strikes once."""

    def trigger(self, mishap: Mishap) -> bool:
        armed = mishap in self
        self.discard(mishap)
        return armed
