from controller.trays import Cell, Grade, Role
from tests.controller.transports.old_broker import either_version
from tests.controller.transports.site import ROOT
from tests.nursery import csv_of, tray_of
from tests.waiting import wait_for


def cancel_one(site, tray_id):
    site.bench.submit(tray_id, Role.TARGET, tray_of(1), on_bed=False)
    site.bench.service.cancel(tray_id)


@either_version
def test_the_status_is_retained_and_follows_the_rig(site):
    site.bench.ready()
    site.peer.status(state="idle", queued=2, ticket=None)
    assert site.broker.peer(ROOT).hear("status")[0]["state"] == "idle"
    site.leave()
    assert site.broker.peer(ROOT).hear("status") == [{"online": False}]


@either_version
def test_a_finished_tray_goes_out_once_and_again_when_it_is_corrected(site):
    site.bench.ready(holes=2).do("start")
    [first] = site.peer.hear("finished/target")
    assert (first["id"], first["state"], first["moved"]) == ("t", "done", 2)
    assert list(first["cells"].values()) == ["good"] * 50
    wait_for(lambda: not site.bench.service.ledger.archive.unreported("mqtt", 1))
    site.restart()
    site.bench.service.correct("t", Cell.parse("A1"), Grade.UNKNOWN)
    _, second = site.peer.hear("finished/target", 2)
    assert (second["report"], second["cells"]["A1"]) == (first["report"] + 1, "unknown")


@either_version
def test_trays_finished_during_an_outage_go_out_after_it_even_if_we_restarted(site):
    site.broker.stop()
    ids = [f"#{number}+" for number in range(12)]
    for tray_id in ids:
        cancel_one(site, tray_id)
    site.close()
    site.bench.restart()
    site.join()
    site.broker.start()
    assert [tray["id"] for tray in site.peer.hear("finished", 12)] == ids


def test_a_tray_that_the_broker_refuses_is_kept_for_later(make_broker, make_site, tmp_path, caplog):
    rights = tmp_path / "rights"
    rights.write_text(f"topic readwrite {ROOT}/status\ntopic read {ROOT}/maps/#\n")
    site = make_site(make_broker("allow_anonymous true", f"acl_file {rights}")).online()
    cancel_one(site, "t")
    wait_for(lambda: "Not authorized" in caplog.text)
    site.broker.stop()
    rights.write_text("topic readwrite #\n")
    site.broker.start()
    assert site.peer.hear("finished")[0]["id"] == "t"


def test_a_broker_may_be_absent_at_first_and_may_lose_its_memory(broker, make_site, caplog):
    broker.stop()
    site = make_site(broker)
    wait_for(lambda: "Connection refused" in caplog.text)
    broker.start()
    assert site.online().peer.submit("target/a", csv_of(tray_of(1)))["verdict"] == "queued"
    broker.stop(forget=True)
    broker.start()
    newcomer = broker.peer(ROOT)
    newcomer.status(taking_maps=True)
    assert newcomer.submit("target/b", csv_of(tray_of(1)))["verdict"] == "queued"
