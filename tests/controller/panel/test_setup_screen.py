import cmath
import math
import re
from contextlib import closing

import pytest
from playwright.sync_api import expect

from controller.commissioning import held_jog
from controller.commissioning.template import new_rig_text
from controller.machine import homing
from controller.rig import load_rig
from controller.rig.stations import Grid
from controller.trays import Role
from drivers.grbl import GrblBoard
from drivers.simulator import Mishap
from tests.bench import rig_text
from tests.controller.commissioning.test_calibration import DETECTOR, two_trays
from tests.controller.maps.detectors import roboflow
from tests.controller.panel.person import Person
from tests.nursery import tray_of
from tests.waiting import wait_for

HEIGHTS = {"pick_mm": -95, "clear_loaded_mm": -40, "place_mm": -93, "clear_empty_mm": -55}
LOOKING_MM = -55  # from higher up, nobody can tell the middle of a cell


def jog(panel, way, step_mm):
    panel.page.get_by_role("button", name=str(step_mm), exact=True).tap()
    panel.touch(way)


def really_lying(nominal, shift, turn_deg):
    """A real tray has a rim, so its cells are also closer together than the nominal ones."""
    turn, half = cmath.rect(1, math.radians(turn_deg)), ((nominal.rows - 1) / 2, (nominal.columns - 1) / 2)
    middle = nominal.a1 + half[0] * nominal.next_row + half[1] * nominal.next_column
    down, across = nominal.next_row * 0.98 * turn, nominal.next_column * 0.96 * turn
    return Grid(nominal.rows, nominal.columns, middle + shift - half[0] * down - half[1] * across, across, down)


def make_bare(bench):
    """As it is sold, but for its steps per millimetre, which the manual has the integrator set from a terminal."""
    steps = {key: value for key, value in bench.service.machine.board.identity.items() if key.startswith("$10")}
    bench.close_service()
    bench.board.inject(Mishap.BLANK_EEPROM)
    with closing(GrblBoard(bench.board.port, 115200, bench.rig.mechanics, silence_s=60)) as terminal:
        terminal.connect()
        terminal.write_settings(steps)
    bench.restart()


@pytest.mark.timeout(600)
def test_a_bare_board_is_taught_trays_that_lie_askew_in_under_100_touches(
    make_bench, open_panel, tmp_path, monkeypatch, record_property
):
    monkeypatch.setattr(held_jog, "LAPSE_S", 60)
    monkeypatch.setattr(held_jog.HeldJog, "_keep_pace", lambda *_: None)
    text = new_rig_text(None, ["72"], "900x700x150", orientation="landscape")
    (rig_file := tmp_path / "rig.toml").write_text(text.replace("#silence_s = 2.0", "silence_s = 60"))
    make_bare(bench := make_bench(load_rig(rig_file)))
    nominal = bench.rig.trays["72"]
    real = {
        Role.SUPPLY: really_lying(nominal.grid(Role.SUPPLY), 12 - 16j, 2),
        Role.TARGET: really_lying(nominal.grid(Role.TARGET), -16 + 12j, -2),
    }
    panel = open_panel(bench, rig_file, reduced_motion="reduce")
    me = Person(panel, bench, seed=1)

    me.touch("Set up")
    expect(panel["tr.differs"].first).to_contain_text("$22homingessential")
    me.touch("Write the settings", "Write the settings")
    expect(panel[".task"]).to_contain_text("its settings agree with the rig file")
    me.touch("Next", "Test the stop")
    expect(panel[".task"]).to_contain_text("Press the emergency stop now")
    bench.board.inject(Mishap.STOP_WITH_CONTACT)
    expect(panel[".task"]).to_contain_text("reaches the board's reset input")
    bench.board.inject(Mishap.STOP_RELEASED)
    wait_for(lambda: not bench.now.board.stop_input)
    me.move("Home the rig")
    me.touch("Yes, Z homed first", "Next")
    me.move("Close gripper")
    me.move("Open gripper")
    me.touch("Next", "Next")
    for grid in real.values():
        for x_mm, y_mm in map(grid.centre, grid.corner_cells[:3]):
            me.move("Go near it")
            me.find(z=LOOKING_MM, within_mm=8)
            me.find(x=x_mm, y=y_mm)
            me.touch("Teach here")
    me.touch("Next")
    for name, z_mm in HEIGHTS.items():
        if name.startswith("clear"):
            me.find(z=z_mm, within_mm=5)
        else:
            me.move("Go to a cell", "Go to this cell")
            me.find(z=z_mm)
        me.touch("Teach here")
    me.touch("Next")
    me.move("Rehearse slowly")
    me.touch("Next", "Next", "Save to the file")
    expect(panel[".task"]).to_contain_text("rig.toml.1.bak")

    record_property("touches", touches := me.touches + 2)  # pressing the emergency stop, and releasing it
    assert touches < 100
    saved = load_rig(rig_file)
    for role, grid in real.items():
        taught = saved.trays["72"].grid(role)
        assert max(math.dist(taught.centre(cell), grid.centre(cell)) for cell in grid.corner_cells) < 2.5
    assert (saved.heights.pick_mm, saved.heights.place_mm) == pytest.approx((-95, -93), abs=1)
    assert bench.now.warnings == ()

    bench.nursery.rig, bench.nursery.offences = saved, []  # teaching goes sideways below the clearance
    bench.submit("t", Role.TARGET, tray_of(3, tray_type="72", shape=(12, 6)))
    bench.submit("s", Role.SUPPLY, tray_of(0, tray_type="72", shape=(12, 6)))
    panel.touch("To the run screen", "Reset", "Start")
    expect(panel[".notice h1"]).to_have_text("Tray done")
    bench.check()


