import time
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import httpx
import pytest

from controller.choices import State
from controller.errors import BadInput
from controller.history import Period, Table, csv_of, details_of, faults_in, report_on, trays_in
from controller.history.totals import ACTIVITY_IN
from controller.trays import Cell, Grade
from tests.controller.panel.browser import Site

SIX = datetime(2026, 3, 1, 6, tzinfo=UTC)
TWO_HOURS = Period(SIX, SIX + timedelta(hours=2))


def around_now():
    now = datetime.fromtimestamp(time.time(), UTC)
    return Period(now - timedelta(hours=1), now + timedelta(hours=1))


def test_time_is_cut_at_the_edges_of_a_period_and_of_its_parts(history):
    six = SIX.timestamp()
    history.add_spell(six - 10, 30, "execute", "filling")
    history.add_spell(six + 3590, 30, "held", "supply_change")
    history.add_spell(six + 4000, 7, "held", "operator_hold")
    history.add_spell(six + 7195, 30, "aborted", "fault")
    history.add_spell(six - 40, 30, "idle", "ready")

    report = report_on(history, TWO_HOURS, parts=2)

    spent = [{name: s for name, s in each.time_s.items() if s} for each in (*report.parts, report)]
    assert spent == [
        {"running": 20, "supply_change": 10},
        {"supply_change": 20, "held": 7, "fault": 5},
        {"running": 20, "supply_change": 30, "held": 7, "fault": 5},
    ]


def test_time_in_every_state_counts_somewhere():
    assert set(ACTIVITY_IN) == set(State)


def test_totals_and_stories_agree_with_what_happened_on_the_bed(bench):
    bench.ready(holes=4)
    bench.at_gripper(3, lambda: bench.do("abort"))
    bench.do("start")
    bench.recover()
    bench.do("start", until="idle")
    bench.service.correct("s", Cell(9, 0), Grade.UNKNOWN)
    history = bench.service.ledger.archive

    report, target, supply = report_on(history, around_now(), 3), details_of(history, "t"), details_of(history, "s")

    assert (report.trays, report.planted, report.lost) == (1, 4, 1)
    assert (target.holes_before, target.holes_after, target.moved) == (4, 0, 4)
    assert target.before == bench.nursery.trays["t"].graded.grades
    planted = {Cell.parse(each.place) for each in target.transfers if each.stage == "placed"}
    assert planted == set(bench.nursery.trays["t"].graded.holes)
    assert supply.transfers == target.transfers
    assert [(each.cell, each.grade) for each in supply.corrections] == [("J1", "unknown")]
    assert [tray.id for tray in trays_in(history, around_now(), 50, 0)] == ["t"]


def test_pages_run_from_the_newest_and_a_period_leaves_out_its_end(history):
    for number, after_s in enumerate([-1, 0, 5, 5, 7199, 7200]):
        history.add_fault(SIX.timestamp() + after_s, "link", str(number))
    pages = [[fault.cause for fault in faults_in(history, TWO_HOURS, 2, offset)] for offset in (0, 2, 4)]
    assert pages == [["4", "3"], ["2", "1"], []]
    assert report_on(history, TWO_HOURS, 7).faults == 4


def test_no_query_reads_a_whole_table_or_sorts_one(bench):
    bench.ready().do("start", until="idle")
    read, plans = bench.service.ledger.archive.read, set()

    def explained(sql, values):
        plans.update(row["detail"] for row in read(f"EXPLAIN QUERY PLAN {sql}", values))
        return read(sql, values)

    history, period = SimpleNamespace(read=explained), around_now()
    report_on(history, period, 1)
    trays_in(history, period, 50, 0)
    faults_in(history, period, 50, 0)
    for tray_id in "st":
        details_of(history, tray_id)
    for table in Table:
        list(csv_of(history, table, period))

    assert any("transfers_by_time" in plan for plan in plans)
    assert [plan for plan in plans if plan.startswith("SCAN") or "FOR ORDER BY" in plan] == []


def test_totals_refuse_a_period_that_would_take_long(history):
    with pytest.raises(BadInput, match="at most 32 days"):
        report_on(history, Period(SIX, SIX + timedelta(days=33)), 1)


def test_a_bad_question_is_told_what_is_wrong_with_it(bench):
    day = {"since": "2026-03-01T00:00:00Z", "until": "2026-03-02T00:00:00Z"}
    questions = [
        ("totals", day | {"since": "2026-03-01T00:00:00"}, 422, "since: Input should have timezone info"),
        ("trays", day | {"until": day["since"]}, 422, "is not before until"),
        ("totals", day | {"until": "2026-03-01T00:00:00.000002Z", "parts": 100}, 422, "is not before until"),
        ("faults", day | {"limit": 10**6}, 422, "limit"),
        ("bed.csv", day, 422, "'trays', 'transfers'"),
        ("trays/x'; --", {}, 404, "There is no tray"),
    ]
    with Site(bench) as site, httpx.Client(base_url=f"{site.url}/api/v1/history", trust_env=False) as http:
        for route, query, status, words in questions:
            answer = http.get(route, params=query)
            assert (answer.status_code, words in answer.json()["detail"]) == (status, True), answer.text
