import re

import pytest
from playwright.sync_api import expect

from controller.errors import BadInput
from controller.trays import Cell, Grade, Role
from drivers.simulator import Mishap
from tests.bench import rig_with
from tests.controller.panel.browser import PHONE, middle
from tests.nursery import csv_of, tray_of
from tests.waiting import wait_for

HOSTILE = '<img src=x onerror="alert(1)">?#%&'
LONG = "Greenhouse-7_tomato_Moneymaker_batch-000412_" * 2

# The target lies across the bed with A1 at its front right, so its rows run away from the operator.
TURNED = """
[trays.turned]
rows = 4
columns = 3
supply = { a1_mm = [-600, -100], row_end_mm = [-500, -100], column_end_mm = [-600, -250] }
target = { a1_mm = [-100, -300], row_end_mm = [-100, -200], column_end_mm = [-250, -300] }
"""


def strike_while_placing(bench, mishap):
    return bench.at_move(lambda move: bench.nursery.in_hand and move.end[0] > -330, lambda: bench.board.inject(mishap))


def test_a_whole_tray_is_filled_by_touch_and_drawn_as_it_really_is(make_bench, open_panel):
    bench = make_bench(dry_run=True)
    holes = bench.submit("t", Role.TARGET, tray_of(4, seed=1)).tray.now.holes
    bench.submit("s", Role.SUPPLY, tray_of(5, seed=2))
    panel = open_panel(bench)
    expect(panel[".dry-run"]).to_contain_text("Dry run")
    expect(panel[".actions button"]).to_have_text([re.compile("^Reset")])

    panel.touch("Reset")
    with panel.page.expect_request("**/commands/start?tray=t"):
        panel.touch("Start t and s are in place")

    expect(panel[".notice h1"]).to_have_text("Tray done")
    expect(panel[".figures"]).to_contain_text("4/4")
    assert {cell for cell, mark in panel.marks("target").items() if mark == "planted"} == set(map(str, holes))
    assert bench.nursery.wrong_cells("s", panel.marks("supply")) == []
    bench.check()


def test_hold_takes_one_touch_with_a_dialog_open_and_the_tray_resumes(make_bench, open_panel):
    bench = make_bench(rig_with('[planning]\nplanner = "greedy"'), speed=10)
    bench.submit("t", Role.TARGET, tray_of(400, tray_type="512", shape=(32, 16)))
    bench.submit("s", Role.SUPPLY, tray_of(0, tray_type="512", shape=(32, 16)))
    panel = open_panel(bench)
    expect(panel[".dry-run"]).to_be_empty()
    panel.touch("Reset", "Start")
    expect(panel[".path polyline.now"]).to_be_attached()

    panel.touch("Queue")
    panel.touch("Hold")
    expect(panel["#lamp"]).to_have_text("Held")
    x_mm, y_mm, _ = bench.until("held").board.position
    corners = bench.rig.trays["512"].supply
    a1, a16 = (middle(panel.cell("supply", name)) for name in ("A1", "A16"))
    scale = (a16 - a1).real / (corners.row_end_mm[0] - corners.a1_mm[0])
    head = a1 + scale * (complex(x_mm, y_mm) - complex(*corners.a1_mm)).conjugate()
    wait_for(lambda: abs(middle(panel[".head"]) - head) < 1, "the marker to come to where the head is")

    moved = bench.now.stock.target.moved
    panel.touch("Close", "Resume")
    wait_for(lambda: bench.now.stock.target.moved > moved)
    panel.touch("Abort")
    expect(panel[".notice"]).to_contain_text("Aborted by the operator.")


def test_a_supply_change_asks_for_the_next_tray_by_name(bench, open_panel):
    bench.ready(holes=4, seedlings=2).do("start", until="held")
    panel = open_panel(bench)
    expect(panel[".notice"]).to_contain_text("Waiting for the grade map of the next supply tray.")
    expect(panel.button("Resume")).to_have_count(0)

    bench.submit("next", Role.SUPPLY, tray_of(3))
    expect(panel['[data-label="supply"]']).to_have_text("Put this supply here")
    assert bench.nursery.wrong_cells("next", panel.marks("supply")) == []
    with panel.page.expect_request("**/commands/unhold?tray=next"):
        panel.touch("Resume next is in place")

    expect(panel[".notice h1"]).to_have_text("Tray done")
    expect(panel[".caption.supply"]).to_contain_text("next45")
    bench.check()


