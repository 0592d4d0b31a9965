"""How planning time grows, what the largest tray needs, and what it costs to get ready."""

import json
import os
import subprocess
import sys
import tempfile
import tracemalloc
from random import Random

import numpy as np

from benchmarks.planning.cases import generated
from benchmarks.planning.report import COLOURS, plot, table, timed
from controller.choices import Objective
from planners import METHODS, plan

# Cells, holes and the kind of supply. The plot shows the usual kind.
SIZES = [(50, 1), (50, 3), (50, 6), (72, 10), (105, 21), (200, 40), (512, 100), (512, 250)]
USUAL = [(cells, holes, "random") for cells, holes in SIZES] + [(512, 512, "full")]
CASES = [*USUAL, (512, 6, "random"), (105, 21, "short"), (512, 512, "short")]
MOST_OF_PSO = 0.5
MOST_MB = 100

# Linux carries a parent's peak memory over into its child, so this reads the present size.
WARM_UP = """
import sys, time, psutil, planners
planners.warm_up(sys.argv[1])
print([time.process_time(), psutil.Process().memory_info().rss / 1e6])
"""


def run() -> list[str]:
    missed = _growth() + _memory()
    _readiness()
    return missed


def _growth() -> list[str]:
    distance, seconds = (
        [_median_ms(*size, objective) for size in CASES] for objective in (Objective.DISTANCE, Objective.TIME)
    )
    rows, missed = [], []
    for (cells, holes, kind), *both in zip(CASES, distance, seconds, strict=True):
        ratios = [ms["swarm"] / ms["pso"] for ms in both]
        if max(ratios) > MOST_OF_PSO:
            missed.append(f"swarm takes {max(ratios):.2f} of pso's time for {holes} holes in {cells} cells")
        times = (f"{both[0][method]:.3g}" for method in METHODS)
        rows.append(
            [f"{cells} / {holes}" + ", short supply" * (kind == "short"), *times, *(f"{ratio:.2f}" for ratio in ratios)]
        )
    headings = ["Cells / holes", *METHODS, "swarm / pso", "The same, objective time"]
    table("Milliseconds for a plan, objective distance", headings, rows)
    with plot("speed", 2) as panels:
        for axes, name, results in zip(panels, ("distance", "time"), (distance, seconds), strict=True):
            for method in METHODS:
                ms = [result[method] for result in results[: len(USUAL)]]
                axes.loglog(
                    [holes for _, holes, _ in USUAL], ms, "o-", color=COLOURS[method], label=method, markersize=3
                )
            axes.set(title=f"objective {name}", xlabel="holes", ylabel="ms for a plan")
        panels[0].legend(frameon=False)
    return missed


def _median_ms(cells: int, holes: int, kind: str, objective: Objective) -> dict[str, float]:
    """Methods take turns, so that they share the machine's noise. Each plan counts with its best of three runs."""
    random = Random(f"{cells} {holes}")
    count = 1 if holes == cells else 3 if holes > 100 else 11
    problems = [generated(cells, holes, random, kind, objective) for _ in range(count)]
    ms = [[[timed(problem, method)[1] for method in METHODS] for _ in range(3)] for problem in problems]
    return dict(zip(METHODS, np.median(np.min(ms, axis=1), axis=0), strict=True))


def _memory() -> list[str]:
    """Kernels allocate nothing, so tracing Python and numpy sees it all."""
    tracemalloc.start()
    plan(generated(512, 512, Random(0), "full", Objective.TIME))
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    print(f"\nBuilding and planning an empty 512-cell target peaks at {peak_mb:.0f} MB.")
    return [f"an empty 512-cell target takes {peak_mb:.0f} MB"] if peak_mb > MOST_MB else []


def _readiness() -> None:
    rows = []
    for method in METHODS:
        with tempfile.TemporaryDirectory() as cache:
            (cold_s, cold_mb), (warm_s, warm_mb) = (_warm_up(method, cache) for _ in range(2))
        rows.append([method, f"{cold_s:.1f}", f"{cold_mb:.0f}", f"{warm_s:.1f}", f"{warm_mb:.0f}"])
    table("A new process, up to the end of warm_up", ["Method", "Cold, s", "Cold, MB", "Cached, s", "Cached, MB"], rows)


def _warm_up(method: str, cache: str) -> list[float]:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    return json.loads(subprocess.check_output([sys.executable, "-c", WARM_UP, method], env=environment))
