from tests.nursery import csv_of, tray_of


def test_a_given_up_tray_is_not_queued_by_its_map_but_by_requeue_or_a_new_visit(http):
    def send(**query):
        answer = http.post("/api/v1/trays", params={"role": "target", "id": "t", **query}, content=csv_of(tray_of(2)))
        return answer.status_code, *(answer.json().get(key) for key in ("admission", "visit", "state"))

    assert send() == (201, "queued", 1, "queued")
    http.delete("/api/v1/trays/t")
    assert send() == (200, "known", 1, "cancelled")
    assert http.post("/api/v1/trays/t/requeue").json()["visit"] == 2
    http.delete("/api/v1/trays/t")
    assert [send(visit="noon"), send(visit="noon")] == [(201, "queued", 3, "queued"), (200, "known", 3, "queued")]
    assert send(visit="")[0] == 422
    assert http.get("/api/v1/history/trays/t?visit=1").json()["visits"] == [1, 2, 3]
    assert http.post("/api/v1/trays/none/requeue").status_code == 404


def test_rejections_are_dismissed_up_to_one_that_was_seen(http):
    for name in ("seen", "later"):
        http.post(f"/api/v1/trays?role=target&id={name}", content=b"?")
    seen = http.get("/api/v1/status").json()["rejected"][-1]
    left = http.delete("/api/v1/rejections", params={"up_to": seen["at"]}).json()["rejected"]
    assert [each["id"] for each in left] == ["later"]
    assert http.delete("/api/v1/rejections").json()["rejected"] == []
