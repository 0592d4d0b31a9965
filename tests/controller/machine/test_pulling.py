"""Pulls that fail, plugs that fall, and what the operator says of them."""

from itertools import chain, repeat, takewhile

import pytest

from controller.planning import Work
from controller.trays import Cell, Grade, Role
from drivers.simulator import Mishap
from tests.bench import head_rig, rig_with
from tests.controller.machine.test_heads import CHUTE, GREEDY, WASTE_ONLY, ready
from tests.nursery import tray_of

SENSED = f"{CHUTE}\n[sensor]\nfitted = true"


def misses(count):
    return chain([True] * count, repeat(False)).__next__


def test_a_pull_that_only_a_stuck_sensor_saw_leaves_its_cell_in_doubt(make_bench):
    bench = ready(make_bench(rig_with(SENSED)), holes=1)
    bench.nursery.misses = lambda: True
    bench.at_gripper(1, lambda: bench.board.inject(Mishap.PLUG_SENSOR_STUCK_ON))
    bench.do("start", until="held")
    assert list(bench.service.tray("t").in_doubt) == bench.service.tray("t").as_graded.holes


def test_that_cell_is_in_doubt_even_if_another_gripper_has_planted_it_since(make_bench):
    bench = ready(make_bench(head_rig(sensors=True, changes=[*WASTE_ONLY, ('["weak"]', '["weak", "empty"]')])), holes=1)
    bench.nursery.broken = {4}
    bench.nursery.after_gripper = lambda it: it.number == 4 and bench.board.inject(Mishap.PLUG_SENSOR_STUCK_ON, 4)
    bench.do("start", until="held")
    tray = bench.service.tray("t")
    assert (tray.moved, list(tray.in_doubt)) == (1, tray.as_graded.holes)


def test_the_operator_is_told_of_a_pulled_plug_that_a_fault_may_have_dropped_until_work_goes_on(make_bench):
    bench = ready(make_bench(rig_with(CHUTE)), holes=1)
    bench.at_move(lambda move: move.sideways and bench.nursery.in_hand, lambda: bench.board.inject(Mishap.RESET))
    bench.do("start", until="aborted")
    bench.recover()
    assert "A pulled plug may have fallen" in bench.now.next_steps[0].text
    assert "pulled plug" not in str(bench.do("start", until="idle").next_steps)


def test_the_operator_is_told_of_a_pulled_plug_that_the_sensor_saw_go(make_bench):
    bench = ready(make_bench(rig_with(SENSED)), holes=1)
    bench.at_move(lambda move: move.sideways and bench.nursery.in_hand, bench.nursery.drop)
    assert "A pulled plug may have fallen" in bench.do("start", until="idle").reason


@pytest.mark.parametrize(("said", "pulls"), [(Grade.EMPTY, 0), (Grade.WEAK, 1)])
def test_after_a_failed_pull_the_cell_is_filled_as_the_operator_says_that_it_is(make_bench, said, pulls):
    bench = ready(make_bench(rig_with(SENSED)), holes=1)
    bench.nursery.misses = misses(2)
    assert "Say weak for a cell that still has its old plug" in bench.do("start", until="idle").reason
    [cell] = bench.service.tray("t").now.cells(Grade.UNKNOWN)
    if said is Grade.EMPTY:
        bench.nursery.trays["t"].plugs.clear()
    bench.service.correct("t", cell, said)
    bench.do("start", until="idle")
    assert (bench.service.tray("t").now[cell], bench.service.tray("t").pulled) == (Grade.GOOD, pulls)
    bench.check()


def test_a_hole_that_is_corrected_to_weak_is_pulled_although_its_seedling_is_in_hand(make_bench):
    bench = make_bench(head_rig(GREEDY, sensors=True))
    target = tray_of(0, 0, "105", (15, 7))
    for name in ("A1", "C4", "E7", "G2", "J5", "L1", "N6", "O3"):
        target = target.regraded(Cell.parse(name), Grade.EMPTY)
    bench.submit("t", Role.TARGET, target)
    bench.submit("s", Role.SUPPLY, tray_of(0, 0, "105", (15, 7)))
    bench.do("reset", until="idle")
    bench.nursery.misses = misses(1)  # the new plan gives the seedlings in hand other holes than the ledger has

    def free_to_correct():
        now = bench.now
        places = takewhile(lambda stop: stop.work is Work.PLACE, now.progress.stops)
        holes = (cell for stop in list(places)[1:] for cell in stop.cells.values())
        return [cell for cell in holes if not now.stock.is_moving(now.stock.target, cell)]

    bench.at_move(lambda _: free_to_correct(), lambda: bench.do("hold"))
    bench.do("start", until="held")
    cell = free_to_correct()[0]
    bench.nursery.trays["t"].plugs.add(cell)
    bench.service.correct("t", cell, Grade.WEAK)
    bench.do("unhold", until="idle")
    assert bench.service.tray("t").pulled == 1
    bench.check()


def test_a_tray_that_was_given_up_gets_no_new_pull(make_bench):
    bench = ready(make_bench(rig_with(CHUTE)), holes=2)
    bench.at_move(lambda move: move.sideways, lambda: bench.do("hold"))
    bench.do("start", until="held")
    bench.service.cancel("t")
    bench.do("unhold", until="idle")
    assert bench.service.tray("t").pulled == 0