def test_a_fault_is_explained_in_both_languages_and_recovered_from(bench, open_panel):
    strike_while_placing(bench.ready(), Mishap.HARD_LIMIT)
    [doubt] = map(str, bench.do("start", until="aborted").stock.target.in_doubt)
    panel = open_panel(bench, locale="zh-CN")
    expect(panel[".notice .cause"]).to_have_text("控制板报警")
    expect(panel[".notice .step"]).to_contain_text("请检查急停按钮和限位开关")
    expect(panel[".notice .detail"].first).to_contain_text("碰到了限位开关")
    panel.touch("English")
    expect(panel[".notice .step"]).to_contain_text(bench.now.cause.values["remedy"])
    expect(panel.cell("target", doubt)).to_have_attribute("data-mark", "doubt")

    panel.touch("Clear", "Reset")
    panel.cell("target", doubt).tap()
    expect(panel[".grading button"]).to_have_count(2)  # without a chute, nobody is asked about an old plug
    panel.touch("No, it is empty", "Start t is still on the bed")

    expect(panel.cell("target", doubt)).to_have_attribute("data-mark", "planted")
    expect(panel[".notice h1"]).to_have_text("Tray done")
    bench.check()


def test_the_button_that_follows_clear_is_deaf_to_the_same_double_touch(bench, open_panel):
    bench.do("abort")
    panel = open_panel(bench)
    expect(panel.button("Clear")).to_be_enabled()
    panel[".actions"].evaluate("""actions => new MutationObserver(() => {
        actions.firstChild.click();
        actions.dataset.touched = actions.firstChild.disabled ? "deaf" : "obeyed";
    }).observe(actions, { childList: true })""")

    panel.touch("Clear")

    expect(panel[".actions"]).to_have_attribute("data-touched", "deaf")
    expect(panel.button("Reset")).to_be_enabled()
    assert bench.now.state == "stopped"


def test_a_restart_of_the_service_is_unmistakable_and_the_panel_comes_back_by_itself(bench, open_panel):
    bench.ready(holes=4, seedlings=2).do("start", until="held")
    panel = open_panel(bench)
    expect(panel["#lamp"]).to_have_text("Held")

    panel.site.close()
    expect(panel["#cover"]).to_contain_text("No connection")
    expect(panel.button("Stop")).to_have_count(0)
    panel.touch("Hold")
    expect(panel["#toast"]).to_contain_text("use the emergency stop")

    bench.restart()
    panel.site.open()
    expect(panel[".notice"]).to_contain_text("The service ended while tray t was unfinished.")
    expect(panel.button("Reset")).to_be_enabled()


def test_a_feed_that_falls_silent_counts_as_lost_and_abort_is_still_sent(bench, open_panel):
    panel = open_panel(bench)
    live_view = panel.page.request.get(f"{panel.site.url}/api/v1/live").text()
    last_words = [live_view]
    panel.page.goto("about:blank")  # or the page that is leaving could be the one to hear them
    panel.page.route_web_socket("**/live", lambda socket: last_words and socket.send(last_words.pop()))
    panel.page.go_back()

    expect(panel["#cover"]).to_contain_text("No connection")
    expect(panel[".notice h1"]).to_have_text("Stopped")
    panel.touch("Abort")
    bench.until("aborted")


def test_a_turned_tray_is_drawn_as_it_lies_and_its_cells_are_picked_as_they_are_seen(make_bench, open_panel):
    bench = make_bench(rig_with(TURNED))
    bench.submit("t", Role.TARGET, tray_of(0, tray_type="turned", shape=(4, 3)))
    panel = open_panel(bench, viewport=PHONE)
    panel.cell("target", "A1").scroll_into_view_if_needed()
    a1, a3, d1 = (middle(panel.cell("target", name)) for name in ("A1", "A3", "D1"))
    assert [(end - a1) / abs(end - a1) for end in (a3, d1)] == pytest.approx([-1j, -1], abs=0.01)  # up, and left

    panel.cell("target", "B1").tap()
    panel.touch("Up")
    panel['.enlarged [data-cell="C2"]'].tap()
    panel.touch("Left", "Weak")

    expect(panel.cell("target", "D2")).to_have_attribute("data-mark", "weak")
    assert bench.service.tray("t").now.cells(Grade.WEAK) == [Cell.parse("D2")]


