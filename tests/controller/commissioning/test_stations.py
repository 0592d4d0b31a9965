"""Types of tray that lie on one station only."""

import pytest

from controller.commissioning.template import new_rig_text
from controller.errors import BadInput
from controller.planning import plan_tray
from controller.rig import load_rig, parse_rig
from controller.trays import Role
from tests.bench import rig_text
from tests.controller.commissioning.integrator import lying, refusal
from tests.nursery import tray_of


def use(me, name, rows, columns, *stations):
    body = {"rows": rows, "columns": columns, "stations": stations}
    return me.http.put(f"/api/v1/setup/draft/tray-types/{name}", json=body)


def test_three_corners_each_teach_a_supply_type_and_a_target_type_and_the_rig_runs(arrive):
    me = arrive(new_rig_text(None, ["50", "72"], None))
    for name, role, shape in (("50", Role.TARGET, (10, 5)), ("72", Role.SUPPLY, (12, 6))):
        use(me, name, *shape, role).raise_for_status()
        for (station, corner), at in lying(me.bench.rig.trays[name]).items():
            answer = me.teach("corner", tray_type=name, station=station, corner=corner, x_mm=at.real, y_mm=at.imag)
            assert refusal(answer) == ((200, None) if station is role else (404, "not_on_station"))
    for height in ("pick_mm", "place_mm"):
        me.teach("height", height=height, z_mm=-100)
    me.do("home").do("rehearse", tray_type="72").save().raise_for_status()

    me.bench.nursery.rig = saved = load_rig(me.file)
    assert [(each.roles, each.taught) for each in saved.trays.values()] == [(("target",), True), (("supply",), True)]
    me.bench.submit("t", Role.TARGET, target := tray_of(2))
    me.bench.submit("s", Role.SUPPLY, supply := tray_of(0, tray_type="72", shape=(12, 6)))
    me.bench.do("reset", until="idle")
    me.bench.do("start", until="idle")
    assert me.bench.service.tray("t").moved == 2
    me.bench.check()
    with pytest.raises(BadInput, match=r"has no place on the (supply|target) station"):
        plan_tray(saved, supply, target)


def test_a_station_can_be_taken_away_and_given_back_but_not_from_under_a_tray(me):
    me.bench.submit("s", Role.SUPPLY, tray_of(0))
    assert refusal(use(me, "50", 10, 5, "target")) == (409, "station_in_use")
    assert refusal(use(me, "50", 10, 5)) == (422, None)
    assert use(me, "50", 10, 5, "supply").json()["draft"]["tray_types"][0]["target"] is None
    me.save().raise_for_status()
    assert load_rig(me.file).trays["50"].taught
    use(me, "50", 10, 5, "supply", "target").raise_for_status()
    for (station, corner), at in list(lying(load_rig(None).trays["50"]).items())[:3]:
        me.teach("corner", tray_type="50", station=station, corner=corner, x_mm=at.real, y_mm=at.imag)
    me.save().raise_for_status()
    assert load_rig(me.file).trays["50"] == load_rig(None).trays["50"]


def test_a_type_without_any_station_is_refused():
    with pytest.raises(BadInput, match=r"trays\.odd\.target is missing, and so is supply"):
        parse_rig(rig_text("[trays.odd]\nrows = 2\ncolumns = 2"), "rig.toml")
