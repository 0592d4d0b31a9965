"""Rerun every planning benchmark, or the parts that are named. Exits with 1 if a target is missed."""

import argparse
import sys
import time
from importlib import import_module

import planners

ONE_GRIPPER = ("shift", "quality", "speed", "paper", "ablation", "solver")
PARTS = (*ONE_GRIPPER, "heads.shift", "heads.quality", "heads.ablation", "heads.speed")


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.planning", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)}")
    parts = parser.parse_args().parts or PARTS
    for part in set(parts) - set(PARTS):
        parser.error(f"{part!r} is not a part. Choose from {', '.join(PARTS)}.")
    for method in planners.METHODS if set(parts) & set(ONE_GRIPPER) else ():
        planners.warm_up(method)
    missed = []
    for part in parts:
        began = time.process_time()
        missed += import_module(f"benchmarks.planning.{part}").run() or []
        print(f"\n{part} took {time.process_time() - began:.0f} s of CPU time.", file=sys.stderr)
    for target in missed:
        print(f"MISSED: {target}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
