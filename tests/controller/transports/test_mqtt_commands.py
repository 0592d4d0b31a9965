import threading

import pytest

from controller.transports.mqtt.tickets import LIFE_S, RENEW_S, Tickets
from controller.trays import Role
from tests.controller.transports.old_broker import either_version
from tests.nursery import csv_of, tray_of
from tests.waiting import wait_for


@pytest.fixture
def obedient(make_site, broker):
    return make_site(broker, "commands = true").online()


def ticket(site, state, other_than=None):
    return site.peer.status(lambda status: status["ticket"] not in (None, other_than), state=state)["ticket"]


def test_commands_are_off_unless_enabled(site):
    site.peer.send("commands/abort")
    site.peer.submit("target/t", csv_of(tray_of(1)))
    assert site.peer.status(queued=1)["ticket"] is None
    assert (site.bench.now.state, site.peer.heard("replies")) == ("stopped", [])
    assert ".commands" not in (site.broker.folder / "log").read_text()


@either_version
def test_a_tray_can_be_run_by_quoting_tickets(obedient):
    peer, bench = obedient.peer, obedient.bench
    bench.submit("t", Role.TARGET, tray_of(2))
    bench.submit("s", Role.SUPPLY, tray_of(0))
    reply = peer.command("reset", {"ticket": ticket(obedient, "stopped"), "id": 7})
    assert reply == {"id": 7, "command": "reset", "accepted": True, "detail": "Accepted."}
    spent = ticket(obedient, "idle")
    assert 'not "u"' in peer.command("start", {"ticket": spent, "tray": "u"})["detail"]
    assert "used or too old" in peer.command("start", {"ticket": spent})["detail"]
    assert peer.command("start", {"ticket": ticket(obedient, "idle", other_than=spent), "tray": "t"})["accepted"]
    assert peer.hear("finished/target")[0]["moved"] == 2
    bench.check()


def test_a_retained_or_malformed_command_moves_nothing(obedient):
    peer, good = obedient.peer, ticket(obedient, "stopped")
    assert "retained" in peer.command("reset", {"ticket": good}, retain=True)["detail"]
    for payload in (b"", b"\xff", b"[" * 9000, {"ticket": None}, {"ticket": "苗"}, {"ticket": good, "trey": "t"}):
        assert not peer.command("reset", payload)["accepted"]
    assert 'Did you mean "reset"' in peer.command("rest", {"ticket": good})["detail"]
    assert (obedient.bench.now.state, obedient.bench.nursery.stretches) == ("stopped", 0)


@either_version
def test_a_command_from_before_a_reconnection_moves_nothing(obedient):
    peer, old = obedient.peer, ticket(obedient, "stopped")
    obedient.leave()
    peer.send("commands/reset", {"ticket": old}, retain=True)
    peer.send("commands/abort")
    ticket(obedient.join().online(), "stopped")
    assert not peer.command("reset", {"ticket": old, "id": "late"})["accepted"]
    assert [reply["id"] for reply in peer.heard("replies")] == ["late"]
    assert obedient.bench.now.state == "stopped"


def test_a_hold_overrules_a_start_that_it_overtook(obedient):
    obedient.bench.ready()
    start = {"ticket": ticket(obedient, "idle")}
    obedient.peer.command("hold")
    assert not obedient.peer.command("start", start)["accepted"]


@either_version
def test_hold_and_abort_need_no_ticket_and_never_wait_behind_maps(make_site, broker, monkeypatch):
    site = make_site(broker, "commands = true", speed=50).online()
    reading, go_on = threading.Event(), threading.Event()
    site.bench.ready(holes=45)
    monkeypatch.setattr(site.bench.service.ledger, "submit", lambda *_, **__: (reading.set(), go_on.wait(60)))
    for number in range(20):
        site.peer.send(f"maps/target/t{number}", csv_of(tray_of(1)))
    wait_for(reading.is_set)
    ticket(site, "idle")
    site.bench.do("start")
    assert site.peer.command("hold")["accepted"]
    site.bench.until("held")
    assert not site.peer.command("stop")["accepted"]
    assert site.peer.command("abort", b"anything")["accepted"]
    assert (site.bench.now.state, site.peer.heard("verdicts")) == ("aborted", [])
    monkeypatch.undo()
    go_on.set()


class TestTickets:
    @pytest.fixture
    def tickets(self, bench):
        self.now_s = 0.0
        tickets = Tickets(bench.service.machine.snapshot, lambda: self.now_s)
        with tickets.on_offer():
            yield tickets

    def test_one_outlives_its_renewal_but_not_its_life(self, tickets):
        first = tickets.current()
        self.now_s += RENEW_S
        assert tickets.current() != first
        assert tickets.redeem(first)
        second = tickets.current()
        self.now_s += LIFE_S
        assert not tickets.redeem(second)

    def test_one_is_void_though_the_rig_came_back_to_the_same_state_unseen(self, tickets, bench):
        bench.do("abort")
        first = tickets.current()
        bench.do("clear")
        bench.do("abort")
        assert not tickets.redeem(first)

    def test_one_is_void_when_another_tray_is_next_but_not_when_the_queue_grows(self, tickets, bench):
        bench.ready()
        first = tickets.current()
        bench.submit("later", Role.TARGET, tray_of(1), on_bed=False)
        assert tickets.current() == first
        bench.service.reorder("later", 1)
        assert not tickets.redeem(first)

    def test_none_outlives_its_connection(self, bench):
        tickets = Tickets(bench.service.machine.snapshot)
        with tickets.on_offer():
            first = tickets.current()
        assert tickets.current() is None
        with tickets.on_offer():
            assert not tickets.redeem(first)
