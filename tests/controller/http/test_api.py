from urllib.parse import quote

import pytest
from prometheus_client.parser import text_string_to_metric_families

from controller.maps import LARGEST_MAP_BYTES
from tests.nursery import csv_of, tray_of
from tests.waiting import wait_for

MAP = csv_of(tray_of(3))


def submit(http, tray_id="t", role="target", body=MAP):
    return http.post("/api/v1/trays", params={"role": role, "id": tray_id}, content=body)


def queue_of(http):
    return [tray["id"] for tray in http.get("/api/v1/status").json()["queue"]]


def test_a_map_is_created_once_repeated_freely_and_never_replaced(http):
    bodies = (MAP, MAP.replace(b"\n", b"\r\n"), csv_of(tray_of(4)))
    assert [submit(http, body=body).status_code for body in bodies] == [201, 200, 409]
    tray = http.get("/api/v1/trays/t").json()
    assert (tray["id"], tray["role"], tray["state"], tray["in_doubt"]) == ("t", "target", "queued", [])
    assert tray["cells"] == {str(cell): grade for cell, grade in tray_of(3).items()}


def test_a_named_visit_tells_a_tray_that_came_back_from_a_repeated_message(http):
    def send(visit):
        return http.post("/api/v1/trays", params={"role": "target", "id": "t", "visit": visit}, content=MAP).status_code

    assert send("monday") == 201
    http.delete("/api/v1/trays/t")
    assert [send("monday"), send("friday"), send("")] == [200, 201, 422]


@pytest.mark.parametrize(
    ("change", "code", "cause"),
    [
        ({"body": MAP.replace(b"good", b"goood", 1)}, 422, "goood"),
        ({"body": b"good,good\ngood,good\n"}, 422, "2"),
        ({"body": b""}, 422, "empty"),
        ({"body": b"x" * (LARGEST_MAP_BYTES + 1)}, 413, "limit"),
        ({"body": iter([b"x" * LARGEST_MAP_BYTES, b"x"])}, 413, "limit"),
        ({"role": "spare"}, 422, "role"),
        ({"tray_id": "x" * 200}, 422, "limit is 128"),
    ],
)
def test_a_bad_map_gets_its_cause_and_loses_nothing_queued(http, change, code, cause):
    submit(http, "kept")
    answer = submit(http, **change)
    assert (answer.status_code, queue_of(http)) == (code, ["kept"])
    assert cause in answer.json()["detail"]


def test_the_status_shows_why_a_map_was_rejected(http):
    detail = submit(http, "bad", body=b"nonsense").json()["detail"]
    [rejected] = http.get("/api/v1/status").json()["rejected"]
    assert (rejected["id"], rejected["reason"]) == ("bad", detail)


def test_an_awkward_id_comes_back_as_it_went_in(http):
    tray_id = "<b>50% 穴盘 #1?&"
    submit(http, tray_id)
    assert http.get(f"/api/v1/trays/{quote(tray_id, safe='')}").json()["id"] == tray_id


@pytest.mark.parametrize(
    ("method", "path", "body", "code", "cause"),
    [
        ("POST", "commands/start", None, 409, "Reset first"),
        ("POST", "commands/strat", None, 404, 'Did you mean "start"'),
        ("GET", "trays/none", None, 404, "no tray"),
        ("PUT", "trays/t/cells/Z9", {"grade": "good"}, 404, "no cell Z9"),
        ("PUT", "trays/t/cells/9", {"grade": "good"}, 422, "not a cell"),
        ("PUT", "trays/t/cells/A1", {"grade": "fine"}, 422, "grade"),
        ("PUT", "trays/t/position", {"position": 0}, 422, "position"),
        ("POST", "supply/change", None, 409, "No supply tray"),
    ],
)
def test_every_error_is_a_sentence_in_detail(http, method, path, body, code, cause):
    submit(http)
    answer = http.request(method, f"/api/v1/{path}", json=body)
    assert answer.status_code == code
    assert cause in answer.json()["detail"]


def test_a_correction_is_json_whatever_curl_calls_it(http):
    submit(http)
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    answer = http.put("/api/v1/trays/t/cells/a1", content=b'{"grade": "unknown"}', headers=form)
    assert answer.json()["cells"]["A1"] == "unknown"


def test_operators_can_reorder_and_cancel(http):
    for tray_id in "abc":
        submit(http, tray_id)
    http.put("/api/v1/trays/c/position", json={"position": 1})
    assert http.delete("/api/v1/trays/a").json()["state"] == "cancelled"
    assert queue_of(http) == ["c", "b"]


def test_the_status_offers_only_what_is_possible_and_no_position_until_homed(bench, http):
    before = http.get("/api/v1/status").json()
    assert (before["commands"], before["position_mm"]) == (["reset", "abort"], None)
    bench.ready()
    after = http.get("/api/v1/status").json()
    assert (after["commands"], after["position_mm"]) == (["start", "stop", "abort"], [-660, -570, -60])


def test_metrics_count_what_happened(bench, http):
    def samples():
        families = text_string_to_metric_families(http.get("/metrics").text)
        return {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}

    bench.ready(holes=3).do("start", until="idle")
    bench.do("abort")
    wait_for(lambda: samples()["replanter_faults_total", "abort"] == 1)
    seen = samples()
    assert seen["replanter_seedlings_total",] == 3
    assert seen["replanter_trays_total", "target", "done"] == seen["replanter_state", "aborted"] == 1
    assert seen["replanter_cycle_seconds_sum",] == pytest.approx(bench.service.tray("t").cycle_s)
    assert seen["replanter_planning_seconds_count",] == 1
    assert seen["replanter_state_seconds_total", "execute"] > seen["replanter_state_seconds_total", "held"] == 0


def test_health_fails_when_the_control_loop_is_stuck(http, monkeypatch):
    assert http.get("/health").json() == {"healthy": True}
    monkeypatch.setattr("controller.machine.worker.STUCK_S", -1)
    assert http.get("/health").status_code == 503


def test_the_api_describes_itself(http):
    assert "413" in http.get("/openapi.json").json()["paths"]["/api/v1/trays"]["post"]["responses"]
