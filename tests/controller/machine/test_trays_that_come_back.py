import pytest

from controller.history import details_of
from controller.trays import Grade, Role
from tests.bench import rig_with
from tests.controller.machine.test_filling import is_parked
from tests.nursery import tray_of


def codes(now):
    return [step.wording.code for step in now.next_steps]


@pytest.mark.parametrize("held_first", [False, True])
def test_a_wrong_tray_gets_no_seedling_and_its_map_returns_as_graded(bench, held_first):
    def wrong_tray():
        bench.service.requeue("t", as_graded=True)

    bench.ready().at_gripper(3, (lambda: bench.do("hold")) if held_first else wrong_tray)
    bench.submit("later", Role.TARGET, tray_of(2), on_bed=False)
    bench.do("start")
    if held_first:
        bench.until("held")
        wrong_tray()
        bench.do("unhold")
    assert "That was not tray t" in bench.until("idle").reason

    [*_, picked, returned] = bench.nursery.events
    assert (picked.x_mm, picked.y_mm, picked.z_mm) == (returned.x_mm, returned.y_mm, returned.z_mm)
    supply, again = bench.service.tray("s"), bench.now.stock.queue[0]
    assert bench.nursery.wrong_cells("s", {str(cell): grade for cell, grade in supply.now.items()}) == []
    assert (supply.moved, supply.left, is_parked(bench), bench.nursery.offences) == (1, 44, True, [])
    assert (again.id, again.visit, again.now) == ("t", 2, tray_of(4, seed=1))
    past = details_of(bench.service.ledger.archive, "t", 1)
    assert (past.wrong_tray, [each.stage for each in past.transfers]) == (True, ["placed", "returned"])


def test_a_tray_that_is_called_wrong_once_it_is_full_is_no_longer_called_done(bench):
    bench.ready(holes=1).do("start", until="idle")
    bench.service.requeue("t", as_graded=True)
    assert bench.now.reason.startswith("That was not tray t.")
    bench.nursery.trays["t"].seedlings.difference_update(bench.service.tray("t").now.holes)
    assert bench.do("start", until="idle").reason.startswith("Tray t is done.")


def test_every_cell_that_was_planted_from_a_wrong_supply_is_in_doubt(bench):
    bench.ready(holes=1).do("start", until="idle")
    bench.submit("next", Role.TARGET, tray_of(3, seed=3))
    bench.at_gripper(3, lambda: bench.do("hold"))
    bench.do("start", until="held")
    bench.service.requeue("s", as_graded=True)
    bench.do("unhold", until="held")
    bench.restart()
    earlier, latest = bench.service.tray("t"), bench.service.tray("next")
    assert (list(earlier.in_doubt), len(latest.in_doubt), latest.left) == (earlier.as_graded.holes, 1, 2)


def test_those_doubts_follow_a_target_that_was_queued_again(bench):
    bench.ready().at_gripper(4, lambda: bench.do("stop"))
    bench.do("start", until="stopped")
    bench.service.cancel("t")
    bench.service.requeue("t")
    bench.service.requeue("s", as_graded=True)
    assert (bench.service.tray("t").visit, len(bench.service.tray("t").in_doubt)) == (2, 2)
    bench.service.ledger.put_on_bed("t")
    assert len(bench.service.requeue("t", as_graded=True).in_doubt) == 2


def test_they_stay_with_the_planted_visit_if_the_camera_has_graded_the_target_again(make_bench):
    bench = make_bench(rig_with("[ids]\nreusable = true")).ready(holes=2)
    bench.do("start", until="idle")
    bench.submit("t", Role.TARGET, tray_of(5, seed=7), on_bed=False)
    bench.service.requeue("s", as_graded=True)
    assert (bench.service.tray("t").now, len(bench.now.stock.target.in_doubt)) == (tray_of(5, seed=7), 2)


def test_a_wrong_tray_keeps_the_corrections_made_in_the_queue_and_drops_those_made_on_the_bed(bench):
    before, after, *_ = bench.ready().service.tray("t").now.holes
    bench.service.correct("t", before, Grade.GOOD)
    bench.service.ledger.put_on_bed("t")
    bench.service.correct("t", after, Grade.GOOD)
    assert bench.service.requeue("t", as_graded=True).now == tray_of(4, seed=1).regraded(before, Grade.GOOD)


def test_a_seedling_held_on_its_way_to_a_wrong_tray_never_goes_down_into_it(bench):
    depths = []
    bench.ready().at_gripper(1, lambda: bench.do("hold"))
    bench.do("start", until="held")
    bench.service.requeue("t", as_graded=True)
    bench.nursery.after_move = lambda move: move.end.x_mm > -330 and depths.append(move.end.z_mm)
    bench.do("unhold", until="idle")
    assert min(depths, default=-60) == -60
    bench.check()


def test_a_map_that_queues_nothing_says_so_and_what_to_do(bench):
    bench.ready().service.cancel("t")
    receipt = bench.submit("t", Role.TARGET, tray_of(4, seed=1))
    assert "is cancelled. It was not queued again. If it has come back, requeue it" in receipt.detail


def test_a_half_used_supply_comes_back_and_is_used_up(bench):
    bench.ready(holes=3, seedlings=3).at_gripper(1, bench.service.change_supply)
    bench.do("start", until="held")
    bench.service.requeue("s")
    bench.do("unhold", until="idle")
    assert (bench.service.tray("s").visit, bench.service.tray("s").state, bench.service.tray("t").moved) == (
        2,
        "done",
        3,
    )
    bench.check()


@pytest.mark.parametrize("pause", ["none", "restart", "long"])
def test_start_asks_about_the_supply_after_a_restart_or_a_long_pause(make_bench, pause):
    bench = make_bench(rig_with("[shifts]\nlong_pause_s = 1e-9" if pause == "long" else ""))
    bench.ready(holes=1).do("start", until="idle")
    bench.submit("t2", Role.TARGET, tray_of(1))
    if pause == "restart":
        bench.restart()
        bench.do("reset", until="idle")
    assert ("check_supply" in codes(bench.now)) == (pause != "none")


def test_any_cell_of_a_done_tray_on_the_bed_that_turns_out_a_hole_is_filled(bench):
    bench.ready(holes=1).do("start", until="idle")
    cell = bench.service.tray("t").as_graded.seedlings[0]
    bench.nursery.trays["t"].seedlings.remove(cell)
    bench.service.correct("t", cell, Grade.EMPTY)
    bench.do("start", until="idle")
    assert (bench.service.tray("t").state, len(bench.nursery.trays["t"].seedlings)) == ("done", 50)


def test_a_rig_without_a_chute_names_the_weak_cells_and_a_done_tray_its_unknown_ones(bench):
    bench.ready(holes=6)
    weak = bench.service.tray("t").now.cells(Grade.WEAK)
    assert f"take those at {', '.join(map(str, weak))} out of tray t" in bench.now.reason
    bench.service.correct("t", weak[0], Grade.UNKNOWN)
    assert f"Tray t may not be full: {weak[0]}" in bench.do("start", until="idle").reason
    assert details_of(bench.service.ledger.archive, "t").unknown == [str(weak[0])]
