from playwright.sync_api import expect

from controller.trays import Role
from tests.nursery import tray_of

ODD = "Bench 7?#%&=é"


def test_a_scan_picks_its_tray_and_presses_no_button_whatever_it_begins_or_ends_with(bench, open_panel):
    bench.ready()
    for name in ("one", ODD):
        bench.submit(name, Role.TARGET, tray_of(2), on_bed=False)
    panel, commands = open_panel(bench), []
    panel.page.on("request", lambda request: "/commands/" in request.url and commands.append(request.url))
    expect(panel.button("Start")).to_be_enabled()

    panel.button("Start").focus()
    panel.scan("")
    panel.scan(" one ", ending="\n\n")
    expect(panel.button("Start one and s")).to_be_enabled()
    panel.button("Abort").focus()
    for key in "Bench 7?#%&=":
        panel.page.keyboard.press(key)
    panel["#abort"].dispatch_event("keydown", {"key": "é", "ctrlKey": True, "altKey": True})
    panel.page.keyboard.press("Tab")
    expect(panel[".caption.target"]).to_contain_text(ODD)
    for unknown in ("nobody", "..", "a/b"):
        panel.touch("Queue")
        panel.scan(unknown)
        expect(panel["#toast"]).to_have_text(f"No grade map has come for {unknown}.")

    assert commands == []
    assert [tray.id for tray in bench.now.stock.queue if tray.role is Role.TARGET] == [ODD, "one", "t"]


def test_a_space_alone_still_presses_the_focused_button(bench, open_panel):
    panel = open_panel(bench)
    expect(panel.button("Reset")).to_be_enabled()
    panel.button("Reset").press(" ")
    expect(panel["#lamp"]).to_have_text("Ready")