def test_maps_are_uploaded_and_reordered_with_their_ids_and_labels_as_plain_text(bench, open_panel):
    maps = {"first": csv_of(tray_of(1)), "second": csv_of(tray_of(2)), "third": csv_of(tray_of(3))}
    maps["bad"] = maps["first"].replace(b"good", b"<b>good</b>", 1)
    panel = open_panel(bench)
    panel.touch("Queue")
    panel[".columns .target button"].tap()
    files = [{"name": f"{name}.csv", "mimeType": "text/csv", "buffer": data} for name, data in maps.items()]
    panel["input[type=file]"].set_input_files(files)
    panel.page.get_by_label("third.csv").fill(HOSTILE)
    panel.touch("Send")
    expect(panel[".upload .bad"]).to_contain_text('"<b>good</b>" is not a grade')
    panel.touch("Close", "Rejected maps: 1")
    expect(panel[".rejections"]).to_contain_text('"<b>good</b>" is not a grade')
    bench.service.note_rejection("later", BadInput("It came while the others were being read."))
    panel.touch("Dismiss them")
    expect(panel[".rejections"]).to_have_count(0)
    assert [rejection.tray_id for rejection in bench.service.rejections] == ["later"]

    panel.button("Make it next").last.tap()
    expect(panel[".columns bdi"]).to_have_text([HOSTILE, "first", "second"])
    panel.button("Take out of the queue").nth(1).tap()
    panel.touch("Take out of the queue")

    expect(panel[".columns bdi"]).to_have_text([HOSTILE, "second"])
    assert [tray.id for tray in bench.now.stock.queue] == [HOSTILE, "second"]
    expect(panel["#stage :is(img, b)"]).to_have_count(0)


def test_the_supply_is_changed_early_and_a_tray_given_up_only_after_asking(bench, open_panel):
    strike_while_placing(bench.ready(), Mishap.RESET)
    bench.do("start", until="aborted")
    panel = open_panel(bench)

    panel[".caption.target"].tap()
    panel.touch("Give up this tray", "Back", "Close")
    panel[".caption.supply"].tap()
    panel.touch("Change supply tray", "Change supply tray")
    expect(panel[".caption.supply"]).to_contain_text("set aside")
    assert bench.service.tray("t").state == "active"

    panel[".caption.target"].tap()
    panel.touch("Give up this tray", "Give up this tray")
    expect(panel[".caption.target"]).to_contain_text("given up")


def test_a_tray_of_an_untaught_type_says_why_it_cannot_start(make_bench, open_panel):
    bench = make_bench(rig_with(TURNED + "taught = false"))
    bench.submit("t", Role.TARGET, tray_of(0, tray_type="turned", shape=(4, 3)))
    bench.do("reset", until="idle")
    panel = open_panel(bench)
    expect(panel[".notice"]).to_contain_text(
        'Tray t cannot run.the corners of its type, "turned", have not been taught'
    )
    expect(panel[".notice a"]).to_have_attribute("href", "#setup")
    expect(panel[".actions button"]).to_have_count(0)


def test_the_fullest_screen_needs_no_scrolling_and_hold_and_abort_never_move(bench, open_panel):
    for role in Role:
        bench.submit(LONG + role, role, tray_of(9, tray_type="512", shape=(32, 16)))
    bench.do("reset", until="idle")
    panel = open_panel(bench)
    expect(panel.button("Start")).to_be_visible()
    places = [panel[name].bounding_box() for name in ("#hold", "#abort")]
    assert panel.overflowing() == []

    strike_while_placing(bench, Mishap.HARD_LIMIT)
    bench.do("start")
    expect(panel[".doubts button"]).to_be_visible()
    assert panel.overflowing() == []
    panel.touch("中文")
    assert panel.overflowing() == []

    for screen in ("历史", "调试"):
        panel.touch(screen)
        expect(panel["[aria-current]"]).to_have_text(screen)
        assert [panel[name].bounding_box() for name in ("#hold", "#abort")] == places
