import time
from dataclasses import replace

import pytest

from controller.errors import NotFound, NotNow, QueueFull
from controller.ledger import Stage, Transfer
from controller.trays import Cell, Grade, Role
from tests.nursery import tray_of

PICK, PLACE = tray_of(3).seedlings[0], tray_of(3).holes[0]


def queue_of(ledger):
    return [tray.id for tray in ledger.stock.queue]


def begin(ledger, pick, place, stage=Stage.PICKING, gripper=1):
    return ledger.begin([Transfer(gripper, stage, ledger.stock.target.key, place, ledger.stock.supply.key, pick)])


def transfer(ledger, *stages):
    assert begin(ledger, PICK, PLACE)
    for stage in stages:
        if stage is Stage.PLACING:
            ledger.advance({1: Stage.CARRYING})
            assert begin(ledger, PICK, PLACE, stage)
        else:
            ledger.advance({1: stage})


def test_the_same_map_again_changes_nothing_even_once_its_tray_is_worked_on(ledger):
    transfer(ledger, Stage.PLACING, Stage.PLACED)
    tray, admission = ledger.submit("t", Role.TARGET, tray_of(3))
    assert (admission, tray.moved, queue_of(ledger)) == ("known", 1, [])


@pytest.mark.parametrize(
    ("role", "holes", "cause"), [(Role.TARGET, 4, "other grades"), (Role.SUPPLY, 3, "the role target")]
)
def test_an_id_cannot_be_used_for_another_tray(ledger, role, holes, cause):
    with pytest.raises(NotNow, match=cause):
        ledger.submit("t", role, tray_of(holes))


def test_a_full_queue_refuses_new_trays_but_still_recognises_its_own(ledger, monkeypatch):
    monkeypatch.setattr("controller.ledger.queue.LONGEST_QUEUE", 1)
    ledger.submit("a", Role.TARGET, tray_of(1))
    with pytest.raises(QueueFull):
        ledger.submit("b", Role.TARGET, tray_of(1))
    assert ledger.submit("a", Role.TARGET, tray_of(1))[1] == "known"
    assert ledger.submit("more", Role.SUPPLY, tray_of(1))[1] == "queued"


def test_a_tray_is_not_queued_again_while_a_seedling_that_was_loaded_for_another_may_go_into_it(ledger):
    expected, _ = ledger.submit("expected", Role.TARGET, tray_of(3))
    assert ledger.begin([Transfer(1, Stage.PICKING, expected.key, PLACE, ledger.stock.supply.key, PICK)])
    ledger.cancel("t")
    with pytest.raises(NotNow, match="still at work"):
        ledger.requeue("t", as_graded=False)


def test_the_queue_keeps_its_order_through_moves_cancellations_and_a_restart(ledger, reopen):
    for tray_id in ("t1", "s1", "t2", "t3", "t4"):
        ledger.submit(tray_id, Role.TARGET if tray_id[0] == "t" else Role.SUPPLY, tray_of(1))
    ledger.reorder("t4", 2)
    ledger.reorder("t1", 99)
    ledger.cancel("t3")
    ledger.submit("t5", Role.TARGET, tray_of(1))
    assert queue_of(ledger) == ["s1", "t4", "t2", "t1", "t5"]
    assert queue_of(reopen()) == ["s1", "t4", "t2", "t1", "t5"]


def test_only_a_queued_tray_can_be_reordered(ledger):
    with pytest.raises(NotNow, match="is active"):
        ledger.reorder("t", 1)


@pytest.mark.parametrize(
    ("stages", "pick", "place", "in_doubt"),
    [
        ((), "unknown", "hole", ()),
        ((Stage.ABANDONED,), "good", "hole", ()),
        ((Stage.MISSED,), "unknown", "hole", ()),
        ((Stage.PLACING,), "unknown", "unknown", (PLACE,)),
        ((Stage.CARRYING,), "unknown", "hole", ()),
        ((Stage.CARRYING, Stage.RETURNED), "good", "hole", ()),
        ((Stage.PLACING, Stage.DROPPED), "empty", "unknown", (PLACE,)),
        ((Stage.PLACING, Stage.STUCK), "unknown", "unknown", (PLACE,)),
        ((Stage.PLACING, Stage.PLACED), "empty", "good", ()),
    ],
)
def test_a_crash_at_any_stage_leaves_only_what_is_known(ledger, reopen, stages, pick, place, in_doubt):
    transfer(ledger, *stages)
    reopen().recover()
    stock = reopen().stock
    found = "hole" if PLACE in stock.target.now.holes else stock.target.now[PLACE]
    assert (stock.supply.now[PICK], found, stock.target.in_doubt, stock.hand) == (pick, place, in_doubt, {})


def test_no_cell_is_picked_or_planted_twice(ledger):
    transfer(ledger, Stage.PLACING, Stage.PLACED)
    other = tray_of(3).seedlings[1]
    assert not begin(ledger, PICK, tray_of(3).holes[1])
    assert begin(ledger, other, PLACE)
    ledger.advance({1: Stage.CARRYING})
    assert not begin(ledger, other, PLACE, Stage.PLACING)


def test_what_is_shown_is_what_is_on_disk(ledger, reopen):
    transfer(ledger, Stage.PLACING, Stage.IN_DOUBT)
    ledger.add_cycle_time(3.5)
    ledger.submit("'; DROP TABLE trays; --", Role.SUPPLY, tray_of(2))
    ledger.correct("'; DROP TABLE trays; --", Cell(0, 0), Grade.UNKNOWN)
    ledger.retire_supply()
    assert replace(ledger.stock, edits=0) == reopen().stock


def test_a_cell_outside_the_tray_cannot_be_corrected(ledger):
    with pytest.raises(NotFound, match=r"no cell K1\. Its cells run from A1 to J5"):
        ledger.correct("t", Cell.parse("K1"), Grade.GOOD)


def test_a_finished_tray_is_reported_once_and_again_when_corrected(ledger):
    history = ledger.archive
    ledger.cancel("t")
    [(report, tray)] = history.unreported("reader", 10)
    history.bookmark("reader", report)
    assert (tray.id, history.unreported("reader", 10)) == ("t", [])
    ledger.correct("t", PLACE, Grade.GOOD)
    assert [tray.now[PLACE] for _, tray in history.unreported("reader", 10)] == ["good"]


def test_pruning_forgets_old_trays_but_not_the_bed_or_the_queue(ledger):
    transfer(ledger, Stage.PLACING, Stage.PLACED)
    ledger.cancel("t")
    ledger.retire_supply()
    for tray_id, role in (("t2", Role.TARGET), ("s2", Role.SUPPLY), ("waiting", Role.TARGET)):
        ledger.submit(tray_id, role, tray_of(3))
    ledger.put_on_bed("t2")
    ledger.put_on_bed("s2")
    ledger.cancel("t2")
    ledger.archive.add_fault(time.time(), "door", "The door is open.")

    def kept():
        return [len(ledger.archive.read(f"SELECT * FROM {table}")) for table in ("trays", "transfers", "faults")]

    ledger.archive.prune(before=time.time() - 3600)
    assert kept() == [5, 1, 1]
    ledger.archive.prune(before=time.time() + 1)
    assert kept() == [3, 0, 0]
    assert [ledger.tray(tray_id).state for tray_id in ("t2", "s2", "waiting")] == ["cancelled", "active", "queued"]
