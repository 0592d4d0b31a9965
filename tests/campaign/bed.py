"""The nursery with what only the campaign needs: a watch on every tip, and plugs that stick or fall on demand."""

import math
from collections import Counter

from controller.trays import Grade, Role
from tests.nursery import SLACK_MM, Nursery


class Bed(Nursery):
    def __init__(self, rig, misses, random):
        super().__init__(rig)
        self._random = random
        self.misses, self.sticks = lambda: random.random() < misses, self._sticks
        self.may_move = False
        self.armed = None  # "sticks", "falls on the way" or "falls in the descent". It strikes once.
        self.spills = []  # for waste let go outside the chute, whether that was over a tray. The inspector judges.
        self.dragged_mm = None  # a Counter by gripper, while a fault is one that must move a tip low
        self.planted = {}  # by the supply tray's `id()` and cell, the hole that the seedling went to
        self.stuck_on = None  # the gripper whose plug sensor always sees a plug
        self.unseen_plugs = []  # (tray, cell) whose pull that gripper missed. Nothing can tell before the chute
        self._origins = {}
        self._came_with = {}  # by gripper, before the plunge: a reset can switch a valve while a plunge is on the cable

    def on_move(self, stretch):
        with self.lock:
            if not self.may_move:
                self.offences.append(f"moved unasked: {stretch}")
            descends = stretch.end.z_mm < stretch.start.z_mm
            for number, tip in stretch.tips.items() if descends else ():
                self._check_entry(number, tip.end, tip.closed)
            super().on_move(stretch)
            if self.hands and self.armed == (
                "falls in the descent" if descends else stretch.sideways and "falls on the way"
            ):
                number, share = self._random.choice(sorted(self.hands)), self._random.uniform(0.5, 1)
                start, end = stretch.tips[number].start, stretch.tips[number].end
                self.drop(number, [a + share * (b - a) for a, b in zip(start, end, strict=True)])
                self.armed = None
            if not descends:
                self._came_with = {
                    n: self.hands.get(n, "shut" if tip.closed else None) for n, tip in stretch.tips.items()
                }

    def on_lift(self, event):
        if not self.may_move:
            self.offences.append(f"lowered a gripper unasked: {event}")
        self._check_entry(event.number, (event.x_mm, event.y_mm, event.z_mm), event.closed)

    def take_away(self, role):
        """From now on, a tip that goes down at this station finds no cell."""
        with self.lock:
            for number in self.tips_in(role):
                self.offences.append(f"the {role} tray moved under gripper {number}, at {self._tips[number]}")
            self.bed.pop(role, None)

    def tips_in(self, role):
        low = {number: tip for number, tip in self._tips.items() if self._is_low(tip)}
        return [number for number, tip in low.items() if self._cell_under(*tip[:2], slack_mm=math.inf)[0] is role]

    def _is_low(self, tip):
        return tip[2] < self.rig.heights.clear_empty_mm - SLACK_MM

    def _check_entry(self, number, tip, closed):
        load, place = self._came_with.get(number), self._cell_under(*tip[:2])
        # It may have opened where it stood after a miss, and the next tray has a seedling in that same cell.
        loads = [load, None] if not closed and place[0] is Role.SUPPLY else [load]
        if self._is_low(tip) and not any(self._has_work(each, *place) for each in loads):
            self.offences.append(f"gripper {number} ({load or 'open'}) went down where it has no work: {place}, {tip}")

    def _has_work(self, load, role, cell):
        if role is None or load == "waste":
            return False
        tray = self.bed[role]
        is_full = cell in tray.seedlings
        if role is Role.SUPPLY:
            return is_full == (load is None)
        if load == "shut":  # it has lost its seedling, perhaps into this very hole
            return tray.graded[cell] is not Grade.GOOD
        is_open = cell not in tray.plugs or (tray, cell) in self.unseen_plugs
        return not is_full and (is_open if load else tray.graded[cell] in self.rig.pulled_grades)

    def _sticks(self):
        if sticks := self.armed == "sticks":
            self.armed = None
        return sticks

    def _close(self, number, role, cell):
        role = None if self.dragged_mm else role  # in no cell, but ploughing through them
        super()._close(number, role, cell)
        if role is Role.TARGET and number not in self.hands:
            self.bed[role].missed.add(cell)  # also the retry of a pull that a dead sensor had called a miss
        if number == self.stuck_on and role is Role.TARGET and cell in self.bed[role].plugs:
            self.unseen_plugs.append((self.bed[role], cell))
        self._origins[number] = (id(self.bed[role]), cell) if role is Role.SUPPLY else None

    def _let_go(self, number, role, cell, event):
        role = None if self.dragged_mm else role
        if role is Role.TARGET and (origin := self._origins.get(number)):
            self.planted[origin] = cell
            if (self.bed[role], cell) in self.unseen_plugs:  # the inspector requires a doubt, and counts it
                self.bed[role].plugs.discard(cell)
        super()._let_go(number, role, cell, event)

    def _move_low(self, number, stretch):
        if self.dragged_mm is None:
            super()._move_low(number, stretch)
        else:
            self.dragged_mm += Counter({number: math.dist(stretch.start[:2], stretch.end[:2])})

    def _spill(self, role, cell, event):
        if role is Role.TARGET:  # it had not left its cell
            self.bed[role].plugs.add(cell)
        else:
            self.spills.append(self._cell_under(event.x_mm, event.y_mm, slack_mm=math.inf)[0] is not None)
