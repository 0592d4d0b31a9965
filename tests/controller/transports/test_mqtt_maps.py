from controller.errors import StorageFailure
from controller.ledger import queue
from controller.maps import LARGEST_MAP_BYTES
from controller.transports.mqtt import maps
from controller.transports.mqtt.client import MOST_IN_HAND
from controller.transports.mqtt.link import Link, Lost
from tests.controller.transports.old_broker import either_version
from tests.nursery import csv_of, tray_of
from tests.waiting import wait_for

MAP = csv_of(tray_of(4))


@either_version
def test_each_map_gets_a_verdict_and_only_a_new_one_is_queued(site):
    verdict = site.peer.submit("target/苗 1", MAP)
    detail = 'Queued as target tray "苗 1".'
    assert verdict == {"id": "苗 1", "role": "target", "verdict": "queued", "detail": detail, "notes": []}
    assert site.bench.service.tray("苗 1").now == tray_of(4)
    assert site.peer.submit("target/苗 1", MAP)["verdict"] == "known"
    assert site.peer.submit("supply/s/50", MAP, qos=0)["verdict"] == "queued"
    assert site.peer.submit("supply/s2", MAP, qos=2)["verdict"] == "queued"
    for address, data, cause in [
        ("target/苗 1", csv_of(tray_of(5)), "other grades"),
        ("target/a", MAP.replace(b"good", b"goood", 1), "goood"),
        ("target/b", b"", "empty"),
        ("target/c/72", MAP, "72"),
        ("target/", MAP, "blank"),
        ("target", MAP, "maps/target/ID"),
        ("targets/d", MAP, "maps/target/ID"),
        ("target/e/50/more", MAP, "maps/target/ID"),
    ]:
        verdict = site.peer.submit(address, data)
        assert verdict["verdict"] == "rejected"
        assert cause in verdict["detail"]
        assert site.bench.service.rejections[0].reason == verdict["detail"]
    assert site.queue == ["苗 1", "s", "s2"]


@either_version
def test_a_huge_map_is_cut_short_in_memory_and_still_gets_its_verdict(site, monkeypatch):
    sizes, offer = [], maps.offer
    monkeypatch.setattr(maps, "offer", lambda *given, **more: sizes.append(len(given[1])) or offer(*given, **more))
    for number, times in enumerate([1, 2, 2, 2, 2, 10]):  # more than may be unacknowledged at once
        assert "2 MiB" in site.peer.submit(f"target/huge-{number}", bytes(times * LARGEST_MAP_BYTES + 1))["detail"]
    assert site.peer.submit("target/next", MAP)["verdict"] == "queued"
    assert max(sizes) < 3 * LARGEST_MAP_BYTES


@either_version
def test_maps_sent_while_the_service_was_down_are_queued_in_order_a_few_at_a_time(site, monkeypatch):
    site.leave()
    in_hand, acknowledge = [], Link.acknowledge
    monkeypatch.setattr(Link, "acknowledge", lambda link, it: in_hand.append(len(link.inbox)) or acknowledge(link, it))
    ids = [f"t{number}" for number in range(60)]
    for tray_id in ids:
        site.peer.send(f"maps/target/{tray_id}", MAP)
    site.join().peer.hear("verdicts", 60)
    assert site.queue == ids
    assert max(in_hand) < MOST_IN_HAND


@either_version
def test_a_map_that_could_not_be_stored_is_not_acknowledged(site, monkeypatch):
    attempts = []

    def full_disk(*arguments, **_):
        attempts.append(arguments)
        raise StorageFailure("The disk is full.")

    monkeypatch.setattr(site.bench.service.ledger, "submit", full_disk)
    site.peer.send("maps/target/t", MAP)
    wait_for(lambda: len(attempts) >= 2)
    assert site.peer.heard("verdicts") == []
    site.restart()
    assert site.peer.hear("verdicts")[0]["verdict"] == "queued"


@either_version
def test_a_map_whose_acknowledgement_was_lost_is_not_queued_twice(site, monkeypatch):
    def lose_the_connection(*_):
        monkeypatch.undo()
        raise Lost("The cable was pulled.")

    monkeypatch.setattr(Link, "acknowledge", lose_the_connection)
    site.peer.send("maps/target/t", MAP)
    wait_for(lambda: "known" in [verdict["verdict"] for verdict in site.peer.heard("verdicts")])
    assert site.queue == ["t"]


@either_version
def test_a_full_queue_keeps_maps_waiting_in_order_and_rejects_none(site, monkeypatch, caplog):
    monkeypatch.setattr(queue, "LONGEST_QUEUE", 1)
    ids = [f"t{number}" for number in range(12)]
    for tray_id in ids:
        site.peer.send(f"maps/target/{tray_id}", MAP)
    wait_for(lambda: "The queue is full" in caplog.text)
    assert site.queue == ["t0"]
    monkeypatch.setattr(queue, "LONGEST_QUEUE", 100)
    site.peer.hear("verdicts", 12)
    assert (site.queue, site.bench.service.rejections) == (ids, [])


def test_a_retained_map_comes_once_and_erasing_it_is_no_map(site):
    assert site.peer.submit("target/t", MAP, retain=True)["verdict"] == "queued"
    site.restart()
    site.peer.send("maps/target/t", b"", retain=True)
    site.peer.submit("target/next", MAP)
    assert [verdict["id"] for verdict in site.peer.heard("verdicts")] == ["t", "next"]


def test_a_map_that_trips_a_bug_does_not_hold_up_the_rest(site, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(site.bench.service, "submit", lambda *_, **__: 1 / 0)
        assert "ZeroDivisionError" in site.peer.submit("target/t", MAP)["detail"]
    assert site.peer.submit("target/next", MAP)["verdict"] == "queued"
