"""Keeps the rig working, through its commands and by looking at the trays."""

import time

from controller.trays import Cell, Grade, Role
from tests.campaign.cycle import Place
from tests.campaign.inspector import AT_REST, Inspector, is_in_mid_transfer

LOOK_S = 0.02
REFUSED_S = 0.05  # the status may be a report behind the door, or the PLC may have no heartbeat yet
HANG_S = 180  # the longest honest wait is for a board that falls silent while it homes
MOST_STEPS = 400  # on the way to one goal
MOVING_COMMANDS = ("reset", "start", "unhold", "stop")


class Operator:
    def __init__(self, site, random):
        self._site, self._random, self._traffic = site, random, site.traffic
        self._sent = {}
        self.inspector = Inspector(site)

    def ask(self, command):
        """False if it was refused: the rig can have moved on since anyone last looked."""
        site, nursery = self._site, self._site.nursery
        allowed, nursery.may_move = nursery.may_move, nursery.may_move or command in MOVING_COMMANDS
        if accepted := site.service.command(command):
            site.note(command)
        else:
            nursery.may_move = allowed
            time.sleep(REFUSED_S)
        return accepted

    def wait(self, condition, what):
        deadline = time.monotonic() + HANG_S
        while not condition():
            self.inspector.check_departures()
            assert time.monotonic() < deadline, f"hangs before {what}: {self._site.service.status()}"
            time.sleep(LOOK_S)

    def until(self, states, unless=lambda: False):
        """True once the rig is in one of these states, or False as soon as `unless` holds."""
        self.wait(lambda: unless() or self._site.service.comes_to(states), " or ".join(states))
        return not unless()

    def rest(self, unless=lambda: False):
        """Wait for the rig to stop, and inspect it."""
        if not self.until(AT_REST, unless):
            return None
        self._site.come_to_rest()
        now = self._site.service.status()
        self._site.note(f"{now['state']}: {now['reason']}")
        self.inspector.check(now)
        return now

    def work_until(self, condition=lambda _: False, unless=lambda: False):
        for _ in range(MOST_STEPS):
            if (now := self.rest(unless)) is None or condition(now):
                return
            self.go_on(now)
        raise AssertionError(f"goes round in circles: {now['reason']}")

    def go_on(self, now):
        """Take the next step that a rig at rest needs."""
        match now["state"]:
            case "aborted":
                self.ask("clear")
                self.inspector.note_clear()
            case "stopped":
                self.wait_for_board()
                self._site.cycle.begin(Place.CONNECTING)
                self.ask("reset")
            case "idle":
                self._start(now)
            case "held":
                self._unhold(now)

    def wait_for_board(self):
        self.wait(lambda: self._site.service.status()["board"]["connected"] or time.sleep(0.1), "finding the board")

    def come_to_a_stop(self):
        """A line never rests by itself."""

        def has_stopped():
            self.ask("stop")  # refused while the PLC has no heartbeat
            now = self.rest()
            return now["state"] != "held" or not is_in_mid_transfer(now)

        self.wait(has_stopped, "stopping")

    def finish_tray(self):
        if Role.TARGET in self._site.build.served:
            releases = self._traffic.releases
            self.work_until(unless=lambda: self._traffic.releases > releases)
            self.come_to_a_stop()
        else:
            self.work_until(self._is_between_trays)
            self._take_target_away()

    def _start(self, now):
        by_hand = [role for role in Role if role not in self._site.build.served]
        if (doubts := self._doubts(now)) and (not now["target"] or self._random.random() < 0.5):
            self._settle(doubts)
            return
        if Role.TARGET in by_hand and not now["target"]:
            self._take_target_away()
            self._traffic.put(self._next(Role.TARGET, now))
        if Role.SUPPLY in by_hand and not now["supply"]:
            supply = self._next(Role.SUPPLY, now)
            if Role.SUPPLY not in self._traffic.at:
                self._traffic.put(supply)
        self._site.cycle.begin(Place.TRAVEL if now["supply"] else Place.IDLE)
        self.ask("start")

    def _unhold(self, now):
        if now["cause"]["code"] == "supply_change":
            self._traffic.put(self._next(Role.SUPPLY, now))
        if now["cause"]["code"] == "gripper_not_empty":
            self._site.nursery.hands.clear()
        if not is_in_mid_transfer(now):
            self._site.cycle.begin(Place.TRAVEL)
        self.ask("unhold")

    def _is_between_trays(self, now):
        return now["state"] == "idle" and not (now["target"] or _queued(now, Role.TARGET) or self._doubts(now))

    def _doubts(self, now):
        """A line diverts a tray with doubts, unless someone settles them while the rig is at rest."""
        steps = (step["values"] for step in now["next_steps"] if step["code"] in ("settle", "look_at_unknown"))
        here = (step for step in steps if step["tray"] == self._traffic.at.get(Role.TARGET))
        return [(step["tray"], Cell.parse(name.strip())) for step in here for name in step["cells"].split(",")]

    def _settle(self, doubts):
        for tray_id, cell in doubts:
            real = self._site.nursery.trays[tray_id]
            grade = Grade.GOOD if cell in real.seedlings else Grade.WEAK if cell in real.plugs else Grade.EMPTY
            self._site.service.correct(tray_id, cell, grade)

    def _take_target_away(self):
        tray_id = self._traffic.at.get(Role.TARGET)
        if tray_id and self._site.service.tray(tray_id)["state"] != "queued":
            self.inspector.check_full(self._traffic.take_away(Role.TARGET))

    def _next(self, role, now):
        if not (tray_id := _queued(now, role)):
            tray = next(self._traffic.coming[role])
            self._site.send_map(tray)
            tray_id, self._sent[tray.id] = tray.id, tray
        return self._sent[tray_id]


def _queued(now, role):
    return next((tray["id"] for tray in now["queue"] if tray["role"] == role), None)
