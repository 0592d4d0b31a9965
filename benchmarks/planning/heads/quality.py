"""How near `swarm` comes to the best known times, and to its own longest searches on other heads."""

import numpy as np

from benchmarks.planning.heads.cases import Pair, pairs, problem_of
from benchmarks.planning.report import table
from controller.choices import Objective, Planner
from controller.planning import plan_tray
from controller.rig import Rig
from planners.head.search.swarm import solve
from tests.controller.planning.heads import CHUTE, head_rig, in_line, listed_problems

PROBLEMS, SEEDS = 12, 5
LONG_EFFORT = 20
MOST_MEAN, MOST_WORST = 0.3, 2.0
OTHERS = {
    "4": (head_rig(), 105),
    "4, 72 cells at 45 mm": (head_rig(in_line(4, 45)), 72),
    "4, short reach": (head_rig(y_mm=(-575, -120)), 105),
    "4 in two rows": (head_rig([(0, 0), (0, 36), (40, 0), (40, 36)]), 105),
    "4, unmatched": (head_rig(in_line(4, 50)), 105),
    "6": (head_rig(in_line(6)), 105),
    "4, pulling half the holes": (head_rig(waste=CHUTE), 105),
    "4, pulling every hole": (head_rig(waste=CHUTE | {"pull": ["weak", "empty"]}), 105),
}


def run() -> list[str]:
    rig, listed = head_rig(), listed_problems()
    trays, best = [(target, supply) for target, supply, *_ in listed], np.array([known_s for *_, known_s, _ in listed])
    swarm, greedy = _seconds(rig, trays)
    rows = [_row("four-grippers.jsonl", swarm, greedy, best)]
    above = 100 * (swarm / best - 1)
    for name, (rig, cells) in OTHERS.items():
        trays = pairs(name, cells, PROBLEMS)
        swarm, greedy = _seconds(rig, trays)
        long = [solve(problem_of(rig, *pair), SEEDS, effort=LONG_EFFORT)[1] for pair in trays]
        rows.append(_row(name, swarm, greedy, np.minimum(long, swarm.min(axis=0))))
    table("Percent above the best known time", ["Set", "Problems", "swarm, mean", "swarm, worst", "greedy"], rows)
    beaten = (above.max(axis=0) < -0.01).sum()
    print(f"\nWith every seed, swarm beats {beaten} of the listed times, by up to {-above.min():.1f}%.")
    enough = above.mean() <= MOST_MEAN and above.max() <= MOST_WORST
    return [] if enough else [f"swarm is {above.mean():.2f}% above the listed times, and at worst {above.max():.2f}%"]


def _seconds(rig: Rig, trays: list[Pair]) -> tuple[np.ndarray, np.ndarray]:
    """`swarm`'s by seed and problem, and `greedy`'s by problem."""
    ways = [*((Planner.SWARM, seed) for seed in range(SEEDS)), (Planner.GREEDY, 0)]
    *swarm, greedy = (
        [plan_tray(rig, *pair, planner=planner, objective=Objective.TIME, seed=seed).cycle_s for pair in trays]
        for planner, seed in ways
    )
    return np.array(swarm), np.array(greedy)


def _row(name: str, swarm: np.ndarray, greedy: np.ndarray, best: np.ndarray) -> list[object]:
    above = 100 * (swarm / best - 1)
    return [name, len(best), f"{above.mean():+.2f}", f"{above.max():+.2f}", f"{100 * (greedy / best - 1).mean():+.1f}"]
