"""The trays that come to the rig, and the simulated line that brings and takes those of the stations that it serves."""

from collections import deque
from itertools import count
from random import Random

from controller.line.simulator import LineTray, SimulatedLine, Step
from controller.trays import Role
from tests.campaign.builds import SHAPE, TRAY_TYPE
from tests.nursery import tray_of

SCAN_S = 0.04
MISHAP_S = 2.5  # by the wall clock for a heartbeat, and so just longer than the rig bears its silence
CONVEYOR_SPEED = 30


def trays(role, build, seed):
    """Without end. Thin supplies run out often, and that puts more changes of supply in the way of the faults."""
    random = Random(f"{role} {seed}")
    for number in count(1):
        holes = random.randint(1, 2 + build.grippers) if role is Role.TARGET else random.randint(8, 21)
        yield LineTray(f"{role}-{number}", role, tray_of(holes, random.random(), TRAY_TYPE, SHAPE))


class Traffic:
    def __init__(self, site, seed, clock):
        self._site, build = site, site.build
        self.coming = {role: trays(role, build, seed) for role in Role}
        self.at = {}  # the id of the tray on each station
        self.gone = deque()  # (tray, release), for the inspector
        self.releases = 0  # of targets, or of supplies where a person changes the target
        self.unclamped = set()  # the ids of trays that lost their clamp
        self.line = build.served and SimulatedLine(
            site.rig.line.address,
            {role: self.coming[role] for role in build.served},
            site.send_map,
            mishap_s=MISHAP_S,
            has_reader=build.has_reader,
            only_dry_runs=False,
            clock=lambda: clock() * CONVEYOR_SPEED,
            scan_s=SCAN_S,
            on_event=self._follow,
        )

    def put(self, tray):
        self._site.nursery.take_away(tray.role)
        self._site.nursery.put(tray.id, tray.role, tray.grades)
        self.at[tray.role] = tray.id

    def take_away(self, role):
        self._site.nursery.take_away(role)
        return self.at.pop(role, None)

    def _follow(self, event):
        tray = event.tray
        self._site.note(f"{tray.id} {event.step} {event.release or ''}")
        if event.step is Step.ARRIVED:
            self.put(tray)
        elif event.step is Step.RELEASED:  # from here on, a PLC is free to move it
            self.take_away(tray.role)
            self.gone.append((tray, event.release))
            self.releases += tray.role is self._site.build.served[0]
        elif event.step is Step.UNCLAMPED and event.release is None:
            self.unclamped.add(tray.id)
        self._site.cycle.on_line(event)
