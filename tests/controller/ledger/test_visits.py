import time

import pytest

from controller.errors import NotNow
from controller.history import details_of, doubtful_trays
from controller.ledger import Stage
from controller.trays import Grade, Role
from tests.controller.ledger.test_ledger import PICK, PLACE, begin, queue_of, transfer
from tests.nursery import tray_of

FIRST, SECOND, THIRD = tray_of(3), tray_of(4), tray_of(5)


def send(ledger, grades, label=None, tray_id="t", role=Role.TARGET, reusable=True):
    tray, admission = ledger.submit(tray_id, role, grades, label=label, reusable=reusable)
    return admission, tray.visit, tray.state


def test_other_grades_under_a_finished_id_are_a_new_visit_and_history_keeps_both(ledger, reopen):
    transfer(ledger, Stage.PLACING, Stage.PLACED)
    ledger.cancel("t")
    assert send(ledger, SECOND, role=Role.SUPPLY) == ("queued", 2, "queued")
    ledger = reopen()
    first, latest = details_of(ledger.archive, "t", 1), details_of(ledger.archive, "t")
    assert (ledger.tray("t").now, latest.visits, latest.transfers) == (SECOND, [1, 2], [])
    assert (first.before, [each.stage for each in first.transfers]) == (FIRST.grades, ["placed"])


def test_a_new_grading_replaces_a_queued_map_in_its_place(ledger, reopen):
    for tray_id in "abc":
        send(ledger, FIRST, tray_id=tray_id)
    assert send(ledger, SECOND, tray_id="b") == ("replaced", 1, "queued")
    assert [(tray.id, tray.now) for tray in reopen().stock.queue] == [("a", FIRST), ("b", SECOND), ("c", FIRST)]


def test_a_message_that_is_delivered_again_changes_nothing_however_late(ledger, reopen):
    ledger.cancel("t")
    send(ledger, SECOND)
    send(ledger, THIRD)
    ledger = reopen()
    assert {send(ledger, grades) for grades in (FIRST, SECOND, THIRD)} == {("known", 2, "queued")}
    assert ledger.tray("t").now == THIRD


@pytest.mark.parametrize("reusable", [False, True])
def test_a_label_tells_a_new_visit_with_the_same_grades_from_a_repeat(ledger, reusable):
    ledger.cancel("t")
    assert send(ledger, FIRST, "monday", reusable=reusable) == ("queued", 2, "queued")
    ledger.cancel("t")
    assert send(ledger, FIRST, "monday", reusable=reusable) == ("known", 2, "cancelled")
    with pytest.raises(NotNow, match='has had a visit "monday", with other grades'):
        send(ledger, SECOND, "monday", reusable=reusable)
    assert send(ledger, FIRST, "tuesday", reusable=reusable) == ("queued", 3, "queued")


def test_a_tray_on_the_bed_cannot_be_graded_again(ledger):
    with pytest.raises(NotNow, match="is on the bed"):
        send(ledger, SECOND)


def test_a_supply_that_was_set_aside_returns_with_its_cells_as_they_are(ledger):
    transfer(ledger, Stage.PLACING, Stage.PLACED)
    with pytest.raises(NotNow, match="Set it aside first"):
        ledger.requeue("s", as_graded=False)
    ledger.retire_supply()
    again = ledger.requeue("s", as_graded=False)
    assert (again.visit, again.now[PICK], again.moved, queue_of(ledger)) == (2, "empty", 0, ["s"])
    assert ledger.requeue("s", as_graded=False) == again


def test_a_tray_is_not_queued_again_while_a_seedling_is_on_its_way_to_it(ledger):
    assert begin(ledger, PICK, PLACE)
    ledger.cancel("t")
    with pytest.raises(NotNow, match="still at work"):
        ledger.requeue("t", as_graded=False)


def test_a_doubt_is_listed_until_it_is_settled_and_goes_with_a_tray_that_returns(ledger):
    transfer(ledger, Stage.PLACING, Stage.IN_DOUBT)
    ledger.cancel("t")
    assert [tray.id for tray in doubtful_trays(ledger.archive, 9)] == ["t"]
    assert ledger.requeue("t", as_graded=False).in_doubt == (PLACE,)
    assert doubtful_trays(ledger.archive, 9) == []
    assert ledger.correct("t", PLACE, Grade.EMPTY).in_doubt == ()


def test_pruning_takes_an_ids_visits_oldest_first_and_leaves_the_queued_one(ledger):
    for grades in (FIRST, SECOND):
        send(ledger, grades, tray_id="a")
        ledger.cancel("a")
    send(ledger, THIRD, tray_id="a")
    ledger.cancel("t")
    ledger.archive.prune(before=time.time() + 1)
    assert details_of(ledger.archive, "a").visits == [3]
