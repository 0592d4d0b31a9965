"""A whole service in this process, on a simulated board, beside a model of the real trays."""

import threading
from contextlib import ExitStack

from controller.choices import Command
from controller.rig import REFERENCE_RIG, parse_rig
from controller.rig.file import SHIPPED_RIGS
from controller.service import Service
from controller.trays import Role
from drivers.simulator import SimulatedBoard
from tests.nursery import Nursery, csv_of, tray_of
from tests.waiting import wait_for


def rig_text(extra="", **replacements):
    """The reference rig with more sections, and with lines such as `pick_mm = ...` replaced."""
    lines = REFERENCE_RIG.read_text().splitlines()
    for key, value in replacements.items():
        [index] = [number for number, line in enumerate(lines) if line.startswith(f"{key} =")]
        lines[index] = f"{key} = {value}"
    return "\n".join([*lines, extra])


def head_text(extra="", *, chute=True, sensors=False, changes=()):
    """The rig with four grippers, with more sections and with pieces of its text replaced."""
    text = (SHIPPED_RIGS / ("demo.toml" if chute else "four-grippers.toml")).read_text()
    for number in range(4 if sensors else 0):
        text = text.replace(f'grip = "aux{2 * number}"', f'plug_sensor = "in{number}"\ngrip = "aux{2 * number}"')
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return f"{text}\n{extra}"


def head_rig(extra="", **options):
    return parse_rig(head_text(extra, **options), "rig.toml")


def rig_with(extra="", **replacements):
    return parse_rig(rig_text(extra, **replacements), "rig.toml")


class Bench(ExitStack):
    def __init__(self, folder, rig, speed=500, **service_options):
        super().__init__()
        self.rig, self.state, self.nursery = rig, folder / "state", Nursery(rig)
        self._options = service_options
        self.board = self.enter_context(
            SimulatedBoard(rig.mechanics, speed, folder / "port", self.nursery.on_gripper, self.nursery.on_move)
        )
        self.board.plug_sensors = self.nursery.has_plug
        self._running = self.enter_context(ExitStack())
        self.restart()

    def close_service(self):
        self._running.close()

    def restart(self, **service_options):
        self._options |= service_options
        self.close_service()
        service = Service(self.rig, self.state, self.board.port, clock=self.board.clock_s, **self._options)
        self.service = self._running.enter_context(service)
        service.wait_for_planner()
        service.wait_for_board()

    @property
    def now(self):
        return self.service.snapshot()

    def submit(self, tray_id, role, grades, on_bed=True):
        if on_bed:
            self.nursery.put(tray_id, role, grades)
        return self.service.submit(csv_of(grades), role, tray_id)

    def ready(self, holes=4, seedlings=45):
        """Idle, with the target "t" and the supply "s" on the bed."""
        self.submit("t", Role.TARGET, tray_of(holes, seed=1))
        self.submit("s", Role.SUPPLY, tray_of(50 - seedlings, seed=2))
        self.do("reset", until="idle")
        return self

    def do(self, command, until=None):
        self.service.command(Command(command))
        return self.until(until) if until else None

    def until(self, state):
        def reached():
            now = self.now
            assert state == "aborted" or now.state != "aborted", now.reason
            return now.state == state and now

        return wait_for(reached, lambda: f"{state}: the rig is {self.now.state}. {self.now.reason}")

    def at_gripper(self, number, action):
        """Act at the very moment of the nth change of the gripper from now, counting from 1. Returns an Event."""
        due, done = len(self.nursery.events) + number, threading.Event()

        def watch(_event):
            if len(self.nursery.events) == due:
                action()
                done.set()

        self.nursery.after_gripper = watch
        return done

    def at_move(self, matches, action):
        """Act as the first stretch of motion that matches ends. Returns an Event."""
        done = threading.Event()

        def watch(stretch):
            if not done.is_set() and not stretch.homing and matches(stretch):
                done.set()
                action()

        self.nursery.after_move = watch
        return done

    def recover(self):
        self.until("aborted")
        self.do("clear")
        wait_for(lambda: not self.service.machine.board.status.door_open, "a report that shows the door shut")
        self.do("reset", until="idle")

    def check(self):
        """Nothing forbidden has happened on the bed, and all that the ledger says of it is true."""
        assert self.nursery.offences == []
        for tray_id in self.nursery.trays:
            cells = {str(cell): grade for cell, grade in self.service.tray(tray_id).now.items()}
            assert self.nursery.wrong_cells(tray_id, cells) == []
