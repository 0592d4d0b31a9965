"""What can be made to go wrong."""

from enum import StrEnum, auto


class Mishap(StrEnum):
    # At the machine, at once.
    HOLD_BUTTON = auto()
    CYCLE_START = auto()
    RESET = auto()  # in motion, it makes the head slip
    POWER_CYCLE = auto()  # a reboot that leaves the port open
    BLANK_EEPROM = auto()  # the same, into factory settings
    DOOR_OPENS = auto()  # as in a build that has a door switch. The gripper drops once the head is still
    DOOR_SHUTS = auto()
    HARD_LIMIT = auto()  # ALARM:1, unless hard limits are off or the board is homing or in alarm
    EMERGENCY_STOP = auto()  # ALARM:10 on grblHAL, ALARM:13 on FluidNC, a reset on Grbl
    MOTOR_FAULT = auto()  # the same, but ALARM:17 on grblHAL

    # At the machine, until STOP_RELEASED.
    RESET_HELD = auto()  # the reset button is held down
    STOP_CUTS_MOTORS = auto()  # an emergency stop that the board knows nothing of: the head stands, the board counts on
    STOP_WITH_CONTACT = auto()  # and one with a second contact to the board
    STOP_RELEASED = auto()

    # At one gripper, until HEAD_MENDED.
    LIFT_STICKS_UP = auto()  # the lift stays there once it is there
    LIFT_STICKS_DOWN = auto()
    PLUG_SENSOR_STUCK_ON = auto()  # it always sees a plug
    PLUG_SENSOR_STUCK_OFF = auto()  # it never does
    HEAD_MENDED = auto()

    # At the machine, lying in wait for the next move, `$H` or line of G-code.
    SOFT_LIMIT = auto()  # ALARM:2
    FAILED_HOMING = auto()  # ALARM:9
    REJECTED_LINE = auto()  # error:20

    # On the cable, at once.
    UNPLUG = auto()  # the port and its link vanish. Queued moves finish
    PLUG_IN = auto()  # the link points to a new port. Opening it still obeys `reboot_on_open`
    PLUG_IN_REBOOTED = auto()
    SILENCE = auto()  # nothing passes
    MUTE = auto()  # only replies are lost
    SILENCE_ENDS = auto()  # ends either of those
    SURPLUS_OK = auto()  # this and the next two are lines that the firmware never sent
    JUNK = auto()
    UNDECODABLE_BYTES = auto()
    HALF_SENT_LINE = auto()  # `G91 G0 X-10` is left waiting for a line end

    # On the cable, lying in wait for the next move of Z alone.
    FLIPPED_BIT = auto()  # it arrives as a move of X

    # On the cable, lying in wait for the next `ok` or banner.
    DAMAGED_OK = auto()  # it has a wrong letter
    LOST_OK = auto()
    GLUED_OK = auto()  # it lacks its line end
    NO_BANNER = auto()
    JUNK_BEFORE_BANNER = auto()


class ArmedMishaps(set[Mishap]):
    """Mishaps that lie in wait. Each strikes once."""

    def trigger(self, mishap: Mishap) -> bool:
        armed = mishap in self
        self.discard(mishap)
        return armed
