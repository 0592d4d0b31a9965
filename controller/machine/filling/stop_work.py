"""Carries out one stop. Grippers only ever work where the board has just confirmed the head to be."""

from collections.abc import Callable, Mapping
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
from drivers.faults import BoardFault
from drivers.motion import Release

_AS_PLANNED = {Stage.CARRYING, Stage.PLACED, Stage.PULLED, Stage.DISCARDED}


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
        self._record(stages)
        return _AS_PLANNED.issuperset(stages.values())

    def look_for_fallen_plugs(self) -> None:
        """A plug that stuck in a gripper may have fallen out since."""
        seen = self._head.read_plugs(self._look().health.not_empty)
        if doubts := self._holes_under([number for number, plug in seen.items() if not plug]):
            self._ledger.advance({}, doubts)

    def _enter(self, stop: Stop) -> bool:
        """False if the stop is no longer wanted, or a gripper that should be empty is not."""
        head = self._head
        head.send(head.steps.approach(stop, head.pose))
        if stop.work.closes and self._note_not_empty(head.read_plugs(stop.grippers)):
            return False
        head.confirm_approach()
        if not decision.is_still_wanted(stop, self._look()):
            return False
        head.do(head.steps.plunge(stop))
        return decision.is_still_wanted(stop, self._look())

    def _call_off(self, stop: Stop) -> None:
        self._head.send(self._head.steps.withdraw(self._head.pose, None))
        self._confirm_if_a_reset_would_grip()
        self._record(dict.fromkeys(stop.grippers, Stage.ABANDONED if stop.work.closes else Stage.CARRYING))

    def _grip(self, stop: Stop, following: Stop | None) -> dict[int, Stage]:
        head = self._head
        head.do(head.steps.work(stop))
        head.send(head.steps.withdraw(head.pose, following))
        if stop.work is Work.PULL:
            head.confirm_approach()  # until it is out, a plug could fall back into its hole
        after = self._read_after_withdrawal(stop)
        if missed := tuple(number for number, plug in after.items() if not plug):
            head.send([Release(missed)])
        return self._judge(stop, {}, after)

    def _release(self, stop: Stop, following: Stop | None) -> dict[int, Stage]:
        head = self._head
        before = head.read_plugs(stop.grippers)
        under_the_way = self._holes_under([number for number, plug in before.items() if not plug])
        own_holes = stop.cells.values() if stop.work is Work.PLACE else ()  # their transfers' outcomes decide those
        if doubts := [cell for cell in under_the_way if cell not in own_holes]:
            self._ledger.advance({}, doubts)
        head.do(head.steps.work(stop))
        try:
            head.send(head.steps.withdraw(head.pose, following))
        except BoardFault:
            if not before and gcode.opens_on_reset(head.steps.rig.mechanics):
                self._record(self._judge(stop, {}, {}))  # the release was confirmed, and no sensor has more to say
            raise
        after = self._read_after_withdrawal(stop)
        self._confirm_if_a_reset_would_grip()
        self._note_not_empty(after)
        return self._judge(stop, before, after)

    def _read_after_withdrawal(self, stop: Stop) -> dict[int, bool]:
        head = self._head
        if not any(head.steps.rig.grippers[number].plug_sensor for number in stop.grippers):
            return {}
        head.confirm_approach()
        seen = head.read_plugs(stop.grippers)
        for number in (number for number, plug in seen.items() if plug):
            head.follow(number)
        return seen

    def _judge(self, stop: Stop, before: Mapping[int, bool], after: Mapping[int, bool]) -> dict[int, Stage]:
        stages = {}
        for number, cell in stop.cells.items():
            pull = (self._ledger.stock.hand[number].target, cell)
            seen = Readings(before.get(number), after.get(number))
            stages[number] = outcome(stop.work, seen, tried_before=pull in self._missed_pulls)
            if stages[number] is Stage.PULL_MISSED:
                self._missed_pulls.add(pull)
        return stages

    def _record(self, stages: Mapping[int, Stage]) -> None:
        transfers = [replace(self._ledger.stock.hand[number], stage=stage) for number, stage in stages.items()]
        self._jobs.note_health(self._jobs.health.after(stages))
        self._meter.planted += list(stages.values()).count(Stage.PLACED)
        try:
            self._ledger.advance(stages)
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
