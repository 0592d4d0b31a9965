"""Where the rig is in its cycle, as told by the head's own motion, and how to catch it at a chosen point."""

import math
import threading
import time
from enum import StrEnum

from controller.line.simulator import Step
from controller.trays import Role

FAST = 1000
AIMING_S = 0.08  # the board is slowed until the chosen part of the cycle lasts this long
LONGEST_WAIT_S = 1.0
SLACK_MM = 0.1


class Place(StrEnum):
    TRAVEL = "travelling empty"
    DESCENT = "lowering to pick"
    GRIP = "gripping"
    LIFT = "lifting"
    CARRY = "carrying"
    INSERTION = "lowering to plant"
    RELEASE = "releasing"
    WITHDRAWAL = "withdrawing"
    PARKING = "parking"

    REACHING = "lowering to pull"
    PULL = "gripping a plug"
    PULLING = "lifting a plug"
    WASTE = "carrying waste"
    DISCARD = "letting waste go"

    ARRIVED = "line: a tray has arrived"
    CLAMPED = "line: clamped, and not yet announced"
    ANNOUNCED = "line: just announced"
    RELEASED = "line: released"
    UNCLAMPED = "line: unclamped, and not yet said"
    LEFT = "line: the tray has left"

    STOPPING = "stopping"
    HELD = "held"
    SUPPLY = "waiting for a supply"
    IDLE = "idle"

    ABORTED = "recovery: before clear"
    CLEARED = "recovery: before reset"
    CONNECTING = "recovery: connecting"
    HOMING = "recovery: homing"
    RETURN = "recovery: parking"


# About how long each lasts. An error here only shifts a fault into the next place.
PLANTING_S = {
    Place.TRAVEL: 0.6,
    Place.DESCENT: 0.3,
    Place.GRIP: 0.2,
    Place.LIFT: 0.35,
    Place.CARRY: 0.6,
    Place.INSERTION: 0.35,
    Place.RELEASE: 0.15,
    Place.WITHDRAWAL: 0.3,
    Place.PARKING: 1.0,
}
PULLING_S = {Place.REACHING: 0.3, Place.PULL: 0.2, Place.PULLING: 0.35, Place.WASTE: 0.4, Place.DISCARD: 0.15}
FILLING_S = PLANTING_S | PULLING_S
RESETTING_S = {Place.CONNECTING: 0.02, Place.HOMING: 5.0, Place.RETURN: 2.0}
LASTS_S = FILLING_S | RESETTING_S | {Place.ANNOUNCED: 0.02}
HANDSHAKE = (Place.ARRIVED, Place.CLAMPED, Place.ANNOUNCED, Place.RELEASED, Place.UNCLAMPED, Place.LEFT)

# No event marks the start of a stroke that follows a dwell or a conversation, so these are told by the motors.
_BEHIND = {Place.LIFT: Place.GRIP, Place.WITHDRAWAL: Place.RELEASE, Place.PULLING: Place.PULL}
_ONCE_MOVING = {before: after for after, before in _BEHIND.items()} | {Place.CONNECTING: Place.HOMING}
_AT_THE_BOTTOM = {Place.DESCENT: Place.GRIP, Place.INSERTION: Place.RELEASE, Place.REACHING: Place.PULL}


class Cycle:
    def __init__(self, rig, board, nursery):
        self._rig, self._board, self._nursery = rig, board, nursery
        self._begun = Place.IDLE
        self._pull_offs = 0
        self._aim, self._role, self._passes, self._delay_s, self._speed = None, None, 0, 0.0, 1.0
        self._due_s, self._lead = 0.0, None
        self.near, self.struck = threading.Event(), threading.Event()

    @property
    def place(self):
        return _ONCE_MOVING.get(self._begun, self._begun) if self._board.moving else self._begun

    def aim(self, place, fraction, passes=0, role=Role.TARGET):
        """Set `near` when the place comes up, having let it pass so many times. `role` is for the handshake."""
        lasts_s = LASTS_S.get(place, 0.0)
        self._lead, self._role = _BEHIND.get(place), role
        self._speed = max(1.0, lasts_s / AIMING_S)
        self._delay_s = fraction * lasts_s / self._speed
        self.near.clear()
        self.struck.clear()
        self._passes, self._aim = passes, self._lead or place

    def arrive(self):
        """From `near` to the very point. The board then runs at life size, so that reactions are not multiplied."""
        self._board.set_speed(self._speed)
        if self._lead:  # a dwell lasts as long as the service takes, and a fault of its own can make that for ever
            while self.place is self._lead and time.monotonic() < self._due_s + LONGEST_WAIT_S:
                time.sleep(0.005)
            self._due_s = time.monotonic() + self._delay_s
        time.sleep(max(self._due_s - time.monotonic(), 0))
        self._board.set_speed(1)

    def begin(self, place):
        self._begun, self._pull_offs = place, 0
        self._reach(place)

    def on_line(self, event):
        """The PLC waits for the fault, which thus strikes before the rig is told of this step."""
        if event.tray.role is self._role:
            if self._reach(Place[event.step.name]):
                self.struck.wait(LONGEST_WAIT_S)
            elif event.step is Step.CLAMPED:
                self._reach(Place.ANNOUNCED)

    def on_move(self, stretch):
        if stretch.homing:
            self._on_homing(stretch)
        elif math.dist(stretch.end, self._rig.parked) < SLACK_MM:
            self.begin(Place.IDLE)
        elif self._begun not in RESETTING_S and (place := self._after(stretch)):
            self.begin(place)

    def _reach(self, place):
        self._passes -= place is self._aim
        if is_due := place is self._aim and self._passes < 0:
            self._aim = None
            self._board.set_speed(self._speed)
            self._due_s = time.monotonic() + self._delay_s
            self.near.set()
        return is_due

    def _on_homing(self, stretch):
        if self._begun is not Place.HOMING and self._begun is not Place.RETURN:
            self.begin(Place.HOMING)
        self._pull_offs += stretch.end.x_mm < stretch.start.x_mm
        if self._pull_offs == 2:
            self.begin(Place.RETURN)

    def _after(self, stretch):
        hands, chute = self._nursery.hands, self._rig.waste
        if stretch.sideways:
            lowest = min(stretch.tips, key=lambda number: (stretch.tips[number].end.z_mm, number in hands))
            beyond_chute_mm = stretch.end.x_mm - (chute.centre_mm[0] if chute else -355)
            if abs(beyond_chute_mm) < 20:
                return Place.DISCARD if "waste" in hands.values() else None
            if beyond_chute_mm < 0:
                return Place.DESCENT
            return Place.REACHING if chute and lowest not in hands else Place.INSERTION
        if stretch.end.z_mm < stretch.start.z_mm:
            return _AT_THE_BOTTOM.get(self._begun)
        if hands:
            return Place.WASTE if "waste" in hands.values() else Place.CARRY
        return Place.TRAVEL if stretch.end.z_mm < self._rig.heights.clear_loaded_mm - SLACK_MM else Place.PARKING
