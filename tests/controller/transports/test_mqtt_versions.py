"""Which version is spoken, and what differs in 3.1.1. The tests marked `either_version` cover what is the same."""

import pytest

from controller.transports.mqtt.address import Address
from controller.trays import Role
from tests.controller.transports.old_broker import REFUSAL, either_version, only_3_1_1
from tests.nursery import csv_of, tray_of
from tests.waiting import wait_for

MAP = csv_of(tray_of(4))


def versions_spoken(broker):
    """As Mosquitto's log numbers them: 2 is 3.1.1, which it calls 4 from version 2.1 on."""
    lines = (broker.folder / "log").read_text().splitlines()
    return {line.partition(" (p")[2][0].replace("4", "2") for line in lines if " as nursery." in line}


@pytest.mark.parametrize("refusal", [REFUSAL, b"", bytes([0x20, 2, 0, 5])], ids=["says so", "hangs up", "garbles"])
def test_3_1_1_is_spoken_however_the_broker_turns_5_away(broker, make_site, caplog, refusal):
    site = make_site(only_3_1_1(broker, refusal)).online()
    assert site.peer.submit("target/t", MAP)["verdict"] == "queued"
    assert versions_spoken(broker) == {"2"}
    assert "no broker" not in caplog.text


def test_a_broker_that_spoke_5_is_not_taken_for_an_old_one_while_it_restarts(broker, make_site):
    make_site(only_3_1_1(broker, refusal=None)).online()
    broker.relay.refusal = b""
    broker.stop()
    broker.start()
    wait_for(lambda: broker.relay.refused >= 4)
    broker.relay.refusal = None
    assert wait_for(lambda: versions_spoken(broker)) == {"5"}


def test_a_map_retained_earlier_is_not_taken_again_in_3_1_1(broker, make_site):
    site = make_site(only_3_1_1(broker)).online()
    assert site.peer.submit("target/t", MAP, retain=True)["verdict"] == "queued"
    site.peer.submit("target/acknowledged", MAP)
    site.restart()
    site.peer.submit("target/next", MAP)
    assert len(site.peer.heard("verdicts/target/t")) == 1


def test_a_map_retained_while_we_were_away_is_taken_though_the_broker_leaves_its_flag_on(broker, make_site):
    site = make_site(only_3_1_1(broker)).online()
    site.leave()
    broker.relay.flags_the_backlog = True
    site.peer.send("maps/target/t", MAP, retain=True)
    assert site.join().online().peer.submit("target/next", MAP)["verdict"] == "queued"
    assert site.queue == ["t", "next"]


@either_version
def test_an_abort_retained_earlier_is_not_obeyed_at_each_connection(broker, make_site):
    broker.peer("nursery/rig-1").send("commands/abort", b"now", retain=True)
    site = make_site(broker, "commands = true").online()
    site.peer.status(lambda status: status["ticket"])
    site.peer.command("clear")
    assert (site.bench.now.state, site.peer.heard("replies/abort")) == ("stopped", [])


@either_version
def test_a_visit_in_the_topic_tells_a_tray_that_came_back_from_a_repeated_message(site):
    assert site.peer.submit("target/t/visit=1", MAP)["verdict"] == "queued"
    site.bench.service.cancel("t")
    assert site.peer.submit("target/t/visit=1", MAP)["verdict"] == "known"
    assert site.peer.submit("target/t/50/visit=2", MAP)["detail"] == 'Queued as target tray "t", for its visit 2.'
    assert site.peer.submit("target/t/visit=", MAP)["verdict"] == "rejected"


@pytest.mark.parametrize(
    ("levels", "address"),
    [
        ("target/t", Address(Role.TARGET, "t")),
        ("supply/t/72", Address(Role.SUPPLY, "t", "72")),
        ("target/t/visit=7", Address(Role.TARGET, "t", visit="7")),
        ("target/t/72/visit=08:00%2B08", Address(Role.TARGET, "t", "72", "08:00+08")),
        ("target/visit=7", Address(Role.TARGET, "visit=7")),
        ("target/t/visit=7/72", None),
        ("target/t/72/vist=7", None),
    ],
)
def test_a_maps_topic_carries_all_that_is_said_of_it(levels, address):
    assert Address.parse(levels) == address
