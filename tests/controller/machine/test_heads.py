import math
from itertools import chain, repeat

import pytest

from controller.history import details_of
from controller.trays import Grade, Role
from drivers.simulator import Mishap
from tests.bench import head_rig, rig_with
from tests.controller.machine.test_filling import is_parked
from tests.nursery import tray_of

GREEDY = '[planning]\nplanner = "greedy"'
CHUTE = '[waste]\ncentre_mm = [-355, -300]\nsize_mm = [40, 480]\npull = ["weak", "empty"]'
WASTE_ONLY = [('lift = "aux7"', 'lift = "aux7"\nwaste_only = true')]


def ready(bench, holes=9):
    bench.submit("t", Role.TARGET, tray_of(holes, 1, "105", (15, 7)))
    bench.submit("s", Role.SUPPLY, tray_of(8, 2, "105", (15, 7)))
    bench.do("reset", until="idle")
    return bench


def when_holding(bench, count, action):
    """Act as the head sets out for the target with at least so many seedlings."""
    hands = bench.nursery.hands
    return bench.at_move(lambda move: move.sideways and list(hands.values()).count("seedling") >= count, action)


def finish(bench):
    real = bench.nursery.trays["t"]
    for cell in bench.service.tray("t").now.cells(Grade.UNKNOWN):
        grade = Grade.GOOD if cell in real.seedlings else Grade.WEAK if cell in real.plugs else Grade.EMPTY
        bench.service.correct("t", cell, grade)
    if bench.service.tray("t").state == "active":
        bench.do("start", until="idle")
    assert (len(real.seedlings), real.plugs) == (105, set())
    bench.check()


@pytest.mark.parametrize(
    "rig",
    [
        head_rig(chute=False),
        head_rig(),
        head_rig(sensors=True, changes=[('"grblhal"', '"fluidnc"'), *WASTE_ONLY]),
        rig_with(CHUTE),
    ],
    ids=["four", "four and a chute", "sensors, FluidNC and a gripper for waste", "one gripper pulls every hole"],
)
def test_plugs_are_pulled_and_the_tray_is_filled(make_bench, rig):
    bench = ready(make_bench(rig))
    plugs = len(bench.nursery.trays["t"].plugs)
    bench.do("start", until="idle")
    finish(bench)
    tray = details_of(bench.service.ledger.archive, "t")
    assert (tray.moved, tray.pulled, bench.nursery.discarded, bench.now.stock.waste) == (9, plugs, plugs, plugs)
    assert {each.gripper for each in tray.transfers} == set(rig.planters)
    assert {each.trip for each in tray.transfers} == set(range(1, tray.trips + 1))
    assert (bool(plugs), is_parked(bench), bench.nursery.dropped) == (bool(rig.waste), True, 0)


@pytest.mark.parametrize("chute", [False, True])
def test_stop_plants_all_that_is_in_hand(make_bench, chute):
    bench = ready(make_bench(head_rig(GREEDY, chute=chute)), holes=12)
    when_holding(bench, 2, lambda: bench.do("stop"))
    bench.do("start", until="stopped")
    assert 2 <= bench.service.tray("t").moved == bench.service.tray("s").moved <= 4
    assert (bench.nursery.hands, bench.nursery.dropped, is_parked(bench)) == ({}, 0, True)
    bench.check()


@pytest.mark.parametrize("firmware", ["grblhal", "fluidnc"])
@pytest.mark.parametrize("fault", ["abort", "crash"])
def test_a_fault_costs_the_seedlings_in_hand_and_the_holes_of_one_stop(make_bench, firmware, fault):
    bench = ready(make_bench(head_rig(GREEDY, chute=False, changes=[("grblhal", firmware)])))
    when_holding(bench, 3, lambda: bench.do("hold"))
    now = bench.do("start", until="held")
    at_stake = len(now.stock.hand)
    bench.do("abort") if fault == "abort" else bench.restart()
    bench.do("clear")
    bench.do("reset", until="idle")
    assert (bench.service.tray("s").now.count(Grade.UNKNOWN), bench.nursery.hands) == (at_stake, {})
    assert len(bench.service.tray("t").in_doubt) < at_stake
    bench.do("start", until="idle")
    finish(bench)


def test_waste_that_is_held_through_a_fault_goes_down_the_chute_at_reset(make_bench):
    bench = ready(make_bench(head_rig(GREEDY)))
    bench.at_move(lambda _: "waste" in bench.nursery.hands.values(), lambda: bench.board.inject(Mishap.RESET))
    bench.do("start")
    bench.recover()
    assert (bench.nursery.hands, bench.nursery.dropped, bench.nursery.discarded > 0) == ({}, 0, True)
    bench.do("start", until="idle")
    finish(bench)


