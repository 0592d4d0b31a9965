import re

from playwright.sync_api import expect

from controller.machine import handshake
from controller.trays import Role
from tests.bench import head_rig, rig_with
from tests.controller.machine.test_heads import GREEDY, ready, when_holding
from tests.controller.machine.test_line import Plc
from tests.controller.panel.browser import middle
from tests.nursery import tray_of
from tests.waiting import wait_for

KEEP_CLEAR = "Keep clear: the rig may move at any moment"


def loads(panel, where):
    return panel[f"{where} [data-load]"].evaluate_all("tips => tips.map(({dataset}) => dataset.load)")


def test_the_grippers_the_bin_and_the_pulls_are_shown_as_they_are(make_bench, open_panel):
    small_bin = [("[waste]", "[waste]\ncapacity = 8")]
    bench = make_bench(head_rig(f"{GREEDY}\n[sensor]\nmisses_before_hold = 2", sensors=True, changes=small_bin))
    ready(bench, holes=30).nursery.broken = {2}
    panel = open_panel(bench)
    expect(panel[".chute"]).to_be_visible()
    assert "take_out" not in panel.marks("target").values()
    a1, o1 = (middle(panel.cell("supply", name)) for name in ("A1", "O1"))
    first, last = middle(panel[".tip"].first), middle(panel[".tip"].last)
    assert abs((first - last) - (o1 - a1) * 108 / 504) < 1.5

    when_holding(bench, 3, lambda: bench.do("hold"))
    bench.do("start", until="held")
    expect(panel[".notice h1"]).to_have_text("Held")
    holding = [bench.nursery.hands.get(number) == "seedling" for number in (1, 2, 3, 4)]
    for where in (".grippers", ".head"):
        wait_for(lambda where=where: [load == "seedling" for load in loads(panel, where)] == holding)

    panel.touch("Resume")
    expect(panel[".notice h1"]).to_have_text("Bin full")
    expect(panel[".bin"]).to_contain_text(f"{bench.nursery.discarded}/8")
    expect(panel[".notice"]).to_contain_text("Gripper 2 kept missing.")
    assert (loads(panel, ".grippers")[1], panel.overflowing()) == ("out_of_use", [])
    panel.touch("Waste bin", "It is empty")
    expect(panel[".bin"]).to_contain_text("0/8")

    tray = bench.service.tray("t")
    expect(panel[".carried"]).to_contain_text(f"Trips: {tray.trips} · Pulled: {tray.pulled}")
    panel.touch("History")
    expect(panel[".total-figures"]).to_contain_text(f"{bench.nursery.discarded}pulled")
    panel.scan("t")
    expect(panel[".details .line"].filter(has_text="Plug pulled").first).to_contain_text(
        re.compile(r"Gripper \d · trip")
    )


def test_a_rig_in_a_line_says_on_every_screen_that_it_may_move_and_why_it_waits(make_bench, open_panel, monkeypatch):
    monkeypatch.setattr(handshake, "SILENCE_S", 3600)
    bench = make_bench(rig_with('[line]\nstations = ["target"]'))
    plc, grades = Plc(bench), tray_of(2)
    bench.submit("s", Role.SUPPLY, tray_of(5, 2))
    bench.submit("other", Role.TARGET, tray_of(3, 1), on_bed=False)
    panel = open_panel(bench)
    hold = panel["#hold"].bounding_box()

    def sees(headline, caption):
        expect(panel[".notice h1"]).to_have_text(headline)
        expect(panel[".caption.target .which"]).to_have_text(f"Target{caption}")
        expect(panel["#warning"]).to_have_text(KEEP_CLEAR)
        assert (panel.overflowing(), panel["#hold"].bounding_box()) == ([], hold)

    panel.touch("Reset", "Start s is in place. The rig will go on by itself")
    sees("No tray yet", "emptyNo tray")
    assert set(panel.marks("target").values()) == {"none"}
    plc.bring(Role.TARGET, "t", grades)
    sees("No map yet", "no map yett")
    bench.submit("t", Role.TARGET, grades, on_bed=False)
    sees("Line blocked", "releasedt")

    panel.touch("Set-up")
    expect(panel["#warning"]).to_have_text(KEEP_CLEAR)
    panel.touch("History")
    expect(panel[".time-spent"]).to_contain_text(re.compile("Starved.*Blocked"))
    expect(panel[".ratios"]).to_have_text(re.compile(r"\d+%availability[\d,]+%performance100%quality"))
    expect(panel["#warning"]).to_have_text(KEEP_CLEAR)
    assert panel.overflowing() == []
    panel.touch("Hold")
    expect(panel["#warning"]).to_be_empty()
