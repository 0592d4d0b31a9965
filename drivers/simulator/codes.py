"""The numbers and names by which Grbl says what it is doing and what is wrong."""

from enum import Enum, IntEnum


class State(Enum):
    STARTING = "Starting"
    IDLE = "Idle"
    RUN = "Run"
    HOLD = "Hold"
    JOG = "Jog"
    HOME = "Home"
    ALARM = "Alarm"
    CHECK = "Check"
    DOOR = "Door"
    SLEEP = "Sleep"


class Alarm(IntEnum):
    HARD_LIMIT = 1
    SOFT_LIMIT = 2
    RESET_IN_MOTION = 3
    RESET_IN_HOMING = 6
    DOOR_IN_HOMING = 7
    PULL_OFF_FAILED = 8
    SWITCH_NOT_FOUND = 9
    EMERGENCY_STOP = 10  # grblHAL's
    HARD_STOP = 13  # FluidNC's, for its emergency stop
    MOTOR_FAULT = 17  # grblHAL's


class Error(IntEnum):
    EXPECTED_LETTER = 1
    BAD_NUMBER = 2
    INVALID_STATEMENT = 3
    NEGATIVE_VALUE = 4
    HOMING_DISABLED = 5
    PULSE_TOO_SHORT = 6
    EEPROM_UNREADABLE = 7
    NOT_IDLE = 8
    LOCKED = 9
    SOFT_LIMITS_NEED_HOMING = 10
    LINE_TOO_LONG = 11
    DOOR_OPEN = 13
    JOG_OUT_OF_RANGE = 15
    INVALID_JOG = 16
    RESET_ASSERTED = 18  # grblHAL's
    UNSUPPORTED = 20
    GROUP_REPEATED = 21
    NO_FEED = 22
    NOT_AN_INTEGER = 23
    AXIS_COMMAND_CONFLICT = 24
    WORD_REPEATED = 25
    NO_AXIS_WORDS = 26
    INVALID_LINE_NUMBER = 27
    WORD_MISSING = 28
    UNSUPPORTED_SYSTEM = 29
    G53_NEEDS_STRAIGHT_MOTION = 30
    UNEXPECTED_AXIS_WORDS = 31
    UNUSED_WORDS = 36
    TOOL_OFFSET_AXIS = 37
    VALUE_TOO_LARGE = 38
    NO_SUCH_PORT = 39  # the relatives'
    HOMING_REQUIRED = 46  # grblHAL's
    READ_ONLY = 162  # FluidNC's


class Refused(Exception):
    """The line earns an `error:` and has no effect."""

    def __init__(self, error: Error) -> None:
        super().__init__(error.name)
        self.error = error


class Aborted(Exception):
    """A reset cuts short whatever the firmware was doing."""
