"""One rig, one state directory, and a fault after a fault."""

import time
from collections import Counter
from dataclasses import dataclass, field
from random import Random

from controller.line.simulator import Mishap as LineMishap
from controller.trays import Role
from drivers.simulator import Mishap
from tests.campaign.cycle import FAST, FILLING_S, HANDSHAKE, PLANTING_S, RESETTING_S, Place
from tests.campaign.drills import Drills
from tests.campaign.faults import WATCHED
from tests.campaign.operator import Operator
from tests.campaign.site import Site

REACTION_S = 0.05  # after a fault, the board runs at life size for this long
WATCH_S = 0.03  # once its cause is gone, the rig is left alone for this long: half a minute to the board
ENDS_IN = {"hold": ("held", "stopped", "aborted"), "stop": ("stopped", "aborted"), "abort": ("aborted",)}
COST_A_MAP = (LineMishap.NO_READ, LineMishap.UNKNOWN_BARCODE, LineMishap.LATE_MAP)


@dataclass
class Record:
    struck: list[tuple[str, Place, str]] = field(default_factory=list)  # what, where, and the state that followed
    tally: Counter[str] = field(default_factory=Counter)
    dragged_mm: list[float] = field(default_factory=list)  # below clearance, for each flipped bit


def work_shift(folder, build, aims, seed, record):
    """Strike with each (fault, place) in turn. Raises AssertionError at the first broken promise."""
    with Site(folder, build, seed) as site:
        shift = Shift(site, Random(seed), record)
        fault = place = None
        try:
            shift.begin()
            for fault, place in aims:
                while not shift.suffer(fault, place):
                    record.tally["commands that came too late, and were tried again"] += 1
            shift.finish()
        except AssertionError as breach:
            breach.add_note(f"{build}, aiming {fault and fault.name} at {place}, after {record.struck[-3:]}")
            breach.add_note("\n".join([*site.story, *site.service.log().splitlines()[-15:]]))
            raise
        finally:
            shift.sum_up()


