"""Holds what the service says against what is really on the bed: at each rest, and as each tray leaves."""

import math
from collections import Counter
from itertools import permutations

from controller.trays import Cell, Grade, Role

AT_REST = ("stopped", "idle", "held", "aborted")
FINISHED, NEEDS_A_LOOK, NO_MAP = 1, 2, 3


def is_in_mid_transfer(now):
    return now["cause"]["code"] in ("operator_hold", "button_hold", "heartbeat_lost")


class Inspector:
    def __init__(self, site):
        self._site = site
        self._unknown = {}
        self._unseen, self._seen = set(), set()  # kinds of fault, before and after the rig has aborted
        self._aborted = self._cut_short = self._lost_waste = False
        self.head_is_faulty = False  # a sensor that lies, or a plug that sticks or falls, costs what it must
        self.spill_cause = None  # something that opens the valves whatever the software does
        self.missing_maps = Counter()  # by role: how many trays may yet leave for want of one
        self.tally = Counter()

    def expect(self, kinds):
        """The service may name these when it next aborts, however late that is, and until it has recovered."""
        self._unseen |= set(kinds)

    def note_crash(self):
        self._aborted, self._cut_short = False, True

    def note_clear(self):
        self._aborted = False

    def forget(self, tray_id):
        self._unknown.pop(tray_id, None)

    def check(self, now):
        site = self._site
        assert now["state"] in AT_REST, f"left its rest unasked: {now['reason']}"
        assert now["cause"]["text"], f"gave no cause: {now}"
        assert now["next_steps"], f"gave no next step: {now}"
        self._follow(now)
        on_bed = dict(site.traffic.at)  # first, so that a tray which leaves meanwhile is seen twice and not missed
        self.check_departures()
        self._check_spills(now)
        self._lost_waste |= any(step["code"] == "lost_waste" for step in now["next_steps"])
        if not is_in_mid_transfer(now):  # there, the seedlings in hand are rightly ahead of the ledger
            trays = {role: tray for role, tray_id in on_bed.items() if (tray := site.service.tray(tray_id))}
            lost = {role: self._check_cells(tray) for role, tray in trays.items()}
            self._check_cost(trays, lost, now)
            self._check_questions(trays.get(Role.TARGET), now)
            self._cut_short = False
            self.tally["inspections"] += 1

    def check_departures(self):
        site = self._site
        assert site.nursery.offences == [], site.nursery.offences[0]
        while site.traffic.gone:
            self._check_release(*site.traffic.gone.popleft())

    def check_full(self, tray_id):
        real = self._site.nursery.trays[tray_id]
        assert len(real.seedlings) == real.graded.rows * real.graded.columns, f"left {tray_id} with a hole"
        self.tally["trays filled"] += 1

    def _follow(self, now):
        if now["state"] == "aborted" and not self._aborted:
            self._aborted = self._cut_short = True
            kind = now["cause"]["values"].get("kind", "abort")
            late = self._unseen & {"clamp"} - {kind}  # a clamp waits for a tray to lose
            self._unseen, self._seen = late, self._seen | self._unseen
            if kind not in self._seen:
                # A starved simulator does fall silent, and the rig must then recover as from any other fault.
                assert kind == "silence", f"named the wrong fault, {kind}: {now['reason']}"
                self.tally["unprovoked silences"] += 1
            if kind in ("link", "silence") and self._site.build.reboots_on_open:
                self.spill_cause = "a power cut or reboot"
        elif now["state"] == "idle":
            self._seen = set()

    def _check_spills(self, now):
        site = self._site
        if site.build.opens_on_reset and self._cut_short:  # a service that starts resets the board a little later
            self.spill_cause = self.spill_cause or "a reset that opens the valves"
        cause = self.spill_cause
        while site.nursery.spills:
            assert cause, f"let go of waste outside the chute: {now['reason']}"
            self.tally[f"waste dropped {'on' if site.nursery.spills.pop() else 'beside'} a tray by {cause}"] += 1
        if now["state"] == "idle":
            self.spill_cause = None

    def _check_cells(self, tray):
        """The cells of which it has newly lost track, without a miss to explain that."""
        nursery, tray_id = self._site.nursery, tray["id"]
        wrong = nursery.wrong_cells(tray_id, tray["cells"])
        assert not wrong, f"is wrong about {wrong} of {tray_id}"
        missed = {str(cell) for cell in nursery.trays[tray_id].missed}
        if tray["role"] == Role.TARGET:
            self._check_unseen_plugs(tray)
            hidden = set(tray["unknown"]) - set(tray["in_doubt"]) - missed
            assert self.head_is_faulty or not hidden - self._unknown.get(tray_id, set()), f"hid a doubt: {tray}"
        lost = set(tray["unknown"]) - self._unknown.get(tray_id, set()) - missed
        self._unknown[tray_id] = set(tray["unknown"])
        what = "holes in doubt" if tray["role"] == Role.TARGET else "supply cells written off"
        self.tally[f"{what}, by faults at the head" if self.head_is_faulty else what] += len(lost)
        return set() if self.head_is_faulty else set(map(Cell.parse, lost))

    def _check_unseen_plugs(self, tray):
        nursery = self._site.nursery
        real = nursery.trays[tray["id"]]
        for cell in [cell for owner, cell in nursery.unseen_plugs if owner is real]:
            nursery.unseen_plugs.remove((real, cell))
            assert str(cell) in tray["in_doubt"], f"believed a pull that only a stuck sensor saw, at {cell}: {tray}"
            self.tally[f"missed pulls behind a stuck sensor, {'planted' if cell in real.seedlings else 'found'}"] += 1

    def _check_cost(self, trays, lost, now):
        nursery, told = self._site.nursery, f"{lost}: {now['reason']}"
        holes, seedlings = lost.get(Role.TARGET, set()), lost.get(Role.SUPPLY, set())
        assert self._cut_short or not (holes or seedlings), f"lost track of cells without a fault, {told}"
        assert self._are_one_stop(holes, Role.TARGET), f"doubts the holes of more than one stop, {told}"
        if seedlings:
            supply = nursery.trays[trays[Role.SUPPLY]["id"]]
            planted = {nursery.planted.get((id(supply), cell)) for cell in seedlings} - {None}
            doubts = set(map(Cell.parse, trays[Role.TARGET]["in_doubt"])) if Role.TARGET in trays else planted
            in_hand = len(seedlings) <= len(self._site.rig.planters) and planted <= doubts
            assert in_hand, f"wrote off more than the seedlings in hand, {told}"

    def _are_one_stop(self, cells, role):
        """Whether the head can stand so that each cell has a gripper of its own above it."""
        if len(cells) < 2:
            return True
        rig = self._site.rig
        grid = rig.grid(next(iter(self._site.nursery.trays.values())).graded, role)
        for grippers in permutations(rig.grippers, len(cells)):
            first, *others = map(rig.head_over, map(grid.centre, cells), grippers)
            if all(math.dist(first, other) <= 2 * rig.head.tolerance_mm for other in others):
                return True
        return False

    def _check_questions(self, target, now):
        if target and target["state"] != "queued" and Role.TARGET not in self._site.build.served:
            asks = any(step["code"] == "settle" for step in now["next_steps"])
            assert asks == bool(target["in_doubt"]), f"did not ask for {target['in_doubt']}: {now['reason']}"

    def _check_release(self, tray, release):
        site = self._site
        said, real = site.service.tray(tray.id), site.nursery.trays[tray.id]
        told, was_unclamped = f"{tray.id}, {release}: {said}", tray.id in site.traffic.unclamped
        lost_waste, self._lost_waste = self._lost_waste, self._lost_waste and tray.role is Role.SUPPLY
        self.tally[f"{tray.role} trays released with outcome {release.outcome}"] += 1
        if said is None or said["state"] == "queued":
            assert real.seedlings == set(real.graded.cells(Grade.GOOD)), f"worked on a tray it never took, {told}"
            assert site.build.has_reader, f"left its map to the next tray, {told}"
            assert release.outcome in (NO_MAP, NEEDS_A_LOOK), f"gave a good outcome to a tray it never took, {told}"
            self.missing_maps[tray.role] -= not was_unclamped
            assert self.missing_maps[tray.role] >= 0, f"lost a tray, {told}"
            if said:
                site.service.cancel(tray.id)
            return
        assert (said["visit"], said["state"] == "active") == (1, False), f"started a tray twice, or kept it, {told}"
        assert not self._check_cells(said), f"lost track of cells without a fault, {told}"
        if was_unclamped and release.outcome != FINISHED:
            return
        left = said["holes" if tray.role is Role.TARGET else "good"]
        assert (release.moved, release.left, left) == (said["moved"], 0, 0), f"released a tray too soon, {told}"
        may_lose_waste = self.head_is_faulty and site.build.pulls and release.outcome == NEEDS_A_LOOK
        needs_a_look = tray.role is Role.TARGET and (said["unknown"] or lost_waste or may_lose_waste)
        assert release.outcome == (NEEDS_A_LOOK if needs_a_look else FINISHED), f"gave the wrong outcome, {told}"
        if tray.role is Role.TARGET and not needs_a_look:
            self.check_full(tray.id)
