"""What the operator is told: why the rig is in its state, and what to do next.

A notice is a code with values, so that the panel can say it in another language.
"""

from dataclasses import dataclass, field
from enum import Enum
from typing import Self


class Wording(Enum):
    @property
    def code(self) -> str:
        return self.name.lower()


class Cause(Wording):
    STARTED = "The service has started."
    INTERRUPTED = "The service ended while tray {tray} was unfinished."
    RESETTING = "Homing and parking."
    READY = "Parked and ready."
    FILLING = "Filling tray {tray}."
    TRAY_DONE = "Tray {tray} is done."
    TRAY_GIVEN_UP = "Tray {tray} was given up."
    WRONG_TRAY = "That was not tray {tray}. Its map is back in the queue."
    OPERATOR_HOLD = "Held by the operator."
    BUTTON_HOLD = "Held by the button on the board."
    SUPPLY_CHANGE = "The supply tray is used up or has been set aside."
    MISSES = "The gripper missed {count} times in a row."
    GRIPPER_NOT_EMPTY = "The sensor of gripper {grippers} sees a plug where there should be none."
    OUT_OF_REACH = "The grippers that are still in use cannot reach the cells that are left."
    BIN_FULL = "The waste bin is full, with {count} plugs."
    IN_LINE = "Working in the line."
    STARVED = "Waiting for the line to bring a {role} tray."
    BLOCKED = "Waiting for the line to take the {role} tray away."
    AWAITING_MAP = "Waiting for the grade map of the {role} tray that has come."
    UNPAIRED = "A {role} tray without an id was announced before the last one was released, so its map is not known."
    NO_PLC = "Waiting for the PLC's heartbeat."
    HEARTBEAT_LOST = "The PLC's heartbeat has stopped."
    STOPPING = "Planting the seedling in hand, then parking."
    BRAKING = "Braking."
    STOPPED = "Stopped."
    SETUP = "Moving for set-up."
    ABORTED = "Aborted by the operator."
    FAULT = "{cause}"
    CLEARED = "The fault is cleared."


class Step(Wording):
    CONNECT = "The board is not connected. {why}"
    CLEAR = "{remedy} Then clear, reset and start."
    RESET = "Keep hands clear, then reset: the head will move."
    SEND_TARGET = "No target tray is queued: send the next one's grade map."
    SEND_SUPPLY = "No supply tray is queued: send the next one's grade map."
    LOAD_BOTH = "Put target tray {tray} and supply tray {supply} on the bed, then start."
    LOAD_TARGET = "Put target tray {tray} on the bed, then start."
    CONTINUE = "Leave tray {tray} on the bed, and start to finish it."
    LOAD_SUPPLY = "Put supply tray {supply} in place, then unhold."
    MISFIT = "Tray {tray} cannot run: {why}."
    CHECK_GRIPPER = "Check the gripper, the sensor and the supply tray, then unhold."
    UNHOLD = "Unhold to carry on, or stop."
    EMPTY_GRIPPER = "Take any plug out of the gripper and check its sensor, then unhold."
    EMPTY_BIN = "Empty the waste bin, then unhold."
    SORT_QUEUE = "Put that tray's map first in the queue, then unhold."
    CHECK_SUPPLY = "Check that supply tray {supply} is still in place."
    CLEAR_WEAK = "This rig pulls no weak plugs: take those at {cells} out of tray {tray}."
    LOOK_AT_UNKNOWN = "Tray {tray} may not be full: {cells} could not be graded or cleared."
    OLD_PLUG = "Say weak for a cell that still has its old plug, and empty only if nothing is in it."
    LOST_WASTE = "A pulled plug may have fallen on a tray: look, and take it away."
    OUT_OF_USE = "Gripper {grippers} kept missing, and is out of use until the next reset."
    SHUT_DOOR = "Shut the door."
    RELEASE_STOP = "The board's {input} input is active. Release the emergency stop."
    SETUP_BOARD = "The board is not as it was commissioned ({keys}). Restore or accept its settings in set-up."
    SETUP_NEW_RIG = "No type of tray has been taught yet. Begin with set-up."
    SETUP_STOP = "The emergency stop's contact to the board has not been tested. Test it in set-up."
    SETUP_HOMING_ORDER = "This board cannot tell whether Z homes first. Watch it home, and confirm that in set-up."
    WILL_HOME = "The door has been open, so the head will home first."
    COMPILING = "The planner is being compiled, which happens only once. A tray that is started waits for it."
    START_LINE = "Keep clear of the line, then start: the rig will go on by itself."
    LOAD_FOR_LINE = "Put supply tray {supply} in place and keep clear, then start: the rig will go on by itself."
    KEEP_CLEAR = "Keep clear: the rig may move at any moment."
    CHECK_PLC = "The PLC has no heartbeat. Check it and its cable."
    SETTLE = "Tray {tray} is in doubt at {cells}: look, and say whether a seedling is there."


@dataclass(frozen=True)
class Notice:
    wording: Wording
    values: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, wording: Wording, **values: object) -> Self:
        return cls(wording, {name: str(value) for name, value in values.items()})

    @property
    def text(self) -> str:
        return str(self.wording.value).format(**self.values).strip()


def fault_notice(kind: str, cause: str, remedy: str) -> Notice:
    return Notice.of(Cause.FAULT, kind=kind, cause=cause, remedy=remedy or "Check the rig.")
