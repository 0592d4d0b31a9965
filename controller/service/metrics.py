"""What Prometheus scrapes. Counters start from nought with each process, as Prometheus expects."""

import threading
import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import product

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest

from controller.choices import State
from controller.ledger import Outcome, Stage, Transfer
from controller.ledger.transfers import CUT_SHORT
from controller.machine import Snapshot
from controller.machine.events import Entered, Event, Faulted, Finished, Planned, Released, Transferred
from controller.machine.notices import Cause, Notice
from controller.machine.states import Mode
from controller.trays import Grade, Role, TrayState
from drivers.faults import BoardFault, Halted

_FAULT_KINDS = [fault.kind for fault in BoardFault.__subclasses__() if fault is not Halted]
_FAULT_KINDS += ["abort", "board_changed", "clamp", "crash", "ledger", "bug"]
LOST = (Stage.MISSED, Stage.DROPPED, Stage.STUCK, Stage.WRITTEN_OFF, Stage.IN_DOUBT)  # how a seedling can go to waste
_WAITS = (Cause.STARVED, Cause.BLOCKED, Cause.AWAITING_MAP, Cause.NO_PLC)


class Metrics:
    def __init__(self, snapshot: Callable[[], Snapshot], grippers: Iterable[int]) -> None:
        self._snapshot = snapshot
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        counter = partial(Counter, namespace="replanter", registry=self._registry)
        gauge = partial(Gauge, namespace="replanter", registry=self._registry)
        histogram = partial(Histogram, namespace="replanter", registry=self._registry)

        self.planted = self.lost = 0  # seedlings, for a PLC
        self.rejected = counter("maps_rejected", "Grade maps turned down.")
        self._seedlings = counter("seedlings", "Seedlings planted.")
        self._misses = counter("misses", "Picks after which the sensor saw no plug.")
        self._transfers = counter("transfers", "Seedlings and pulled plugs, by how they ended.", ["gripper", "outcome"])
        self._pulls = counter("pulls", "Plugs pulled and discarded.")
        self._trips = counter("trips", "Trips to the trays that were filled.")
        self._trays = counter("trays", "Trays finished.", ["role", "state"])
        self._faults = counter("faults", "Faults and aborts.", ["kind"])
        self._state_s = counter("state_seconds", "Time spent in each state.", ["state"])
        self._planning_s = histogram("planning_seconds", "Time to plan.", buckets=[0.003, 0.01, 0.03, 0.1, 0.3, 1, 3])
        self._cycle_s = histogram("cycle_seconds", "Time to fill a tray.", buckets=[10, 20, 40, 80, 160, 320, 640])
        self._state = gauge("state", "1 for the present state.", ["state"])
        self._queued = gauge("queued_trays", "Trays waiting.", ["role"])
        self._connected = gauge("board_connected", "1 if the board is connected.")
        self._supply_left = gauge("supply_seedlings", "Good seedlings in the supply tray on the bed.")
        self._in_doubt = gauge("cells_in_doubt", "Cells of the target tray that wait for the operator's word.")
        self._in_use = gauge("gripper_in_use", "0 for a gripper that kept missing.", ["gripper"])
        self._waste = gauge("waste_plugs", "Plugs in the waste bin.")
        self._waiting_s = counter("line_wait_seconds", "Time spent suspended, waiting for the line.", ["cause"])
        self._releases = counter("line_releases", "Trays released to the line.", ["role", "outcome"])
        self._plc_alive = gauge("line_plc_alive", "1 while a PLC's heartbeat goes on.")
        self._clamped = gauge("line_tray_clamped", "1 while the PLC says that a tray is clamped.", ["role"])

        # A series that first appears with the value 1 is invisible to increase(), so each starts at nought.
        for kind in _FAULT_KINDS:
            self._faults.labels(kind)
        for role, ending in product(Role, (TrayState.DONE, TrayState.CANCELLED)):
            self._trays.labels(role, ending)
        for number, stage in product(grippers, Stage):
            if stage not in CUT_SHORT:
                self._transfers.labels(number, stage)
        for state in State:
            self._state_s.labels(state)
        for role, outcome in product(Role, filter(None, Outcome)):
            self._releases.labels(role, outcome.name.lower())
        for cause in _WAITS:
            self._waiting_s.labels(cause.code)
        self._timing = threading.Lock()
        self._mode, self._counted_to = Mode(State.STOPPED, Notice.of(Cause.STARTED)), time.monotonic()

    def note(self, _at: float, event: Event | None) -> None:
        match event:
            case Entered(mode):
                self._count_time(mode)
            case Faulted(kind):
                self._faults.labels(kind).inc()
            case Planned(plan=plan):
                self._planning_s.observe(plan.planning_ms / 1000)
            case Transferred(transfer):
                self._count(transfer)
            case Released(role, _, release):
                self._releases.labels(role, release.outcome.name.lower()).inc()
            case Finished(tray):
                self._trays.labels(tray.role, tray.state).inc()
                self._trips.inc(tray.trips)
                if tray.state is TrayState.DONE and tray.cycle_s:
                    self._cycle_s.observe(tray.cycle_s)

    def exposition(self) -> bytes:
        self._count_time()
        now = self._snapshot()
        supply, target = now.stock.active(Role.SUPPLY), now.stock.target
        for state in State:
            self._state.labels(state).set(state is now.state)
        for role in Role:
            self._queued.labels(role).set(sum(tray.role is role for tray in now.stock.queue))
            self._clamped.labels(role).set(role in now.line.clamped)
        self._plc_alive.set(now.line.alive)
        self._connected.set(now.board.connected)
        self._supply_left.set(supply.now.count(Grade.GOOD) if supply else 0)
        self._in_doubt.set(len(target.in_doubt) if target else 0)
        self._waste.set(now.stock.waste)
        for number in now.rig.grippers:
            self._in_use.labels(number).set(number not in now.health.out_of_use(now.rig))
        return generate_latest(self._registry)

    def _count(self, transfer: Transfer) -> None:
        self._transfers.labels(transfer.gripper, transfer.stage).inc()
        self._seedlings.inc(transfer.stage is Stage.PLACED)
        self.planted += transfer.stage is Stage.PLACED
        self.lost += transfer.stage in LOST
        self._misses.inc(transfer.stage in (Stage.MISSED, Stage.DROPPED))
        self._pulls.inc(transfer.stage is Stage.DISCARDED)

    def _count_time(self, entered: Mode | None = None) -> None:
        with self._timing:
            now = time.monotonic()
            self._state_s.labels(self._mode.state).inc(now - self._counted_to)
            if self._mode.state is State.SUSPENDED:
                self._waiting_s.labels(self._mode.cause.wording.code).inc(now - self._counted_to)
            self._mode, self._counted_to = entered or self._mode, now
