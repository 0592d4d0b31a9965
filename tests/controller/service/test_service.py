from contextlib import closing

from controller.choices import State
from controller.machine.events import Entered, Faulted
from controller.machine.notices import Cause, Notice
from controller.machine.states import Mode
from controller.service.demo import Demo
from controller.service.recorder import Recorder
from controller.trays import Role
from tests.nursery import tray_of
from tests.waiting import wait_for

DAY_S = 86_400


def rows(bench, sql):
    return [tuple(row) for row in bench.service.ledger.archive.read(sql)]


def test_a_dry_run_never_sees_or_touches_productions_ledger(bench):
    bench.submit("real", Role.TARGET, tray_of(1))
    bench.close_service()
    before = (bench.state / "ledger.sqlite3").read_bytes()
    bench.restart(dry_run=True)
    assert bench.now.stock.queue == ()
    bench.ready().do("start", until="idle")
    bench.close_service()
    assert (bench.state / "ledger.sqlite3").read_bytes() == before


def test_history_holds_faults_and_spells_but_not_a_jump_of_the_clock(bench):
    recorder = Recorder(bench.service.ledger.archive, keep_days=None)
    recorder.note(100, Entered(Mode(State.HELD, Notice.of(Cause.SUPPLY_CHANGE))))
    recorder.note(110, Faulted("door", "The door is open."))
    recorder.note(112, Entered(Mode(State.IDLE, Notice.of(Cause.READY))))
    recorder.note(112 + DAY_S, None)
    assert rows(bench, "SELECT * FROM spells WHERE at < 1e6") == [(100, 12, "held", "supply_change")]
    assert rows(bench, "SELECT * FROM faults") == [(110, "door", "The door is open.", None, 2)]


def test_history_is_pruned_only_if_the_rig_file_says_so(bench):
    history = bench.service.ledger.archive
    history.add_fault(0, "door", "The door is open.")
    Recorder(history, keep_days=None).note(10 * DAY_S, None)
    Recorder(history, keep_days=11).note(10 * DAY_S, None)
    assert len(rows(bench, "SELECT * FROM faults")) == 1
    Recorder(history, keep_days=9).note(10 * DAY_S, None)
    assert rows(bench, "SELECT * FROM faults") == []


def test_the_demonstration_runs_tray_after_tray_through_a_change_of_supply(make_bench):
    bench = make_bench(dry_run=True, speed=2000)
    with closing(Demo(bench.service, speed=2000)):
        wait_for(lambda: len(rows(bench, "SELECT DISTINCT supply FROM transfers")) == 2)
    assert len(rows(bench, "SELECT id FROM trays WHERE role = 'target' AND state = 'done'")) >= 4
