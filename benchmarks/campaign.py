"""The fault campaign: python -m benchmarks.campaign [--faults 10000] [--seed 0] [--progress FILE]

Services work on generated trays while faults strike. `tests/campaign/` has the method. The seed fixes the faults and
the points aimed at. Where each lands depends on the scheduler too, and is reported as it fell.

Each shift adds a line to the progress file as it ends. A run skips the shifts that are already there, and reports on
the whole file. So a run can be taken up again, the files of several seeds joined, and `--faults 0` only reports.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import traceback
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import replace
from itertools import count, islice
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import structlog
from structlog.typing import EventDict

from tests.campaign.builds import BUILDS, Build
from tests.campaign.cycle import Place
from tests.campaign.faults import FAULTS, shuffled, spread
from tests.campaign.shift import Record, work_shift

STATES = ("aborted", "stopped", "held", "idle", "execute")
SHIFT_FAULTS = 50
OWN_PROCESS_EVERY = 11  # shifts. It shares no factor with the number of rigs, so each rig has its turn

Result = dict[str, Any]


class Order(NamedTuple):
    seed: str
    build: Build
    faults: int


def orders(faults: int, seed: int) -> Iterator[Order]:
    for number in count():
        if (left := faults - number * SHIFT_FAULTS) <= 0:
            return
        build = replace(BUILDS[(seed + number) % len(BUILDS)], own_process=(number + 1) % OWN_PROCESS_EVERY == 0)
        yield Order(f"{seed}.{number}", build, min(left, SHIFT_FAULTS))


def run_shift(order: Order) -> Result:
    """What struck, and the broken promise that ended the shift, if one did."""
    random, record, log, breach, began_s = Random(order.seed), Record(), keep_log(), None, sum(os.times()[:4])
    aims = spread(islice(shuffled(order.build, random), order.faults), order.build, random)
    with tempfile.TemporaryDirectory() as folder:
        try:
            work_shift(Path(folder), order.build, list(aims), order.seed, record)
        except Exception as error:
            breach = str(error).partition("\n")[0][:300] or repr(error)
            print(f"Shift {order.seed}:", "".join(traceback.format_exception(error)), *log, sep="\n", file=sys.stderr)
    cpu_s = round(sum(os.times()[:4]) - began_s, 1)
    return {"seed": order.seed, "rig": order.build.features, "breach": breach, "cpu_s": cpu_s, **vars(record)}


def keep_log() -> deque[EventDict]:
    """The last entries of a service in this process, to be shown with a broken promise."""
    entries: deque[EventDict] = deque(maxlen=30)

    def keep(_logger: object, _level: str, entry: EventDict) -> EventDict:
        entries.append(entry)
        raise structlog.DropEvent

    structlog.configure(processors=[structlog.processors.format_exc_info, keep])
    return entries


def print_table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print()
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(map(str, row)), "|")


def report(results: Sequence[Result]) -> None:
    struck = [blow for result in results for blow in result["struck"]]
    endings = Counter((name, state) for name, _, state in struck)
    places = Counter(place for _, place, _ in struck)
    by_kind = {fault.name: [endings[fault.name, state] for state in STATES] for fault in FAULTS}
    print_table(["Fault", "Struck", *STATES], ([name, sum(counts), *counts] for name, counts in by_kind.items()))
    print_table(["Where it fell", "Faults"], ([place, places[place]] for place in Place))
    rigs = Counter(feature for result in results for feature in result["rig"] for _ in result["struck"])
    print_table(["Rig", "Faults"], sorted(rigs.items()))
    print_table(["Commit", "Faults"], Counter(each["commit"] for each in results for _ in each["struck"]).items())
    tally = sum((Counter(result["tally"]) for result in results), Counter[str]())
    cpu_s = round(sum(result["cpu_s"] for result in results))
    print_table(["In all", ""], [("faults", len(struck)), ("CPU seconds", cpu_s), *sorted(tally.items())])
    if drags := [mm for result in results for mm in result["dragged_mm"] if mm]:
        print(f"\n{len(drags)} flips moved a tip low: median {statistics.median(drags):.1f} mm, most {max(drags)} mm")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--faults", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--at-once", type=int, default=8, help="shifts to run at a time; a shift is mostly waiting")
    parser.add_argument("--progress", type=Path, help="a file with a line of JSON for each shift")
    options = parser.parse_args()
    if options.faults < 0 or options.at_once < 1:
        parser.error("--faults must be at least 0, and --at-once at least 1.")
    path = options.progress or Path(os.devnull)
    results = [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []
    done = {result["seed"] for result in results}
    described = subprocess.run(["git", "describe", "--always", "--dirty"], capture_output=True, text=True, check=False)
    with ProcessPoolExecutor(options.at_once) as pool, path.open("a") as progress:
        due = (order for order in orders(options.faults, options.seed) if order.seed not in done)
        for shift in as_completed([pool.submit(run_shift, order) for order in due]):
            results.append(shift.result() | {"commit": described.stdout.strip()})
            print(json.dumps(results[-1]), file=progress, flush=True)
            print(f"{sum(len(result['struck']) for result in results)} faults", file=sys.stderr, flush=True)
    report(results)
    broken = [f"Shift {result['seed']}: {result['breach']}" for result in results if result["breach"]]
    print(f"\nBroken promises: {len(broken)}", *broken, sep="\n")
    sys.exit(bool(broken))


if __name__ == "__main__":
    main()
