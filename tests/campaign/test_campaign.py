"""A quick campaign. `python -m benchmarks.campaign` runs the long one."""

from concurrent.futures import ThreadPoolExecutor
from random import Random

from drivers.simulator import Flavour, Mishap
from tests.campaign.faults import BLANK_EEPROM, FAULTS, spread
from tests.campaign.shift import Record, work_shift
from tests.campaign.site import Build

SEED = 0
BUILDS = (
    Build(misses=0.0, closes_on_reset=False, reboots_on_open=False),
    Build(misses=0.18, closes_on_reset=True, reboots_on_open=True),
    Build(misses=0.05, closes_on_reset=False, reboots_on_open=False, flavour=Flavour.GRBLHAL),
)
ONLY_IN_THE_DRIVERS_TESTS = {
    Mishap.RESET_HELD,
    Mishap.STOP_CUTS_MOTORS,
    Mishap.STOP_WITH_CONTACT,
    Mishap.STOP_RELEASED,
    Mishap.LIFT_STICKS_UP,
    Mishap.LIFT_STICKS_DOWN,
    Mishap.PLUG_SENSOR_STUCK_ON,
    Mishap.PLUG_SENSOR_STUCK_OFF,
    Mishap.HEAD_MENDED,
    Mishap.FLIPPED_BIT,
}


def test_no_mishap_of_the_simulated_board_is_left_out():
    used = {mishap for fault in (*FAULTS, BLANK_EEPROM) for mishap in (*fault.strike, *fault.mend)}
    assert used == set(Mishap) - ONLY_IN_THE_DRIVERS_TESTS


def test_no_kind_of_fault_loses_track_of_a_seedling_or_moves_the_rig_unasked(tmp_path_factory):
    aims, record = list(spread(FAULTS, Random(SEED))), Record()
    with ThreadPoolExecutor(len(BUILDS)) as pool:  # a shift is mostly waiting
        shifts = [
            pool.submit(work_shift, tmp_path_factory.mktemp("shift"), build, aims[n :: len(BUILDS)], SEED + n, record)
            for n, build in enumerate(BUILDS)
        ]
    for shift in shifts:
        shift.result()
    assert sorted(name for name, _, _ in record.struck) == sorted(fault.name for fault, _ in aims)