class Shift:
    def __init__(self, site, random, record):
        self._site, self._random, self._record = site, random, record
        self._operator = Operator(site, random)
        self._inspector, self._drills = self._operator.inspector, Drills(site, self._operator, record)
        self._role = Role.TARGET  # the station at which a fault of the line strikes

    def suffer(self, fault, aim):
        """False if the fault did not strike."""
        site, served = self._site, self._site.build.served
        self._role = self._random.choice([*served[:1] * 2, *served] or [Role.TARGET])
        place = self._approach(aim)
        site.note(f"* {fault.name}: {place}")
        self._inspector.expect(fault.kinds)
        has_struck = self._strike(fault, place)
        site.cycle.struck.set()
        if has_struck:
            self._record.struck.append((fault.name, place, self._follow_up(fault, place)))
        site.board.set_speed(FAST)
        return has_struck

    def begin(self):
        """The first homing commissions the board."""
        self._operator.work_until(lambda now: now["state"] == "idle")

    def finish(self):
        self._operator.finish_tray()

    def sum_up(self):
        missed = sum(len(tray.missed) for tray in self._site.nursery.trays.values())
        self._record.tally += self._inspector.tally + Counter({"missed picks and pulls": missed})

    # Getting there

    def _approach(self, aim):
        """Work until the rig is at the place aimed at, and say where it really is."""
        operator = self._operator
        if aim in FILLING_S or aim in HANDSHAKE:
            return self._catch(aim, passes=self._random.randrange(2) if aim in PLANTING_S else 0)
        if aim in (Place.HELD, Place.STOPPING):
            return self._interrupt(aim)
        if aim is Place.SUPPLY:
            self._run_out()
        elif aim is Place.IDLE:
            self._stop_a_line()
            operator.work_until(lambda now: now["state"] == "idle")
        else:
            self._abort()
            if aim in RESETTING_S:
                return self._catch(aim, passes=0)
            if aim is Place.CLEARED:
                operator.work_until(lambda now: now["state"] == "stopped")
        self._site.board.set_speed(1)
        return aim

    def _catch(self, aim, passes):
        cycle = self._site.cycle
        cycle.aim(aim, self._random.random(), passes, self._role)
        self._operator.work_until(unless=cycle.near.is_set)
        cycle.arrive()
        if aim not in HANDSHAKE:
            return cycle.place
        recovering = {"aborted": Place.ABORTED, "stopped": Place.CLEARED, "resetting": cycle.place}
        return recovering.get(self._site.service.status()["state"], aim)  # the line goes on meanwhile

    def _interrupt(self, aim):
        while True:
            self._approach(self._random.choice(list(PLANTING_S)))
            if aim is Place.STOPPING and self._operator.ask("stop"):
                time.sleep(self._random.uniform(0, 0.1))
                return aim
            if aim is Place.HELD and self._operator.ask("hold") and self._operator.rest()["state"] == "held":
                self._site.board.set_speed(1)
                return aim

    def _run_out(self):
        """The supply is set aside wherever the rig happens to be."""
        self._approach(self._random.choice(list(PLANTING_S)))
        self._site.service.change_supply()
        self._site.board.set_speed(FAST)
        self._operator.work_until(lambda now: now["cause"]["code"] == "supply_change")

    def _stop_a_line(self):
        if Role.TARGET in self._site.build.served:
            self._operator.come_to_a_stop()

    def _abort(self):
        """Most recoveries follow a counted fault. Otherwise an abort, which is not counted, makes one necessary."""
        self._inspector.expect(["abort"])
        self._operator.ask("abort")
        self._operator.rest()

    # Striking

    def _strike(self, fault, place):
        site = self._site
        if fault.command and not self._operator.ask(fault.command):
            return False
        if fault.cuts_power or (fault.ends_service and site.build.reboots_on_open):
            self._inspector.spill_cause = "a power cut or reboot"
        elif Mishap.RESET in fault.strike and site.build.opens_on_reset:  # before the service can know of it
            self._inspector.spill_cause = "a reset that opens the valves"
        self._inspector.head_is_faulty = fault.is_at_the_head and not fault.kinds
        if fault.ends_service:
            site.restart_service(meanwhile=lambda: self._outlast_service(fault, place))
        else:
            self._inject(fault, place)
        return True

    def _outlast_service(self, fault, place):
        self._inject(fault, place)
        self._site.come_to_rest()
        self._inspector.note_crash()

    def _inject(self, fault, place):
        site = self._site
        site.nursery.may_move |= Mishap.CYCLE_START in fault.strike
        site.nursery.armed = fault.plug
        for mishap in fault.strike:
            number = self._random.choice(list(site.rig.grippers))
            site.nursery.stuck_on = number if mishap is Mishap.PLUG_SENSOR_STUCK_ON else None
            site.board.inject(mishap, number)
        if fault.line:
            self._inspector.missing_maps[self._role] += fault.line in COST_A_MAP
            site.traffic.line.inject(fault.line, self._role)
        site.cycle.struck.set()
        time.sleep(fault.lasts_s or REACTION_S)
        if fault.lasts_s:
            site.nursery.may_move &= place not in WATCHED
            self._mend(fault)
        if fault.drill != "measure_drag":
            site.board.set_speed(FAST)

    def _follow_up(self, fault, place):
        """The state that the rig came to."""
        site, operator = self._site, self._operator
        lay_in_wait = fault.drill != "measure_drag" and self._spring(fault)
        if fault.drill == "measure_drag":
            self._drills.measure_drag()
        elif fault.kinds and not fault.may_go_unseen and (place in WATCHED or lay_in_wait):
            operator.until(["aborted"])
        releases = site.traffic.releases
        must_stop = fault.command or fault.drill or fault.holds or (fault.mend and not fault.is_at_the_head)
        now = operator.rest(unless=lambda: not must_stop and site.traffic.releases > releases)
        state = now["state"] if now else "execute"
        is_paused = now is None or now["cause"]["code"] == "heartbeat_lost"  # a starved PLC loses it unprovoked
        assert is_paused or state in ENDS_IN.get(fault.command, [state]), f"did not {fault.command}: {now['reason']}"
        if fault.is_at_the_head and is_paused:
            operator.come_to_a_stop()
        if fault.drill not in (None, "measure_drag"):
            getattr(self._drills, fault.drill)()
        self._inspector.head_is_faulty = False
        if not fault.lasts_s:
            self._mend(fault)
        time.sleep(WATCH_S)
        return state

    def _mend(self, fault):
        for mishap in fault.mend:
            self._site.board.inject(mishap)
        self._site.nursery.stuck_on = None

    def _spring(self, fault):
        """A mishap that lies in wait has not struck until the work has run into it. True if this one had to wait."""
        site = self._site

        def has_struck():
            return not (site.nursery.armed or site.board.lying_in_wait.intersection(fault.strike[-1:]))

        if lay_in_wait := not has_struck():
            # Expected anew at each rest, in case the rig has meanwhile aborted for another reason.
            self._operator.work_until(lambda _: self._inspector.expect(fault.kinds), unless=has_struck)
        return lay_in_wait
