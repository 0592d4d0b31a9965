import time

import pytest

from controller.history import report_on
from controller.line import design_per_hour
from controller.planning import plan_tray
from controller.rig import load_rig
from controller.rig.file import SHIPPED_RIGS
from tests.bench import rig_with
from tests.controller.history.test_queries import TWO_HOURS, around_now
from tests.nursery import tray_of


def test_availability_performance_and_quality_are_as_the_manual_defines_them(bench):
    bench.ready(holes=4)
    bench.at_gripper(3, lambda: bench.do("abort"))
    bench.do("start")
    bench.recover()
    bench.do("start", until="idle")
    bench.restart()  # so that the spells of that run are all written
    history = bench.service.ledger.archive
    history._write([("DELETE FROM spells", ())])
    spells = {"execute": 30, "suspended": 6, "held": 3, "aborted": 1, "stopped": 500, "setup": 100}
    for state, seconds in spells.items():
        history.add_spell(time.time() - 600, seconds, state, "any")

    report = report_on(history, around_now(), 3, design_per_hour=1200)

    assert (report.availability, report.performance, report.quality) == (30 / 40, 5 / 10, 4 / 5)
    assert [part.quality for part in report.parts] == [None, 0.8, None]


def test_a_period_in_which_nothing_happened_has_no_ratios(history):
    report = report_on(history, TWO_HOURS, 1, design_per_hour=1200)
    assert (report.availability, report.performance, report.quality) == (None, None, None)


@pytest.mark.parametrize("name", ["reference", "four-grippers"])
def test_the_design_speed_is_above_what_a_plan_reaches_but_not_far(name):
    rig = load_rig(SHIPPED_RIGS / f"{name}.toml")
    plan = plan_tray(rig, tray_of(16, 1, "105", (15, 7)), tray_of(5, 2, "105", (15, 7)))
    assert 0.5 < 3600 * len(plan.moves) / plan.cycle_s / design_per_hour(rig) < 1


def test_the_rig_file_may_give_the_design_speed():
    assert design_per_hour(rig_with("[line]\ndesign_per_hour = 900")) == 900
