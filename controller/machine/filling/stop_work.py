"""Carries out one stop. Grippers only ever work where the board has just confirmed the head to be."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import replace

from controller.ledger import Stage
from controller.machine.events import Transferred
from controller.machine.filling import decision, paths
from controller.machine.filling.meter import Meter
from controller.machine.filling.situation import Situation
from controller.machine.grippers import Readings, outcome
from controller.machine.head import Head
from controller.machine.jobs import Jobs, MotionDropped
from controller.planning import Stop, Work
from controller.trays import Cell, Role, Visit
from drivers import gcode
from drivers.motion import Release

_AS_PLANNED = {Stage.CARRYING, Stage.PLACED, Stage.PULLED, Stage.DISCARDED}
_CALLED_OFF = {Stage.PICKING: Stage.ABANDONED, Stage.PULLING: Stage.ABANDONED, Stage.PLACING: Stage.CARRYING}
_FALLEN = {Stage.CARRYING: Stage.WRITTEN_OFF, Stage.PLACING: Stage.DROPPED, Stage.PULLED: Stage.WASTE_LOST}


class StopWork:
    def __init__(self, jobs: Jobs, head: Head, meter: Meter, look: Callable[[], Situation]) -> None:
        self._jobs, self._head, self._meter, self._look = jobs, head, meter, look
        self._ledger = jobs.ledger
        self._missed_pulls: set[tuple[Visit, Cell]] = set()

    def do(self, stop: Stop, rest: tuple[Stop, ...]) -> bool:
        """Whether all went as planned. Each write to the ledger happens while the head is busy with a stroke."""
        now = self._look()
        if (intents := decision.intents(stop, rest, now)) and not self._ledger.begin(intents):
            return False
        try:
            with nullcontext() if now.stock.hand else self._jobs.empty_handed():
                entered = self._enter(stop)
        except MotionDropped:
            self._head.locate()
            entered = False
        if not entered:
            self._call_off(stop)
            return False
        stages = (self._grip if stop.work.closes else self._release)(stop, rest[0] if rest else None)
        # A sensor that still sees a plug at the chute may be stuck on, and then it never proved the pull.
        stuck = self._jobs.health.not_empty if stop.work is Work.DISCARD else ()
        self._record(stages, [cell for number, cell in stop.cells.items() if number in stuck])
        missed_pulls = [number for number, stage in stages.items() if stage in (Stage.PULL_MISSED, Stage.PULL_FAILED)]
        self._open_emptied_grippers(missed_pulls)
        return _AS_PLANNED.issuperset(stages.values())

    def check_grippers_are_empty(self) -> None:
        """An empty gripper travels low, which would drag a plug that hangs in it through the plants."""
        self._note_not_empty(self._head.read_plugs(self._head.steps.rig.grippers))

    def look_at_stuck_plugs(self) -> bool:
        """A plug that stuck in a gripper may have fallen out since. Whether that puts a hole in doubt."""
        seen = self._head.read_plugs(self._look().health.not_empty)
        if doubts := self._holes_under([number for number, plug in seen.items() if not plug]):
            self._ledger.advance({}, doubts)
        return bool(doubts)

    def _enter(self, stop: Stop) -> bool:
        """False if the stop is no longer wanted, or a sensor does not see what it should."""
        head = self._head
        head.send(head.steps.approach(stop, head.pose))
        if stop.work.closes and self._note_not_empty(head.read_plugs(stop.grippers)):
            return False
        head.confirm_approach()
        if not stop.work.closes and (self._note_fallen_plugs() or self.look_at_stuck_plugs()):
            return False
        if not decision.is_still_wanted(stop, self._look()):
            return False
        head.do(head.steps.plunge(stop))
        return decision.is_still_wanted(stop, self._look())

    def _call_off(self, stop: Stop) -> None:
        self._head.send(self._head.steps.withdraw(self._head.pose, None))
        self._confirm_if_a_reset_would_grip()
        hand = self._ledger.stock.hand
        self._record({number: _CALLED_OFF[each.stage] for number, each in hand.items() if each.stage in _CALLED_OFF})

    def _grip(self, stop: Stop, following: Stop | None) -> dict[int, Stage]:
        head = self._head
        head.work(stop, following)
        if stop.work is Work.PULL:
            head.confirm_approach()  # until it is out, a plug could fall back into its hole
        return self._judge(stop, {}, self._read_after_withdrawal(stop))

    def _release(self, stop: Stop, following: Stop | None) -> dict[int, Stage]:
        head = self._head
        before = head.read_plugs(stop.grippers)
        head.work(stop, following)
        after = self._read_after_withdrawal(stop)
        self._confirm_if_a_reset_would_grip()
        self._note_not_empty(after)
        return self._judge(stop, before, after)

    def _read_after_withdrawal(self, stop: Stop) -> dict[int, bool]:
        if not any(self._head.steps.rig.grippers[number].plug_sensor for number in stop.grippers):
            return {}
        self._head.confirm_approach()
        return self._head.read_plugs(stop.grippers)

    def _note_fallen_plugs(self) -> bool:
        """Every loaded gripper is asked, for another's plug may lie in the very hole that is about to be planted."""
        hand = self._ledger.stock.hand
        fallen = [number for number, plug in self._head.read_plugs(hand).items() if not plug]
        if fallen:
            self._record({number: _FALLEN[hand[number].stage] for number in fallen}, self._holes_under(fallen))
            self._open_emptied_grippers([number for number in fallen if hand[number].pick is None])
        return bool(fallen)

    def _open_emptied_grippers(self, may_hold_waste: list[int]) -> None:
        """A sensor can be wrong, so a gripper that closed on waste opens only over the chute."""
        head = self._head
        closed = head.pose.loaded.difference(self._ledger.stock.hand, self._jobs.health.not_empty, may_hold_waste)
        if closed:
            head.do([Release(tuple(sorted(closed)))])  # if a silent reset emptied them, that shows before the next pick
        head.let_go_over_chute(may_hold_waste)

    def _judge(self, stop: Stop, before: Mapping[int, bool], after: Mapping[int, bool]) -> dict[int, Stage]:
        stages = {}
        for number, cell in stop.cells.items():
            pull = (self._ledger.stock.hand[number].target, cell)
            seen = Readings(before.get(number), after.get(number))
            stages[number] = outcome(stop.work, seen, tried_before=pull in self._missed_pulls)
            if stages[number] is Stage.PULL_MISSED:
                self._missed_pulls.add(pull)
        return stages

    def _record(self, stages: Mapping[int, Stage], doubts: Iterable[Cell] = ()) -> None:
        transfers = [replace(self._ledger.stock.hand[number], stage=stage) for number, stage in stages.items()]
        self._jobs.note_health(self._jobs.health.after(stages))
        self._meter.planted += list(stages.values()).count(Stage.PLACED)
        try:
            self._ledger.advance(stages, doubts)
        finally:  # it has happened, whatever the disk says
            for transfer in transfers:
                if not transfer.is_open:
                    self._jobs.announce(Transferred(transfer))

    def _note_not_empty(self, seen: Mapping[int, bool]) -> bool:
        full = frozenset(number for number, plug in seen.items() if plug)
        self._jobs.note_health(replace(self._jobs.health, not_empty=self._jobs.health.not_empty | full))
        self._head.pose = replace(self._head.pose, loaded=self._head.pose.loaded | full)  # so that it travels high
        return bool(full)

    def _confirm_if_a_reset_would_grip(self) -> None:
        """Until it is clear of the cell, a reset would close such a gripper on the seedling there."""
        if not gcode.opens_on_reset(self._head.steps.rig.mechanics):
            self._head.confirm()

    def _holes_under(self, grippers: list[int]) -> list[Cell]:
        target, rig = self._ledger.stock.on_bed(Role.TARGET), self._head.steps.rig
        trails = [self._head.trail(number) for number in grippers]
        return [hole for trail in trails if target for hole in paths.holes_under(rig, target.now, trail)]
