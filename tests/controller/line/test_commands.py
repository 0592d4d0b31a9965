import pytest

from controller.errors import StorageFailure
from controller.line import packml
from controller.line.packml import Result
from controller.machine import handshake
from controller.machine.monitor import IN_SETUP
from controller.machine.notices import Cause
from tests.controller.line.site import (
    ABORT,
    CLEAR,
    COMMAND_ACK,
    HOLD,
    MODE,
    REASON,
    RESET,
    RESULT,
    START,
    STARTS,
    STARVED,
    STATE,
    STOP,
    SUSPEND,
    UNHOLD,
    block,
)
from tests.waiting import wait_for


def test_commands_and_states_go_by_packmls_numbers(site):
    assert [site[address] for address in (STARTS, STATE, REASON, MODE)] == [1, 2, 1, 1]
    site.beat()
    steps = [
        (RESET, 4, 0),
        (START, 5, 10),
        (HOLD, 11, 20),
        (UNHOLD, 5, 10),
        (STOP, 2, 2),
        (ABORT, 9, 30),
        (CLEAR, 2, 2),
    ]
    site.wait(0.5)
    site.seq = 0xFFFC  # so that the numbers wrap on the way
    for command, state, reason in steps:
        assert site.command(command) == 0
        site.until(STATE, state)
        assert (site[REASON], site[STARVED]) == (reason, state == 5)
    assert [site.command(command) for command in (START, SUSPEND, 0, 77)] == [1, 2, 2, 2]


def test_every_state_has_a_number_and_every_cause_a_reason():
    assert set(packml.STATES) == set(packml.State)
    assert set(Cause) - set(packml._REASONS) == {Cause.FAULT, Cause.STARVED, Cause.BLOCKED}


def test_a_number_that_is_written_again_does_nothing_whoever_has_restarted(site):
    assert site.command(ABORT) == 0
    site.bench.do("clear")
    for words in ([ABORT, 1], [0, 0], [ABORT, 1], [RESET, 1]):
        site.write(1, words)
    assert (site.command(UNHOLD), site[STATE]) == (Result.NOT_NOW, 2)
    assert site.command(RESET) == 0
    wait_for(lambda: site.bench.service.ledger.record("line command")[1] == 0)
    site.restart()
    assert [site[address] for address in (STARTS, COMMAND_ACK, RESULT)] == [2, 3, 0]
    site.write(1, [RESET, 3])
    assert (site.command(UNHOLD), site[STATE]) == (Result.NOT_NOW, 2)


def test_a_command_that_waited_for_the_rig_to_come_back_never_moves_it(site):
    site.restart()
    site.beat()
    assert site.command(RESET) == Result.STALE
    for _ in range(3):
        site.wait(1)
        site.beat()
        site.write(1, [RESET, site.seq])
    assert (site.command(UNHOLD), site[STATE], site.bench.nursery.stretches) == (Result.NOT_NOW, 2, 0)
    assert site.command(RESET) == 0


def test_a_command_that_is_left_over_from_a_dry_run_never_moves_a_new_rig(site):
    site.write(0, [1, RESET, 12])
    site.until(COMMAND_ACK, 12)
    assert (site[RESULT], site[STATE]) == (Result.STALE, 2)


@pytest.mark.parametrize("command", [UNHOLD, STOP])
def test_a_command_that_waited_for_the_cable_never_moves_a_held_rig(site, command):
    assert site.at_work().command(HOLD) == 0
    site.wait(handshake.SILENCE_S)
    site.beat()
    assert site.command(command) == Result.STALE
    assert site.bench.now.state in ("holding", "held")


def test_after_a_restart_abort_is_obeyed_at_once_and_the_rest_once_the_heartbeat_is_steady(site):
    site.restart()
    assert site.command(ABORT) == 0
    site.restart()
    site.beat()
    site.wait(0.5)
    assert site.command(RESET) == 0


def test_a_number_that_comes_before_its_command_waits_for_it(site):
    site.ready()
    assert site.command(ABORT) == 0
    for seq, command, state in ((3, CLEAR, 2), (4, RESET, 4), (5, STOP, 2)):
        site.write(2, [seq])
        site.write(1, [command])
        site.until(COMMAND_ACK, seq)
        site.until(STATE, state)
    site.write(1, [RESET])
    site.write(2, [6])
    site.until(STATE, 4)
    site.write(2, [7])  # the same command again
    site.wait(0.2)
    site.until(COMMAND_ACK, 7)
    assert site[RESULT] == Result.NOT_NOW


@pytest.mark.parametrize("left_over", [0, STOP])
def test_an_abort_whose_number_comes_first_is_not_taken_for_the_command_before(site, left_over):
    site.at_work()
    site.write(1, [left_over])
    site.write(2, [site.seq])
    site.write(2, [site.seq + 1])
    site.write(1, [ABORT])
    site.until(STATE, 9)


def test_the_line_cannot_reset_a_rig_that_is_being_set_up(site):
    site.ready()
    site.bench.service.machine.set_up(lambda board: board.confirm())
    site.until(STATE, 2)
    assert (site[MODE], site[REASON], site.command(RESET)) == (3, 4, Result.NOT_NOW)
    assert site.bench.service.ledger.record(IN_SETUP), "a restart must not forget it"
    site.bench.do("reset", until="idle")
    site.until(MODE, 1)


@pytest.mark.parametrize(("command", "states"), [(HOLD, (10, 11)), (STOP, (7,)), (ABORT, (9,))])
def test_hold_stop_and_abort_wait_neither_for_the_disk_nor_behind_another_request(site, command, states):
    site.at_work()
    with site.stuck_disk() as waiting:
        site.send(UNHOLD)
        waiting.wait()
        site.beat()
        site.send(command)
        assert (site[STATE] in states, site[COMMAND_ACK], site[RESULT]) == (True, site.seq, 0)


def test_a_start_that_still_waits_for_the_disk_is_overruled_by_hold(site):
    site.ready().write(10, block(1, b"t"))
    wait_for(lambda: site.plc.published().stations["target"].in_place)
    with site.stuck_disk() as waiting:
        site.send(START)
        waiting.wait()
        site.send(HOLD)
    assert (site.command(UNHOLD), site[STATE]) == (Result.NOT_NOW, 4)


def test_a_command_that_cannot_be_put_on_disk_is_not_obeyed(site, monkeypatch):
    def fail(*_):
        raise StorageFailure("The disk is full.")

    monkeypatch.setattr(site.bench.service.ledger, "remember", fail)
    assert (site.command(RESET), site[STATE]) == (Result.CUT_SHORT, 2)


def test_the_rigs_heartbeat_stops_with_its_control_loop(site, monkeypatch):
    wait_for(lambda: site[100])
    looks = []
    monkeypatch.setattr(type(site.bench.service), "alive", property(lambda _: looks.append(site[100])))
    wait_for(lambda: len(looks) > 1)
    assert looks[0] == looks[1]