def test_a_gripper_that_keeps_missing_is_taken_out_of_use_and_the_rest_carry_on(make_bench):
    bench = ready(make_bench(head_rig(f"{GREEDY}\n[sensor]\nmisses_before_hold = 2", chute=False, sensors=True)))
    bench.nursery.broken = {2}
    assert "Gripper 2 kept missing" in bench.do("start", until="idle").reason
    assert bench.service.tray("s").now.count(Grade.UNKNOWN) == 2
    finish(bench)
    bench.do("stop")
    assert "kept missing" not in bench.do("reset", until="idle").reason


def test_a_failed_pull_is_tried_once_more_and_then_its_cell_is_unknown(make_bench):
    bench = ready(make_bench(rig_with(f"{CHUTE}\n[sensor]\nfitted = true")), holes=2)
    bench.nursery.misses = iter([True, True] + [False] * 9).__next__
    bench.do("start", until="idle")
    tray = details_of(bench.service.ledger.archive, "t")
    assert [each.stage for each in tray.pulls] == ["pull_missed", "pull_failed", "discarded"]
    assert (tray.moved, tray.unknown) == (1, [tray.pulls[0].cell])
    bench.check()


def test_a_full_bin_holds_the_rig_until_it_is_emptied(make_bench):
    bench = ready(make_bench(rig_with(f"{CHUTE}\ncapacity = 8")), holes=10)
    assert "Empty the waste bin" in bench.do("start", until="held").reason
    assert (bench.nursery.discarded, is_parked(bench), bench.nursery.hands) == (8, True, {})
    assert bench.do("unhold", until="idle").stock.waste == 2
    finish(bench)


def test_a_wrong_tray_sends_every_seedling_in_hand_back(make_bench):
    bench = ready(make_bench(head_rig(GREEDY, chute=False)))
    when_holding(bench, 3, lambda: bench.do("hold"))
    bench.do("start", until="held")
    bench.service.requeue("t", as_graded=True)
    bench.do("unhold", until="idle")
    supply = bench.service.tray("s")
    assert (supply.now, supply.moved, bench.nursery.dropped) == (supply.as_graded, 0, 0)
    bench.check()


def test_a_seedling_that_falls_from_a_waiting_gripper_is_noticed_before_the_next_planting(make_bench):
    bench = ready(make_bench(head_rig(GREEDY, chute=False, sensors=True)), holes=40)
    nursery, plantings = bench.nursery, []

    def drop_one():
        nursery.drop(min(set(nursery.hands) - set(bench.now.progress.stops[0].cells)))
        nursery.after_gripper = lambda event: plantings.append(event.z_mm < -100 and event.gripper == "open")

    bench.at_move(
        lambda move: move.end.x_mm > -330 and len(nursery.hands) > len(bench.now.progress.stops[0].cells), drop_one
    )
    bench.do("start", until="idle")
    assert plantings[0] is False
    finish(bench)


def test_a_plug_that_the_sensor_does_not_see_still_goes_down_the_chute(make_bench):
    bench = ready(make_bench(rig_with(f"{CHUTE}\n[sensor]\nfitted = true")), holes=1)
    bench.board.inject(Mishap.PLUG_SENSOR_STUCK_OFF)
    bench.do("start", until="idle")
    assert (bench.nursery.discarded, bench.service.tray("t").now.count(Grade.UNKNOWN)) == (1, 1)
    bench.check()


def test_a_plug_left_in_any_gripper_holds_the_rig_before_it_moves(make_bench):
    bench = ready(make_bench(head_rig(GREEDY, chute=False, sensors=True)))
    bench.nursery.hands[3], before = "seedling", bench.nursery.stretches
    assert "gripper 3 sees a plug" in bench.do("start", until="held").reason
    assert bench.nursery.stretches == before


def test_a_stuck_seedling_that_falls_into_a_hole_is_not_planted_on(make_bench):
    bench = ready(make_bench(head_rig(GREEDY, chute=False, sensors=True)), holes=12)
    nursery, grid = bench.nursery, bench.rig.grid(bench.service.tray("t").now, Role.TARGET)
    nursery.sticks = chain([True], repeat(False)).__next__

    def fall_into_a_hole(move):
        holes = bench.service.tray("t").now.holes
        for number in bench.now.health.not_empty & nursery.hands.keys():
            start, end = (complex(*tip.point) for tip in (move.tips[number].start, move.tips[number].end))
            for at in (start + (end - start) * step / 50 for step in range(51)):
                if any(math.dist((at.real, at.imag), grid.centre(hole)) < 15 for hole in holes):
                    return nursery.drop(number, (at.real, at.imag))
        return None

    nursery.after_move = fall_into_a_hole
    bench.do("start", until="held")
    assert nursery.dropped == 1
    bench.check()
