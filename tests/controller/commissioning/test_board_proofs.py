"""The emergency stop's contact, the board's identity and the order of homing: in set-up, `doctor` and `run`."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import pytest

from controller.cli.doctor import examine
from controller.cli.plan import Pair
from controller.cli.run import run_tray
from controller.commissioning import actions
from controller.commissioning.remembered import Remembered
from controller.errors import Failure, StorageFailure
from controller.rig.file import SHIPPED_RIGS
from drivers.simulator import Mishap
from tests.controller.commissioning.integrator import refusal
from tests.controller.commissioning.test_doctor import report  # noqa: F401
from tests.nursery import tray_of
from tests.waiting import wait_for

ORDER = "/api/v1/setup/homing-order"


def press_stop(me, mishap):
    me.ask("test_stop").raise_for_status()
    wait_for(lambda: me.sees["stop_test"]["waiting"])
    me.bench.board.inject(mishap)
    me.bench.until("stopped")


def lose_settings(me):
    me.bench.board.inject(Mishap.BLANK_EEPROM)
    me.bench.until("aborted")
    me.bench.do("clear")
    me.do("write_settings")


def warnings(me):
    return [warning.wording.code for warning in me.bench.now.warnings]


@pytest.mark.parametrize("file", ["reference.toml", "demo.toml"])
def test_a_stop_that_reaches_the_board_is_recorded_and_nothing_moves_until_it_is_released(arrive, file):
    me = arrive((SHIPPED_RIGS / file).read_text())
    press_stop(me, Mishap.STOP_WITH_CONTACT)
    assert me.sees["stop_test"]["input"] in ("reset", "e-stop")
    assert "setup_stop" not in warnings(me)
    wait_for(lambda: me.sees["obstacle"])
    assert refusal(me.ask("home")) == (409, "stop_active")
    me.bench.board.inject(Mishap.STOP_RELEASED)
    wait_for(lambda: not me.sees["obstacle"])
    assert me.do("home").sees["board"]["homed"]


def test_a_stop_that_only_cuts_the_motors_fails_and_takes_back_an_earlier_pass(me, monkeypatch):
    press_stop(me, Mishap.RESET)
    wait_for(lambda: not me.sees["obstacle"])
    monkeypatch.setattr(actions, "STOP_TEST_S", 0.2)
    me.bench.board.inject(Mishap.STOP_CUTS_MOTORS)
    assert me.do("test_stop").sees["stop_test"] == {"input": None, "waiting": False, "missed": True}
    assert "setup_stop" in warnings(me)


def test_a_board_that_lost_its_settings_does_not_home_until_they_are_restored(me):
    assert refusal(me.do("home").ask("restore_board")) == (409, "board_unchanged")
    lose_settings(me)
    change = {"key": "$100", "meaning": "X steps per mm", "remembered": "40", "actual": "250"}
    assert change in me.sees["board_changes"]
    assert refusal(me.ask("home")) == (409, "board_changed")
    assert me.do("restore_board").sees["board_changes"] == []
    me.do("write_settings").do("home").do("jog", axis="x", by_mm=-100)
    assert me.bench.board.position == pytest.approx((-102, -2, -2))


def test_the_order_of_homing_is_confirmed_after_homing_and_again_for_an_accepted_board(me):
    assert (me.sees["homing_order"], refusal(me.http.put(ORDER))) == ("unknown", (409, "not_homed"))
    assert me.do("home").http.put(ORDER).json()["homing_order"] == "confirmed"
    assert "setup_homing_order" not in warnings(me)
    lose_settings(me)
    now = me.do("accept_board").sees
    assert (now["board_changes"], now["homing_order"]) == ([], "unknown")


def test_doctor_says_all_three_beside_the_service_and_without_it(me, report):  # noqa: F811
    def doctor():
        with suppress(Failure):
            examine(me.file, me.bench.board.port, me.bench.state)
        return report()

    assert all(words in doctor() for words in ("has not been tested", "Nobody has confirmed that Z homes first"))
    press_stop(me, Mishap.RESET)
    wait_for(lambda: not me.sees["obstacle"])
    me.do("home").http.put(ORDER).raise_for_status()
    assert all(words in doctor() for words in ("reached the board's reset input", "has confirmed that Z homes first"))
    me.bench.close_service()
    files = sorted(me.bench.state.iterdir())
    assert "are as they were commissioned" in doctor()
    me.bench.board.inject(Mishap.BLANK_EEPROM)
    assert '$100 (X steps per mm) is "250" and was "40"' in doctor()
    assert sorted(me.bench.state.iterdir()) == files


def test_run_refuses_a_board_that_differs_from_the_one_in_the_usual_state(me, monkeypatch):
    monkeypatch.setattr("controller.cli.run.configure_logs", lambda _: None)  # or other tests would lose their logs
    monkeypatch.setenv("STATE_DIRECTORY", str(me.bench.state))
    lose_settings(me.do("home"))
    me.bench.close_service()
    before, pair = me.bench.nursery.stretches, Pair(me.bench.rig, tray_of(1), tray_of(0))
    with pytest.raises(Failure, match=r"not as it was commissioned.*\$100.*Nothing has moved"):
        run_tray(pair, rig_file=me.file, port=me.bench.board.port, speed=1, as_json=False)
    assert me.bench.nursery.stretches == before


def test_a_ledger_of_version_1_remembers_nothing_and_a_damaged_one_is_named(tmp_path):
    [dump] = (Path(__file__).parents[2] / "data").glob("ledger*1.sql")
    with closing(sqlite3.connect(ledger := tmp_path / "ledger.sqlite3")) as connection:
        connection.executescript(dump.read_text())
    before = ledger.read_bytes()
    assert (Remembered.read(tmp_path), ledger.read_bytes()) == (Remembered(), before)
    ledger.write_text("not a database")
    with pytest.raises(StorageFailure, match=r"ledger\.sqlite3 cannot be read"):
        Remembered.read(tmp_path)
