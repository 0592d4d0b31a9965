"""A shift: 100 target trays, with every supply tray used to its last seedling."""

from random import Random

from benchmarks.planning.cases import RIG, half_weak, rig_with, tray, usual_holes
from benchmarks.planning.report import COLOURS, plot, table
from controller.choices import Objective, Planner
from controller.planning import plan_tray
from controller.rig import Rig
from controller.trays import Grade

TARGET_TRAYS = 100
CELLS = 105


def run() -> None:
    one_height = rig_with("heights", clear_empty_mm=RIG.heights.clear_loaded_mm)
    by_rows = rig_with("planning", fixed={"scan": "rows"})
    setups = {
        "swarm, time (the default)": (RIG, Planner.SWARM, Objective.TIME),
        "swarm, distance": (RIG, Planner.SWARM, Objective.DISTANCE),
        "greedy, time": (RIG, Planner.GREEDY, Objective.TIME),
        "ga, time": (RIG, Planner.GA, Objective.TIME),
        "pso, time": (RIG, Planner.PSO, Objective.TIME),
        "pso, distance": (RIG, Planner.PSO, Objective.DISTANCE),
        "fixed, by columns": (RIG, Planner.FIXED, Objective.DISTANCE),
        "fixed, by rows": (by_rows, Planner.FIXED, Objective.DISTANCE),
        "pso, distance, one height (the paper's method)": (one_height, Planner.PSO, Objective.DISTANCE),
    }
    shifts = {name: shift(*setup) for name, setup in setups.items()}
    rates = {name: 3600 * seedlings / seconds for name, (seedlings, seconds, _) in shifts.items()}
    *_, papers = rates.values()
    table(
        f"A shift of {TARGET_TRAYS} trays of {CELLS} cells",
        ["Planner and objective", "Seedlings", "Seedlings an hour", "Against the paper's", "Metres"],
        (
            [name, seedlings, f"{rates[name]:,.0f}", f"{rates[name] / papers - 1:+.1%}", f"{metres:,.0f}"]
            for name, (seedlings, _, metres) in shifts.items()
        ),
    )
    with plot("shift", 1) as (axes,):
        colours = [COLOURS[planner] for _, planner, _ in setups.values()]
        axes.bar_label(axes.barh(list(rates), list(rates.values()), color=colours), fmt="%.0f", padding=3)
        axes.set(xlabel="seedlings an hour")
        axes.invert_yaxis()


def shift(rig: Rig, planner: Planner, objective: Objective) -> tuple[int, float, float]:
    """Seedlings, seconds and metres. The head parks for each change of tray, which itself is not counted."""
    targets, supplies = Random("targets"), Random("supplies")
    supply = tray(CELLS, CELLS, Random(0))
    seedlings, seconds, metres = 0, 0.0, 0.0
    for _ in range(TARGET_TRAYS):
        target = half_weak(tray(CELLS, usual_holes(CELLS, targets), targets))
        while target.holes:
            if not supply.seedlings:
                supply = tray(CELLS, usual_holes(CELLS, supplies), supplies)
            plan = plan_tray(rig, target, supply, planner=planner, objective=objective)
            for move in plan.moves:
                supply, target = supply.regraded(move.pick, Grade.EMPTY), target.regraded(move.place, Grade.GOOD)
            seedlings += len(plan.moves)
            seconds += plan.cycle_s
            metres += plan.path_mm / 1000
    return seedlings, seconds, metres
