"""Flips each bit of one transfer's lines in turn, on the simulated board.

python -m benchmarks.flipped_bits
"""

import logging
import sys

import structlog

from tests.drivers.grbl.flips import every_flip, transfer
from tests.drivers.grbl.harness import MECHANICS, head

RIGS = {"One gripper, Grbl": MECHANICS, "A head, grblHAL": head("grblhal"), "A head, FluidNC, echoing": head("fluidnc")}


def main() -> int:
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.ERROR))
    print("| Rig | Flips | Harmless | Reported | Neither, or wrongly confirmed | Longest drag |\n" + "| --- " * 6 + "|")
    failures = 0
    for name, mechanics in RIGS.items():
        outcomes = [transfer(mechanics, byte, bit) for byte, bit in every_flip(mechanics)]
        wrong = sum(not each.is_acceptable for each in outcomes)
        reported = sum(each.is_acceptable and each.reported for each in outcomes)
        drag_mm, harmless = max(each.dragged_mm for each in outcomes), len(outcomes) - reported - wrong
        print(f"| {name} | {len(outcomes):,} | {harmless:,} | {reported:,} | {wrong} | {drag_mm:.1f} mm |", flush=True)
        failures += wrong
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
