"""How planning time grows for a head, and what it costs to get ready."""

import os
import subprocess
import sys
import tempfile
import time
from random import Random

import numpy as np

from benchmarks.planning.cases import half_weak, tray
from benchmarks.planning.report import table
from controller.choices import Planner
from controller.planning import plan_tray, warm_up
from controller.rig import REFERENCE_RIG, Rig
from controller.trays import Role
from tests.controller.planning.heads import CHUTE, head_rig, in_line

SIZES = [(105, 3), (105, 10), (105, 21), (200, 40), (512, 100), (512, 400)]
MOST_MS = {(105, 21): 50, (512, 100): 1000}
WARM_UP = """
import pathlib, sys, time, psutil
from controller import planning, rig
planning.warm_up(rig.load_rig(pathlib.Path(sys.argv[1])))
print(f"{time.process_time():.1f} s and {psutil.Process().memory_info().rss / 1e6:.0f} MB")
"""


def run() -> list[str]:
    warm_up(head_rig())
    rows, missed = [], []
    for cells, holes in SIZES:
        pitch_mm = abs(head_rig().trays[str(cells)].grid(Role.SUPPLY).next_row)
        matching = in_line(4, pitch_mm * round(36 / pitch_mm))
        rigs = head_rig(matching), head_rig(matching, waste=CHUTE), head_rig(in_line(4, 1.4 * pitch_mm))
        ms = [_median_ms(rig, cells, holes, Planner.SWARM) for rig in (*rigs, head_rig(in_line(8, pitch_mm)))]
        greedy_ms = _median_ms(rigs[0], cells, holes, Planner.GREEDY)
        rows.append([f"{cells} / {holes}", *(f"{each:,.0f}" for each in (*ms, greedy_ms))])
        if max(ms) > MOST_MS.get((cells, holes), np.inf):
            missed.append(f"a head takes {max(ms):.0f} ms for {holes} holes in {cells} cells")
    headings = ["Cells / holes", "4, matching", "4, chute", "4, unmatched", "8, matching", "greedy, 4"]
    table("Milliseconds in plan_tray, with the G-code and its check", headings, rows)
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", WARM_UP, REFERENCE_RIG.with_name("four-grippers.toml")]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        cold, cached = (subprocess.check_output(command, env=environment, text=True).strip() for _ in range(2))
    print(f"\nA new process gets ready in {cold}, or with the cache in {cached}.")
    return missed


def _median_ms(rig: Rig, cells: int, holes: int, planner: Planner) -> float:
    random, times = Random(f"{cells} {holes}"), []
    for _ in range(1 if holes > 100 else 3 if holes > 21 else 9):
        target, supply = half_weak(tray(cells, holes, random)), tray(cells, cells // 8, random)
        began = time.thread_time()
        plan_tray(rig, target, supply, planner=planner)
        times.append(1000 * (time.thread_time() - began))
    return float(np.median(times))
