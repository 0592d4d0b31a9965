import re

from playwright.sync_api import expect

from controller.commissioning.template import new_rig_text
from controller.rig import Corners, load_rig
from controller.trays import Role
from drivers.simulator import Mishap
from tests.nursery import tray_of
from tests.waiting import wait_for

# How far the real corners lie from the nominal ones: the trays are turned by 2.4 degrees.
OFF_MM = {"a1_mm": (0, 0), "row_end_mm": (0, 10), "column_end_mm": (20, 0)}


def jog(panel, way, step_mm, times=1):
    panel.page.get_by_role("button", name=str(step_mm), exact=True).tap()
    panel.touch(*[way] * times)


def turned(corners):
    return Corners(**{name: (x + OFF_MM[name][0], y + OFF_MM[name][1]) for name, (x, y) in corners})


def test_a_bare_board_is_taught_a_turned_tray_and_fills_it(make_bench, open_panel, tmp_path):
    rig_file = tmp_path / "rig.toml"
    rig_file.write_text(new_rig_text(None, ["50"], None))
    bench = make_bench(load_rig(rig_file))
    nominal = bench.rig.trays["50"]
    bench.close_service()
    bench.board.inject(Mishap.BLANK_EEPROM)
    bench.restart()
    panel = open_panel(bench, rig_file)

    panel.touch("Set-up")
    expect(panel["tr.differs"].first).to_contain_text("$22homingessential")
    panel.touch("Write the settings", "Write the settings")
    expect(panel[".task"]).to_contain_text("its settings agree with the rig file")
    panel.touch("Next", "Home the rig", "Next", "Close gripper", "Open gripper", "Corners")
    for _station in Role:
        panel.touch("Go near it", "Teach here", "Go near it")
        jog(panel, "Y+", 5, times=2)
        panel.touch("Teach here", "Go near it")
        jog(panel, "X+", 20)
        panel.touch("Teach here")

    assert [event.gripper for event in bench.nursery.events] == ["close", "open"]
    panel.touch("Heights")
    jog(panel, "Z−", 100)
    panel.touch("Teach here")
    expect(panel[".height-list"]).to_contain_text("Pick−12.0")
    panel.touch("Place", "Teach here")
    expect(panel[".height-list"]).to_contain_text("Place−12.0")
    panel.touch("Next", "Rehearse slowly")
    wait_for(lambda: bench.board.position == bench.rig.parked)
    panel.touch("Next", "Save to the file")
    expect(panel[".task"]).to_contain_text("rig.toml.1.bak")

    saved = load_rig(rig_file)
    assert (saved.trays["50"].supply, saved.trays["50"].target) == (turned(nominal.supply), turned(nominal.target))
    bench.nursery.rig = saved
    bench.submit("t", Role.TARGET, tray_of(3))
    bench.submit("s", Role.SUPPLY, tray_of(0))
    panel.touch("To the run screen", "Reset", "Start")
    expect(panel[".notice h1"]).to_have_text("Tray done")
    bench.check()


def test_a_corner_that_is_a_cell_off_is_doubted_in_chinese_and_low_jogs_are_short(bench, open_panel):
    panel = open_panel(bench.ready(), locale="zh-CN")
    panel.touch("调试", "试运行", "前往目标盘穴孔")
    panel['.whole [data-cell="A4"]'].tap()
    panel.touch("前往此穴孔", "角点")
    panel[".corner-list button"].nth(4).tap()
    panel.touch("示教此处", "保存")
    expect(panel[".doubtful"]).to_contain_text("在供苗工位为 224 mm，在目标工位却为 168 mm")
    expect(panel.button("仍然保存")).to_be_enabled()

    panel.touch("放弃更改", "放弃更改", "高度")
    jog(panel, "Z−", 100)
    expect(panel[".readout"]).to_contain_text("Z−70.0")
    expect(panel[".x-plus"]).to_have_text("X+ 5")


def test_set_up_offers_nothing_while_a_tray_is_under_way(bench, open_panel):
    bench.ready(holes=4, seedlings=2).do("start", until="held")
    panel = open_panel(bench)
    panel.touch("Set-up")
    expect(panel["#screen"]).to_contain_text("Set-up is not available")
    expect(panel["#screen button"]).to_have_count(0)

    bench.do("stop")
    panel.touch("Tray type", "Add a type")
    for field, value in (("Rows", "8"), ("Columns", "4")):
        panel.page.get_by_label(field).fill(value)
    panel.touch("Add a type")
    expect(panel['.tiles [aria-pressed="true"]']).to_have_text(re.compile("^328 × 4not taught"))
