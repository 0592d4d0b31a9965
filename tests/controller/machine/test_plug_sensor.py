import pytest

from controller.trays import Grade
from tests.bench import rig_with
from tests.controller.machine.test_filling import is_parked
from tests.controller.machine.test_recovery import settle_and_finish

SENSOR = "[sensor]\nfitted = true\nmisses_before_hold = 2"


def test_a_missed_cell_is_written_off_and_another_taken(make_bench):
    bench = make_bench(rig_with(SENSOR)).ready(holes=3)
    bench.nursery.misses = iter([False, True, False, True, False]).__next__
    bench.do("start", until="idle")
    supply = bench.service.tray("s")
    assert (bench.service.tray("t").moved, supply.moved, supply.now.count(Grade.UNKNOWN)) == (3, 3, 2)
    bench.check()


def test_a_run_of_misses_parks_and_holds(make_bench):
    bench = make_bench(rig_with(SENSOR)).ready(holes=2)
    bench.nursery.misses = lambda: True
    assert "missed 2 times in a row" in bench.do("start", until="held").reason
    assert is_parked(bench)
    bench.nursery.misses = lambda: False
    bench.do("unhold", until="idle")
    assert bench.service.tray("t").state == "done"
    bench.check()


@pytest.mark.parametrize("sideways", [True, False], ids=["on the way", "in the descent"])
def test_a_plug_that_falls_puts_its_hole_in_doubt(make_bench, sideways):
    bench = make_bench(rig_with(SENSOR)).ready(holes=2)
    nursery = bench.nursery
    over_target = bench.rig.trays["50"].target.a1_mm[0] - 30

    def is_the_moment(move):
        return nursery.hands and move.end.x_mm > over_target and move.sideways == sideways

    bench.at_move(is_the_moment, nursery.drop)
    bench.do("start", until="idle")
    assert len(bench.service.tray("t").in_doubt) >= 1
    bench.check()
    settle_and_finish(bench)


def test_a_sensor_that_is_stuck_on_holds_the_rig_before_it_touches_a_seedling(make_bench):
    bench = make_bench(rig_with(SENSOR)).ready()
    bench.board.plug_sensor = lambda: True
    for command in ("start", "unhold"):
        assert "sees a plug where there should be none" in bench.do(command, until="held").reason
    assert (bench.nursery.events, bench.service.tray("t").moved, is_parked(bench)) == ([], 0, True)
    bench.check()


@pytest.mark.parametrize("holes", [1, 3])
def test_a_plug_that_stays_in_the_gripper_is_never_called_planted(make_bench, holes):
    bench = make_bench(rig_with(SENSOR)).ready(holes=holes)
    bench.nursery.sticks = iter([True, False, False, False]).__next__
    assert "Take any plug out of the gripper" in bench.do("start", until="held").reason
    assert (bench.service.tray("t").moved, len(bench.service.tray("t").in_doubt), is_parked(bench)) == (0, 1, True)
    bench.check()
    bench.nursery.hands.clear()
    bench.do("unhold", until="idle")
    settle_and_finish(bench)
