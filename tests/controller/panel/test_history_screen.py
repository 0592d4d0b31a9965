import csv
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.waiting import wait_for


def zone_where_it_is_late_morning():
    """So that no shift or day ends during a test."""
    hours = (10 - datetime.now(UTC).hour + 12) % 24 - 12
    return f"Etc/GMT{-hours:+}", timedelta(hours=hours)


def test_the_history_shows_a_shift_and_where_a_seedling_came_from_and_saves_it(bench, open_panel):
    bench.ready(holes=4).do("start", until="idle")
    bench.do("abort")
    history = bench.service.ledger.archive
    wait_for(lambda: history.read("SELECT * FROM faults"))
    last = history.read("SELECT * FROM transfers ORDER BY number")[-1]
    zone, offset = zone_where_it_is_late_morning()
    panel = open_panel(bench, timezone_id=zone)

    panel.touch("History")
    expect(panel[".stepper h1"]).to_contain_text("06:00–14:00")
    expect(panel[".total-figures"]).to_contain_text("4planted1trays done")
    expect(panel[".throughput b"].first).to_be_visible()
    panel.touch("Faults")
    expect(panel[".list .line"]).to_contain_text(["Aborted by the operator"])
    panel.touch("Earlier")
    expect(panel[".list"]).to_have_text("No records.")

    panel.touch("Later", "Trays", "4 planted")
    panel[f'.details [data-cell="{last["place"]}"][data-mark="planted"]'].tap()
    expect(panel['.details [aria-pressed="true"]']).to_contain_text(f"{last['place']}from {last['pick']} of s")
    panel.touch("Close", "Find a tray")
    panel.page.keyboard.type("s\n")
    expect(panel[".details .line"].last).to_contain_text(f"{last['pick']}to {last['place']} of t")

    panel.touch("Close", "Export")
    with panel.page.expect_download() as download:
        panel.touch("Every seedling")
    rows = list(csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines()))
    local = datetime.fromtimestamp(last["at"], UTC) + offset
    assert (len(rows), rows[-1]["place"], rows[-1]["at"]) == (4, last["place"], f"{local:%Y-%m-%d %H:%M:%S}")
