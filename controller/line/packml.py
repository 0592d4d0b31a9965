"""The numbers that a PLC knows the rig's states, commands and causes by. Pure.

Those of states and commands are PackML's, from the NodeSet of OPC 30050. PackML leaves the rest to the machine's maker.
"""

from enum import IntEnum

from controller.choices import Command, State
from controller.machine import Snapshot
from controller.machine.notices import Cause, Wording

STATES = {
    State.STOPPED: 2,
    State.IDLE: 4,
    State.SUSPENDED: 5,
    State.EXECUTE: 6,
    State.SETUP: 6,  # in the manual mode
    State.STOPPING: 7,
    State.ABORTED: 9,
    State.HOLDING: 10,
    State.HELD: 11,
    State.RESETTING: 15,
}

# 6 and 7, Suspend and Unsuspend, are left out: the rig does both by itself.
COMMANDS = {
    1: Command.RESET,
    2: Command.START,
    3: Command.STOP,
    4: Command.HOLD,
    5: Command.UNHOLD,
    8: Command.ABORT,
    9: Command.CLEAR,
}


class UnitMode(IntEnum):
    PRODUCTION = 1
    MANUAL = 3
    DRY_RUN = 4


class Result(IntEnum):
    ACCEPTED = 0
    NOT_NOW = 1
    UNKNOWN_COMMAND = 2
    STALE = 3  # it may have been given while the rig could not hear it
    CUT_SHORT = 4  # by a failing disk, or by the end of the service


class StopReason(IntEnum):
    NONE = 0
    # At rest, with nothing wrong
    STARTED = 1
    STOPPED = 2
    TRAY_DONE = 3
    SETUP = 4
    # Suspended
    NO_TARGET = 10
    NO_SUPPLY = 11
    TARGET_NOT_TAKEN = 12
    SUPPLY_NOT_TAKEN = 13
    NO_MAP = 14
    NO_HEARTBEAT = 15  # held too, if it was lost in mid-work
    # Held
    HOLD_COMMAND = 20
    HOLD_BUTTON = 21
    SUPPLY_CHANGE = 22
    BIN_FULL = 23
    GRIPPERS = 24
    UNPAIRED = 25
    # Aborted
    ABORT_COMMAND = 30
    CLAMP = 31
    DOOR = 32
    BOARD = 33
    DISK = 34
    OTHER = 99


_REASONS: dict[Wording, StopReason] = {
    Cause.STARTED: StopReason.STARTED,
    Cause.INTERRUPTED: StopReason.STARTED,
    **dict.fromkeys([Cause.STOPPING, Cause.BRAKING, Cause.STOPPED, Cause.CLEARED], StopReason.STOPPED),
    **dict.fromkeys([Cause.TRAY_DONE, Cause.TRAY_GIVEN_UP, Cause.WRONG_TRAY], StopReason.TRAY_DONE),
    **dict.fromkeys([Cause.RESETTING, Cause.READY, Cause.FILLING, Cause.IN_LINE], StopReason.NONE),
    Cause.SETUP: StopReason.SETUP,
    Cause.AWAITING_MAP: StopReason.NO_MAP,
    Cause.NO_PLC: StopReason.NO_HEARTBEAT,
    Cause.HEARTBEAT_LOST: StopReason.NO_HEARTBEAT,
    Cause.OPERATOR_HOLD: StopReason.HOLD_COMMAND,
    Cause.BUTTON_HOLD: StopReason.HOLD_BUTTON,
    Cause.SUPPLY_CHANGE: StopReason.SUPPLY_CHANGE,
    Cause.BIN_FULL: StopReason.BIN_FULL,
    Cause.UNPAIRED: StopReason.UNPAIRED,
    **dict.fromkeys([Cause.MISSES, Cause.GRIPPER_NOT_EMPTY, Cause.OUT_OF_REACH], StopReason.GRIPPERS),
    Cause.ABORTED: StopReason.ABORT_COMMAND,
}
_FAULTS = {"clamp": StopReason.CLAMP, "door": StopReason.DOOR, "ledger": StopReason.DISK, "bug": StopReason.OTHER}


def unit_mode(now: Snapshot) -> UnitMode:
    if now.dry_run:
        return UnitMode.DRY_RUN
    return UnitMode.MANUAL if now.in_setup else UnitMode.PRODUCTION


def stop_reason(now: Snapshot) -> StopReason:
    cause = now.mode.cause
    if now.in_setup and now.state is State.STOPPED:
        return StopReason.SETUP
    at_target = cause.values.get("role") == "target"
    match cause.wording:
        case Cause.FAULT:
            return _FAULTS.get(cause.values["kind"], StopReason.BOARD)
        case Cause.STARVED:
            return StopReason.NO_TARGET if at_target else StopReason.NO_SUPPLY
        case Cause.BLOCKED:
            return StopReason.TARGET_NOT_TAKEN if at_target else StopReason.SUPPLY_NOT_TAKEN
    return _REASONS.get(cause.wording, StopReason.OTHER)
