import pytest

from controller.errors import NotNow, StorageFailure
from controller.ledger.database import Database
from controller.trays import Grade, Role
from drivers.motion import Lower, Raise
from drivers.simulator import Mishap
from tests.bench import rig_with
from tests.nursery import tray_of
from tests.waiting import wait_for

# Each mishap, what ends it, and what the operator is told.
FAULTS = [
    (Mishap.RESET, None, ("restarted", "alarm")),
    (Mishap.POWER_CYCLE, None, ("restarted",)),
    (Mishap.HARD_LIMIT, None, ("alarm",)),
    (Mishap.SOFT_LIMIT, None, ("alarm",)),
    (Mishap.REJECTED_LINE, None, ("rejected",)),
    (Mishap.DOOR_OPENS, Mishap.DOOR_SHUTS, ("door",)),
    (Mishap.UNPLUG, Mishap.PLUG_IN, ("link",)),
    (Mishap.SILENCE, Mishap.SILENCE_ENDS, ("silence",)),
]
PICK, PLACE = 3, 4  # the gripper's changes in the second transfer


def settle_and_finish(bench):
    for cell in bench.service.tray("t").in_doubt:
        there = cell in bench.nursery.trays["t"].seedlings
        bench.service.correct("t", cell, Grade.GOOD if there else Grade.EMPTY)
    if bench.service.tray("t").state == "active":
        bench.do("start", until="idle")
    assert len(bench.nursery.trays["t"].seedlings) == 50
    bench.check()


@pytest.mark.parametrize("moment", [PICK, PLACE])
@pytest.mark.parametrize(("mishap", "ending", "kinds"), FAULTS)
def test_after_any_fault_clear_reset_and_start_finish_the_tray(bench, mishap, ending, kinds, moment):
    bench.ready().at_gripper(moment, lambda: bench.board.inject(mishap))
    now = bench.do("start", until="aborted")
    assert now.cause.values["kind"] in kinds
    assert now.reason.endswith("Then clear, reset and start.")
    bench.check()
    if ending:
        bench.board.inject(ending)
    bench.recover()
    bench.do("start", until="idle")
    assert len(bench.service.tray("t").in_doubt) <= 1
    settle_and_finish(bench)


def test_a_pick_cut_short_writes_off_its_cell_and_leaves_no_hole_in_doubt(bench):
    bench.ready().at_gripper(PICK, lambda: bench.do("abort"))
    bench.do("start", until="aborted")
    assert (bench.service.tray("s").now.count(Grade.UNKNOWN), bench.service.tray("t").in_doubt) == (1, ())


def test_a_hole_in_doubt_is_left_alone_until_settled_and_blocks_no_other(bench):
    bench.ready().at_gripper(PLACE, lambda: bench.do("abort"))
    now = bench.do("start", until="aborted")
    [doubt] = bench.service.tray("t").in_doubt
    assert f"in doubt at {doubt}" in now.reason
    bench.recover()
    bench.do("start", until="idle")
    tray = bench.service.tray("t")
    assert (tray.state, tray.moved, tray.in_doubt, tray.now[doubt]) == ("done", 3, (doubt,), "unknown")

    bench.nursery.trays["t"].seedlings.remove(doubt)
    assert bench.service.correct("t", doubt, Grade.EMPTY).state == "active"
    assert "Leave tray t on the bed" in bench.now.reason
    settle_and_finish(bench)


def test_a_doubt_settled_after_the_next_tray_has_started_reopens_nothing(bench):
    bench.ready(holes=2).at_gripper(2, lambda: bench.do("abort"))
    bench.do("start")
    bench.recover()
    bench.do("start", until="idle")
    bench.submit("next", Role.TARGET, tray_of(1))
    bench.do("start", until="idle")
    settled = bench.service.correct("t", bench.service.tray("t").in_doubt[0], Grade.EMPTY)
    assert (settled.state, settled.in_doubt, bench.now.stock.target.id) == ("done", (), "next")


@pytest.mark.parametrize("moment", [PICK, PLACE])
def test_a_valve_that_closes_on_a_reset_never_makes_the_ledger_lie(make_bench, moment):
    bench = make_bench(rig_with(close='"M9"', open='"M8"')).ready()
    bench.at_gripper(moment, lambda: bench.board.inject(Mishap.RESET))
    bench.do("start")
    bench.recover()
    assert not bench.board.gripper_closed
    bench.do("start", until="idle")
    settle_and_finish(bench)


def test_a_valve_that_closes_on_a_reset_cannot_steal_a_seedling_whose_pick_was_called_off(make_bench, monkeypatch):
    bench = make_bench(rig_with(close='"M9"', open='"M8"')).ready()
    board, send = bench.service.machine.board, bench.service.machine.board.send

    def reset_before_the_lift(steps):
        if isinstance(steps[0], Raise):
            monkeypatch.undo()
            bench.board.inject(Mishap.RESET)
        elif isinstance(steps[0], Lower):
            bench.do("stop")
        send(steps)

    monkeypatch.setattr(board, "send", reset_before_the_lift)
    bench.do("start")
    bench.recover()
    assert bench.nursery.dropped == 1
    bench.check()


