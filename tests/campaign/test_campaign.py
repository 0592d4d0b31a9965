"""A quick campaign. `python -m benchmarks.campaign` runs the long one."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from random import Random

from controller.line.simulator import Mishap as LineMishap
from drivers.simulator import Mishap
from tests.campaign.builds import BUILDS
from tests.campaign.faults import FAULTS, spread
from tests.campaign.shift import Record, work_shift

SEED = 0
AT_ONCE = 3  # a shift is mostly waiting
RIGS = (*BUILDS[:4], BUILDS[5], BUILDS[6], replace(BUILDS[4], own_process=True))
UNSEEN_BY_ANY_SOFTWARE = {Mishap.STOP_CUTS_MOTORS}


def test_no_mishap_of_the_simulated_board_or_line_is_left_out():
    assert {mishap for fault in FAULTS for mishap in fault.strike + fault.mend} == set(Mishap) - UNSEEN_BY_ANY_SOFTWARE
    assert {fault.line for fault in FAULTS if fault.line} == set(LineMishap)


def test_no_kind_of_fault_loses_track_of_a_seedling_or_moves_the_rig_unasked(tmp_path_factory):
    shares, record = {build: [] for build in RIGS}, Record()
    for fault in sorted(FAULTS, key=lambda fault: sum(bool(fault.needs(build)) for build in RIGS)):
        min((share for build, share in shares.items() if fault.needs(build)), key=len).append(fault)
    with ThreadPoolExecutor(AT_ONCE) as pool:
        shifts = [
            pool.submit(work_shift, tmp_path_factory.mktemp("shift"), build, aims, seed, record)
            for seed, (build, share) in enumerate(shares.items(), start=SEED)
            for aims in [list(spread(share, build, Random(seed)))]
        ]
    for shift in shifts:
        shift.result()
    assert sorted(name for name, _, _ in record.struck) == sorted(fault.name for fault in FAULTS)