def test_keys_jog_and_a_held_one_stops_when_the_connection_is_lost(bench, open_panel, monkeypatch):
    monkeypatch.setattr(held_jog, "LAPSE_S", 2)
    panel = open_panel(bench.ready())
    keyboard, start = panel.page.keyboard, bench.board.position
    panel.touch("Set-up", "Corners")
    panel[".readout"].tap()
    keyboard.type("-600")
    keyboard.press("ArrowLeft")  # in a field, it moves only the cursor
    keyboard.press("Enter")
    expect(panel[".readout"]).to_contain_text("X−600.0")
    expect(panel[".x-plus"]).to_be_enabled()
    keyboard.press("-")
    keyboard.press("ArrowUp")
    expect(panel[".readout"]).to_contain_text("Y−569.0")

    expect(panel[".x-plus"]).to_be_enabled()
    keyboard.down("ArrowRight")
    wait_for(lambda: bench.board.position.x_mm > -598)
    panel.context.set_offline(True)
    lost_at_mm = bench.board.position.x_mm
    bench.until("stopped")
    assert bench.board.position.x_mm - lost_at_mm <= 3 * (2 + 2 * held_jog.STEP_S)
    assert (bench.now.board.homed, bench.board.position.z_mm) == (True, start.z_mm)


def test_a_changed_board_is_shown_and_restored(bench, open_panel):
    bench.ready().do("stop")
    bench.service.ledger.remember(homing.IDENTITY, bench.service.ledger.record(homing.IDENTITY) | {"$27": "3"})
    panel = open_panel(bench)
    panel.touch("Set-up")
    expect(panel["tr.differs"]).to_have_text(re.compile(r"\$27homing pull-off, mm\d+3"))
    panel.touch("Restore them")
    expect(panel[".task"]).to_contain_text("its settings agree with the rig file")
    assert bench.service.machine.board.identity["$27"] == "3"


def test_the_camera_is_calibrated_from_two_files(make_bench, open_panel, tmp_path):
    (rig_file := tmp_path / "rig.toml").write_text(rig_text() + DETECTOR)
    panel = open_panel(make_bench(load_rig(rig_file)), rig_file)
    panel.touch("Set-up", "Camera")
    for label, boxes in zip(("the full tray", "with A1 empty"), two_trays("50", ("top-right", "down")), strict=True):
        with panel.page.expect_file_chooser() as chooser:
            panel.touch(label)
        chooser.value.set_files({"name": "tray.json", "mimeType": "text/plain", "buffer": roboflow(boxes).encode()})
    expect(panel[".task"]).to_contain_text("A1 is at the top right of the image, and row A runs up and down.")
    expect(panel[".seen svg"]).to_contain_text("with A1 empty")
    panel.touch("Next", "Save to the file")
    expect(panel[".task"]).to_contain_text("rig.toml.1.bak")
    assert load_rig(rig_file).camera.turn("50") == ("top-right", "down")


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
    panel.touch("Target only")
    expect(panel['.tiles [aria-pressed="true"]']).to_contain_text("Target only")
    panel.touch("Corners")
    expect(panel[".corner-list"]).to_have_text("TargetA1A4H1")
