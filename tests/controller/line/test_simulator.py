"""The simulated line against the service, through real Modbus, beside the model of the real trays."""

import time
from contextlib import contextmanager
from itertools import count

import pytest

from controller.choices import Command
from controller.errors import Failure
from controller.line.simulator import LineTray, Mishap, SimulatedLine, Step
from controller.machine import handshake
from controller.trays import Role
from tests.bench import rig_text
from tests.nursery import tray_of
from tests.process import replanter, served
from tests.waiting import wait_for


class Run:
    def __init__(self, site, targets, holes=2):
        self.site, self.bench, self.left = site, site.bench, []
        self.trays = {
            Role.TARGET: (LineTray(f"t{n}", Role.TARGET, tray_of(holes, seed=n)) for n in range(targets)),
            Role.SUPPLY: (LineTray(f"s{n}", Role.SUPPLY, tray_of(5, seed=n)) for n in count()),
        }

    @contextmanager
    def line(self, *mishaps, **options):
        options = {"change_s": 0, "mishap_s": 0.1, "scan_s": 0.005, "only_dry_runs": False} | options
        line = SimulatedLine(self.site.serve_modbus(), self.trays, self._send_map, on_event=self._follow, **options)
        for mishap in mishaps:
            line.inject(mishap)
        with line:
            yield line

    def start(self, line):
        assert line.command(Command.RESET) == 0
        self.bench.until("idle")
        assert line.command(Command.START) == 0

    def outcomes(self, line, trays):
        wait_for(lambda: len(self.left) >= trays or line.failure, lambda: self.bench.now.reason, timeout_s=150)
        return self.left

    def stop_and_check(self, line):
        assert line.command(Command.STOP) == 0
        self.bench.until("stopped")
        self.bench.check()

    def _send_map(self, tray):
        self.bench.service.queue(tray.id, tray.role, tray.grades)

    def _follow(self, event):
        nursery, tray = self.bench.nursery, event.tray
        if event.step is Step.ARRIVED and not tray.id.startswith("stranger"):
            nursery.put(tray.id, tray.role, tray.grades)
        elif event.step is Step.LEFT:
            nursery.bed.pop(tray.role, None)
            if tray.role is Role.TARGET:
                self.left.append(event.release.outcome)


def test_a_hundred_trays_run_from_one_start(make_site):
    run = Run(make_site(speed=5000), targets=100, holes=1)
    with run.line() as line:
        run.start(line)
        assert run.outcomes(line, 100) == [1] * 100
        run.stop_and_check(line)
    assert {len(run.bench.nursery.trays[f"t{n}"].seedlings) for n in range(100)} == {50}


@pytest.mark.parametrize("has_reader", [True, False])
def test_no_tray_is_lost_or_started_twice_through_mishaps_that_need_nobody(make_site, has_reader):
    run = Run(make_site(), targets=5)
    with run.line(Mishap.LATE_MAP, Mishap.JAM, has_reader=has_reader) as line:
        run.start(line)
        for trays, mishap in enumerate([Mishap.LOST_REPLY, Mishap.REPEATED_WRITE, Mishap.RESTART], start=1):
            run.outcomes(line, trays)
            line.inject(mishap)
        assert run.outcomes(line, 5) == [1] * 5
        run.stop_and_check(line)
    assert [run.bench.service.tray(f"t{n}").moved for n in range(5)] == [2] * 5


@pytest.mark.parametrize(("mishap", "outcomes"), [(Mishap.NO_READ, [3, 1]), (Mishap.UNKNOWN_BARCODE, [3, 1, 1])])
def test_a_tray_that_cannot_be_told_leaves_untouched(make_site, mishap, outcomes):
    run = Run(make_site("map_wait_s = 0.05"), targets=2)
    with run.line(mishap) as line:
        run.start(line)
        assert run.outcomes(line, len(outcomes)) == outcomes
        run.stop_and_check(line)


@pytest.mark.parametrize(("has_reader", "outcomes"), [(True, [1, 1]), (False, [2, 1])])
def test_after_a_lost_clamp_only_a_barcode_continues_the_tray(make_site, has_reader, outcomes):
    run = Run(make_site(), targets=2, holes=3)
    with run.line(has_reader=has_reader) as line:
        run.bench.at_gripper(3, lambda: (run.bench.board.set_speed(0.1), line.inject(Mishap.LOST_CLAMP)))
        run.start(line)
        wait_for(lambda: run.site[103] == 31)
        run.bench.board.set_speed(500)
        wait_for(lambda: run.site.plc.published().stations["target"].in_place)
        assert line.command(Command.CLEAR) == 0
        run.start(line)
        assert run.outcomes(line, 2) == outcomes
        run.stop_and_check(line)


def test_a_stopped_heartbeat_holds_the_rig(make_site, monkeypatch):
    run = Run(make_site(), targets=0)
    with run.line(mishap_s=3600) as line:
        run.start(line)
        line.inject(Mishap.STOPPED_HEARTBEAT)
        monkeypatch.setattr(handshake, "SILENCE_S", 0.1)
        run.site.until(102, 11)
        assert (run.site[103], line.command(Command.UNHOLD)) == (15, 1)


def test_the_simulated_plc_writes_nothing_to_a_real_rig(site):
    with pytest.raises(Failure, match="not a dry run"), Run(site, 0).line(only_dry_runs=True) as line:
        wait_for(lambda: line.failure)
    assert not site.plc.published().plc_alive


@pytest.fixture
def rig_file(tmp_path):
    (file := tmp_path / "rig.toml").write_text(rig_text('[line]\nlisten = "127.0.0.1:0"'))
    return file


def test_the_conveyor_command_drives_a_dry_run(rig_file):
    with served("--dry-run", "--speed", 2000, "--rig", rig_file) as service:
        assert service.process.stdout.readline().startswith("Modbus at 127.0.0.1:")
        done = replanter("conveyor", "--url", service.url, "--rig", rig_file, "--start", "--trays", 2, "--change-s", 0)
    assert (done.returncode, done.stdout.count(": done, ")) == (0, 2), done.stderr


def test_the_demonstration_plays_the_line_too(rig_file):
    with served("--dry-run", "--demo", "--speed", 2000, "--rig", rig_file) as service:
        wait_for(lambda: time.sleep(0.05) or service.status()["line"]["stations"]["target"]["release_seq"] > 1)
        assert service.status()["line"]["stations"]["target"]["outcome"] == 1