def test_a_fault_just_after_reset_was_asked_for_is_not_wiped_out_by_that_reset(bench, monkeypatch):
    def fault_meanwhile():
        monkeypatch.undo()
        bench.board.inject(Mishap.POWER_CYCLE)
        assert bench.service.machine.wait_until(lambda state: state == "aborted", 60)

    monkeypatch.setattr(bench.service.ledger, "recover", fault_meanwhile)
    bench.do("reset", until="aborted")
    bench.service.machine.settle(60)
    assert (bench.now.state, bench.nursery.stretches) == ("aborted", 0)


def test_the_hold_button_during_a_wait_for_supply_does_not_hang_a_tray_that_is_given_up(bench):
    bench.ready(seedlings=1).do("start", until="held")
    bench.board.inject(Mishap.HOLD_BUTTON)
    wait_for(lambda: bench.now.board.held)
    before = bench.nursery.stretches
    bench.service.cancel("t")
    assert "was given up" in bench.until("idle").reason
    assert bench.nursery.stretches == before


def test_the_boards_own_hold_button_holds_the_service_too(bench):
    bench.ready().at_gripper(PICK, lambda: bench.board.inject(Mishap.HOLD_BUTTON))
    assert "button on the board" in bench.do("start", until="held").reason
    bench.do("unhold", until="idle")
    settle_and_finish(bench)


@pytest.mark.parametrize("mishap", [Mishap.RESET, Mishap.UNPLUG])
def test_a_fault_while_waiting_for_a_supply_is_noticed(bench, mishap):
    bench.ready(seedlings=1).do("start", until="held")
    bench.board.inject(mishap)
    assert not bench.until("aborted").board.homed


def test_a_board_missing_at_boot_is_a_state_and_is_found_when_it_comes(bench):
    bench.board.inject(Mishap.UNPLUG)
    bench.restart()
    assert bench.now.state == "stopped"
    assert "The board is not connected" in bench.now.reason
    bench.board.inject(Mishap.PLUG_IN_REBOOTED)
    wait_for(lambda: bench.now.board.connected)
    assert (bench.now.state, bench.nursery.stretches) == ("stopped", 0)
    bench.do("reset", until="idle")


def test_a_reset_without_a_board_does_not_lie_in_wait_for_one(bench):
    bench.board.inject(Mishap.UNPLUG)
    bench.restart()
    assert bench.do("reset", until="aborted").cause.values["kind"] == "link"
    bench.board.inject(Mishap.PLUG_IN)
    wait_for(lambda: bench.now.board.connected)
    assert (bench.now.state, bench.nursery.stretches) == ("aborted", 0)


def test_a_service_closed_while_held_leaves_the_seedling_in_the_gripper(bench):
    bench.ready().at_gripper(PICK, lambda: bench.do("hold"))
    bench.do("start", until="held")
    bench.service.machine.begin_shutdown(brake=False)
    with pytest.raises(NotNow, match="shutting down"):
        bench.do("unhold")
    before = bench.nursery.stretches
    bench.close_service()
    assert (bench.nursery.in_hand, bench.nursery.stretches) == (True, before)

    bench.restart()
    assert "ended while tray t was unfinished" in bench.now.reason
    bench.do("clear")
    bench.do("reset", until="idle")
    bench.do("start", until="idle")
    settle_and_finish(bench)


@pytest.mark.parametrize("writes_left", [0, 1, 2, 3])
def test_a_full_disk_parks_the_rig_with_an_empty_gripper_and_loses_nothing(bench, monkeypatch, writes_left):
    write, budget = Database.write, iter(range(writes_left))

    def write_until_full(database, statements):
        if any("transfers" in sql for sql, _ in statements) and next(budget, None) is None:
            raise StorageFailure("The ledger cannot be written: database or disk is full.")
        write(database, statements)

    bench.ready()
    with monkeypatch.context() as disk:
        disk.setattr(Database, "write", write_until_full)
        assert "disk is full" in bench.do("start", until="aborted").reason
        assert (bench.nursery.in_hand, bench.nursery.dropped) == (False, 0)
        assert bench.board.position == pytest.approx(bench.rig.parked, abs=0.05)
        bench.check()
    bench.recover()
    bench.restart()
    bench.check()
    bench.do("reset", until="idle")
    bench.do("start", until="idle")
    assert len(bench.nursery.trays["t"].seedlings) == 50


def test_a_bug_in_a_job_halts_the_rig_and_not_the_worker(bench, monkeypatch):
    monkeypatch.setattr("controller.machine.filling.loop.plan_tray", lambda *_, **__: 1 / 0)
    assert "ZeroDivisionError" in bench.ready().do("start", until="aborted").reason
    bench.recover()
    assert bench.service.alive
