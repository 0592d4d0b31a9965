"""The control loop: look, decide, act."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from controller.errors import Refusal, StorageFailure
from controller.machine.events import Finished, Planned, Released
from controller.machine.filling import paths, routes
from controller.machine.filling.actions import (
    Action,
    AskOperator,
    DoStop,
    End,
    GiveUp,
    MakePlan,
    MoveAway,
    Posture,
    ReleaseTray,
    Retire,
    TakeTray,
    WaitForLine,
)
from controller.machine.filling.decision import next_action
from controller.machine.filling.meter import Meter
from controller.machine.filling.situation import Route, Situation
from controller.machine.filling.stop_work import StopWork
from controller.machine.grippers import GripperHealth
from controller.machine.head import Head
from controller.machine.jobs import Jobs
from controller.machine.notices import Cause, Notice
from controller.machine.snapshot import Progress
from controller.machine.states import working_on
from controller.planning import Plan, Start, Work, plan_tray
from controller.trays import Role, Tray


class Filling:
    """One `execute`: from a parked head to a parked head. In a line, that lasts until someone stops it."""

    def __init__(self, jobs: Jobs, clock: Callable[[], float]) -> None:
        self._jobs, self._ledger, self._rig = jobs, jobs.ledger, jobs.facts().rig
        self._head = Head(jobs, self._rig)
        self._meter = Meter(clock)
        self._stop_work = StopWork(jobs, self._head, self._meter, self._look)
        self._posture = Posture.PARKED
        self._route: Route | None = None
        self._plan: tuple[Plan, Tray] | None = None
        self._announced_at: dict[Role, tuple[int, float]] = {}
        self._unanswered = False
        self._disk_failure: StorageFailure | None = None

    def run(self) -> Notice:
        try:
            self._get_ready()
            while not isinstance(action := next_action(now := self._look()), End):
                try:
                    self._act(action, now)
                except StorageFailure as failure:  # the board is sound, so put the seedlings back and park
                    self._disk_failure, self._route = self._disk_failure or failure, None
                self._jobs.show(self._progress)
        finally:
            self._route = None
            self._jobs.show(self._progress)
        if self._disk_failure:
            raise self._disk_failure
        return action.cause

    def _look(self) -> Situation:
        facts, at = self._jobs.facts(), time.monotonic()
        for role, station in facts.stock.stations.items():
            if self._announced_at.get(role, (None, at))[0] != station.seq:
                self._announced_at[role] = (station.seq, at)
        waited_s = {role: at - since for role, (_, since) in self._announced_at.items()}
        return Situation(
            **vars(facts),
            posture=self._posture,
            route=self._route,
            disk_failed=self._disk_failure is not None,
            unanswered=self._unanswered,
            waited_s=waited_s,
        )

    def _act(self, action: Action, now: Situation) -> None:
        match action:
            case WaitForLine(cause):
                self._jobs.wait_for_line(cause, now)
            case AskOperator():
                self._ask(action)
            case _ if not self._jobs.proceed(working_on(now.stock.target.id if now.stock.target else None)):
                pass
            case MakePlan() if now.compiling:
                self._jobs.wait_for_planner()
            case MakePlan():
                self._make_plan(action, now)
            case DoStop():
                self._do_stop(action)
            case MoveAway(to):
                self._move_away(to, now)
            case Retire(role):
                self._announce_end(self._ledger.finish_if_spent(role))
            case TakeTray(station, tray):
                self._ledger.take(tray.role, station, tray)
            case GiveUp(tray):
                with suppress(Refusal):  # an operator got there first
                    self._announce_end(self._ledger.cancel(tray.id))
            case ReleaseTray(role, station, outcome):
                if release := self._ledger.release(role, station, outcome):
                    self._jobs.announce(Released(role, station.barcode, release))

    def _make_plan(self, action: MakePlan, now: Situation) -> None:
        stock, target, supply = now.stock, action.target, now.active(Role.SUPPLY)
        out_of_use = now.health.out_of_use(self._rig) | now.health.not_empty
        start = Start(self._head.pose, stock.seedlings_in_hand, stock.waste_in_hand, target.cleared, out_of_use)
        plan = plan_tray(self._rig, target.now, supply.now if supply else None, start=start)
        stops = routes.preloading(plan.stops) if action.preload else plan.stops
        self._plan, self._route = (plan, target), Route(stops, target.key, stock.edits, action.preload)
        self._jobs.announce(Planned(target.id, supply.id if supply else "", plan))

    def _do_stop(self, action: DoStop) -> None:
        self._meter.start()
        self._posture = Posture.WORKING
        as_planned = self._stop_work.do(action.stop, action.rest or ())
        route, rest = self._route, action.rest
        self._route = replace(route, stops=rest) if as_planned and route and rest else None

    def _move_away(self, to: Posture, now: Situation) -> None:
        head, here = self._head, self._head.pose.position.point
        place = self._rig.parked.point if to is Posture.PARKED else here
        if to is Posture.BESIDE_TARGET and self._route and self._plan:
            place = paths.beside_target(self._rig, self._plan[1].now, here, self._route.stops[0].at)
        head.do(head.steps.hover(place, head.pose))
        head.confirm_lifts_raised()
        self._posture = to
        self._meter.stop()
        if now.health.not_empty:
            self._stop_work.look_at_stuck_plugs()
        if now.stock.target and (seconds := self._meter.book()):
            self._ledger.add_cycle_time(seconds)

    def _ask(self, action: AskOperator) -> None:
        self._route = None
        self._jobs.show(self._progress)

        def needed() -> bool:
            target = self._ledger.stock.active(Role.TARGET)
            self._unanswered = action.for_this_tray and not (target and target.left)
            return not self._unanswered

        if self._jobs.wait_for_operator(action.cause, needed):
            if action.cause.wording in (Cause.MISSES, Cause.OUT_OF_REACH, Cause.GRIPPER_NOT_EMPTY):
                self._jobs.note_health(GripperHealth())
                self._head.pose = replace(self._head.pose, loaded=frozenset())
            self._get_ready()

    def _get_ready(self) -> None:
        """Someone may have been at the parked head."""
        self._head.recover_from_door()
        self._stop_work.check_grippers_are_empty()

    def _announce_end(self, tray: Tray | None) -> None:
        if tray:
            self._jobs.announce(Finished(tray))

    def _progress(self, shown: Progress) -> Progress:
        shown = replace(shown, stops=(), moves=(), left_s=0.0, per_hour=self._meter.per_hour or shown.per_hour)
        target = self._ledger.stock.active(Role.TARGET)
        if not (target and self._plan and self._route and self._route.stops) or self._route.preload:
            return shown
        plan, stops = self._plan[0], self._route.stops
        holes = {cell for stop in stops if stop.work is Work.PLACE for cell in stop.cells.values()}
        moves = tuple(move for move in plan.moves if move.place in holes)
        return replace(shown, stops=stops, moves=moves, left_s=target.left * plan.cycle_s / max(len(plan.moves), 1))
