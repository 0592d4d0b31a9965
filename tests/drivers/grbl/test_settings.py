from dataclasses import replace

import pytest
from structlog.testing import capture_logs

from drivers.faults import Misconfigured
from drivers.grbl.requirements import compare
from drivers.grbl.settings import BoardSettings
from drivers.mechanics import Gripper
from drivers.motion import Point, Travel
from drivers.simulator import Flavour, Mishap
from tests.drivers.grbl.harness import HOME, MECHANICS, Harness

STOCK_WITH_HOMING = {1: 25, 20: 0, 21: 0, 24: 25, 25: 500, 26: 250, 27: 1} | {
    key + axis: value for key, value in {100: 250, 110: 500, 120: 10, 130: 200}.items() for axis in range(3)
}


def differences(harness):
    return {row.key: row for row in harness.driver.settings if not row.agrees}


def compared(values, firmware="Grbl 1.1h", mechanics=MECHANICS):
    return {row.key: row for row in compare(BoardSettings(firmware, values), mechanics)}


@pytest.mark.parametrize("flavour", Flavour)
def test_a_commissioned_board_agrees_with_the_rig(flavour):
    harness = Harness(flavour=flavour).connect()
    assert {"$22", "$110", "$122", "$131"} <= {row.key for row in harness.driver.settings}
    assert not differences(harness)


def test_stock_grbl_with_homing_on_runs_slowly_and_its_differences_are_listed():
    with capture_logs() as logs:
        harness = Harness(settings=STOCK_WITH_HOMING).ready()
        harness.driver.log.flush()
    assert [entry["key"] for entry in logs] == list(differences(harness))
    assert {"$1", "$20", "$110", "$120", "$130"} <= differences(harness).keys()
    assert harness.status.position == HOME, "a pull-off of 1 mm ends outside the rig's travel"
    started_s = harness.now_s
    harness.do(Travel(Point(-150, -2)))
    assert harness.now_s - started_s > 17, "this takes 0.55 s at the rig's own rates"


@pytest.mark.parametrize(("key", "value"), [(22, 0), (23, 4), (130, 300)])
def test_homing_is_refused_by_name_until_an_essential_setting_is_mended(key, value):
    harness = Harness(settings={key: value}).connect()
    with pytest.raises(Misconfigured, match=rf"\${key} "):
        harness.driver.home()
    assert not harness.path
    assert harness.status.fault is None
    harness.finish(harness.driver.write_settings())
    harness.finish(harness.driver.home())
    assert not differences(harness)


def test_a_blank_board_is_set_up_in_one_go():
    harness = Harness()
    harness.machine.inject(Mishap.BLANK_EEPROM)
    harness.connect()
    assert differences(harness)["$22"].essential
    harness.finish(harness.driver.write_settings())
    assert not differences(harness)
    assert not harness.path


def test_positions_stay_millimetres_when_inches_are_switched_off():
    harness = Harness(settings={13: 1, 10: 0}).ready()
    assert harness.finish(harness.driver.write_settings()).position == HOME


def test_a_start_up_line_that_moves_is_refused_and_can_be_cleared():
    harness = Harness()
    harness.by_hand(b"$X\n", b"$N0=G91G0X-1\n")
    harness.machine.inject(Mishap.POWER_CYCLE)
    harness.connect()
    with pytest.raises(Misconfigured, match=r"\$N0"):
        harness.driver.home()
    harness.finish(harness.driver.write_settings())
    assert harness.finish(harness.driver.home()).position == HOME


def test_fluidnc_refusing_a_write_names_the_setting_and_its_own_file():
    harness = Harness(flavour=Flavour.FLUIDNC, settings={110: 1000}).connect()
    with pytest.raises(Misconfigured, match=r"\$110") as refusal:
        harness.finish(harness.driver.write_settings())
    assert "config.yaml" in refusal.value.remedy


def test_no_rate_is_wanted_that_an_avr_cannot_step():
    values = {"$100": "250.000", "$110": "500.000"}
    assert compared(values)["$110"].wanted == "7200"
    assert compared(values, "grblHAL 1.1f")["$110"].wanted == "30000"


def test_grblhal_keeps_its_other_homing_options():
    assert compared({"$22": "5"})["$22"].agrees
    assert compared({"$22": "4"})["$22"].wanted == "5"


def test_laser_mode_is_essential_only_to_a_gripper_on_the_spindle_output():
    on_spindle = replace(MECHANICS, gripper=Gripper("M3 S255", "M5", 0.2, 0.2))
    values = {"$32": "1", "$30": "1000"}
    assert not compared(values)["$32"].essential
    assert compared(values, mechanics=on_spindle)["$32"].essential
    assert compared(values, mechanics=on_spindle)["$30"].wanted == "255"


def test_senseless_values_never_shorten_a_time_out_to_nothing():
    board = BoardSettings("Grbl 1.1h", {"$110": "0", "$120": "nan", "$25": "-1", "$100": "0"})
    assert board.slowed(MECHANICS) == MECHANICS
    assert board.homing_s(MECHANICS) > 200
