"""What a head gives over a shift, and what the plan gives."""

from benchmarks.planning.report import table
from benchmarks.planning.shift import CELLS, TARGET_TRAYS, shift
from controller.choices import Objective, Planner
from tests.controller.planning.heads import CHUTE, head_rig, in_line

MATCHING_MM, UNMATCHED_MM = 36, 50
LEAST_PER_HOUR, LEAST_OVER_GREEDY = 2100, 1.2
WAYS = ((Planner.GREEDY, Objective.TIME), (Planner.SWARM, Objective.TIME), (Planner.SWARM, Objective.SHIFT))
SHIPPED = "4, matching"
RIGS = {
    "1": head_rig(in_line(1), lifts=False),
    **{f"{count}, matching": head_rig(in_line(count, MATCHING_MM)) for count in (2, 4, 6)},
    **{f"{count}, unmatched": head_rig(in_line(count, UNMATCHED_MM)) for count in (2, 4, 6)},
    "1, chute": head_rig(in_line(1), lifts=False, waste=CHUTE),
    "4, matching, chute": head_rig(waste=CHUTE),
    "4, matching, chute, one for waste only": head_rig(waste=CHUTE, waste_only=(4,)),
}


def run() -> list[str]:
    rates: dict[str, list[float]] = {}

    def row(name: str) -> list[str]:
        rates[name] = [3600 * count / seconds for count, seconds, _ in (shift(RIGS[name], *way) for way in WAYS)]
        return [name, *(f"{rate:,.0f}" for rate in rates[name]), f"{rates[name][-1] / rates[name][0]:.2f}"]

    headings = ["Grippers and spacing", "greedy", "swarm, time", "swarm, shift", "shift / greedy"]
    table(f"Seedlings an hour over {TARGET_TRAYS} trays of {CELLS} cells", headings, map(row, RIGS))
    greedy, _, swarm = rates[SHIPPED]
    enough = swarm >= max(LEAST_PER_HOUR, LEAST_OVER_GREEDY * greedy)
    return [] if enough else [f"four grippers fill {swarm:.0f} cells an hour, and {greedy:.0f} with greedy"]
