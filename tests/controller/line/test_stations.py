from random import Random

import pytest
import structlog

from controller.errors import StorageFailure
from controller.line.stations import barcode_in
from controller.trays import Role
from tests.controller.line.site import BLOCKED, REASON, RELEASE_SEQ, START, STATE, TRAY_ACK, UNHOLD, block
from tests.nursery import tray_of
from tests.waiting import wait_for


def barcode(site):
    return site.bench.service.ledger.stock.stations[Role.TARGET].barcode


def test_a_release_comes_with_its_outcome_and_counts(site):
    site.ready(holes=3).write(10, block(0xFFFF, b"t"))
    site.command(START)
    site.until(RELEASE_SEQ, 0xFFFF)
    assert site.registers.read(110, 6) == [0xFFFF, 0xFFFF, 1, 3, 0, 0]
    site.until(BLOCKED, 1)
    site.until(171, 3)
    assert (site[REASON], site.registers.read(170, 4)) == (12, [0, 3, 0, 0])
    metrics = site.bench.service.metrics.exposition
    wait_for(lambda: b'replanter_line_releases_total{outcome="finished",role="target"} 1.0' in metrics())
    assert b'replanter_line_wait_seconds_total{cause="blocked"} 0.0\n' not in metrics()
    site.bench.check()


def test_registers_may_come_one_at_a_time_in_any_order(site):
    random = Random(0)
    for seq in range(1, 9):
        name = f"{seq}-{'x' * random.randrange(31)}"
        for address, value in random.sample(list(enumerate(block(seq, name.encode()), 10)), 18):
            site.write(address, [value])
            site.wait(0.01)
        site.wait(0.2)
        site.until(TRAY_ACK, seq)
        assert barcode(site) == name


@pytest.mark.parametrize("some", [[], [0], [0x4142], [0] * 15])
def test_an_id_that_was_never_written_is_not_taken_for_the_next_in_the_queue(site, some):
    with structlog.testing.capture_logs() as logs:
        site.write(10, [1, 1, *some])
        site.wait(60)
    site.command(UNHOLD)  # answered only after all that came before
    assert site[TRAY_ACK] == 0
    assert any("registers 12 to 27" in each.get("remedy", "") for each in logs)
    site.write(12, [0] * 16)
    site.wait(0.2)
    site.until(TRAY_ACK, 1)
    assert barcode(site) == ""


def test_after_a_restart_a_register_says_nothing_until_it_is_written(site):
    site.write(10, block(7, b"t"))
    wait_for(lambda: site.plc.published().stations["target"].in_place)
    site.restart()
    site.write(12, [0])
    site.write(10, [7])
    site.wait(60)
    site.command(UNHOLD)
    station = site.bench.service.ledger.stock.stations[Role.TARGET]
    assert (station.seq, station.barcode, station.unclamped) == (7, "t", False)
    site.write(11, [1])
    wait_for(lambda: site.plc.published().stations["target"].in_place)


def test_an_id_counts_only_with_a_new_number(site):
    site.write(10, block(1, b"first"))
    site.write(10, block(1, b"second"))
    site.write(10, block(0, b""))
    site.write(10, block(1, b"third"))
    site.command(UNHOLD)
    assert (site[TRAY_ACK], barcode(site)) == (1, "first")


@pytest.mark.parametrize("data", [b"\xff\xfe", b"\0t", b"t\0junk", b"t\r\n", b"   ", b"a/b", "苗".encode()[:2]])
def test_an_id_that_is_not_text_names_no_tray_and_not_the_next_in_the_queue(data):
    assert barcode_in(data.ljust(32, b"\0")) == f"unreadable/{data.hex()}"


def test_a_tray_whose_id_is_not_text_leaves_with_no_map(make_site):
    site = make_site("map_wait_s = 0").ready()
    site.bench.submit("苗-1", Role.TARGET, tray_of(0), on_bed=False)
    site.command(START)
    for seq, (data, outcome) in enumerate([(b"\0t", 3), ("苗-1".encode(), 1)], start=1):
        site.write(10, block(seq, data))
        site.until(RELEASE_SEQ, seq)
        assert site[112] == outcome
    assert site.bench.service.tray("t").state == "queued"


@pytest.mark.parametrize(("address", "values"), [(11, [0]), (41, [0]), (10, [2]), (10, block(2, b"other"))])
def test_a_lost_clamp_or_a_new_number_brakes_at_once_though_the_disk_is_stuck(site, address, values):
    site.at_work()
    with site.stuck_disk() as waiting:
        site.send(UNHOLD)
        waiting.wait()
        site.write(address, values)
        assert (site[STATE], site[REASON], site[TRAY_ACK]) == (9, 31, 1)


def test_a_tray_is_acknowledged_only_once_a_failing_disk_has_taken_it(site, monkeypatch):
    tries = []

    def fail(_):
        tries.append(site[TRAY_ACK])
        raise StorageFailure("The disk is full.")

    with monkeypatch.context() as failing:
        failing.setattr(site.bench.service.ledger._store.database, "write", fail)
        site.write(10, block(1, b"t"))
        wait_for(lambda: len(tries) > 1)
    assert set(tries) == {0}
    site.until(TRAY_ACK, 1)


def test_the_block_of_a_station_that_a_person_serves_does_nothing(make_site):
    site = make_site('stations = ["target"]')
    site.write(40, block(1, b"s"))
    site.command(UNHOLD)
    assert (site[140], list(site.plc.published().stations)) == (0, ["target"])
