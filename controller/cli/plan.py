"""`replanter plan` and `replanter compare`."""

import json
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from rich import box
from rich.console import Console
from rich.table import Column, Table

from controller.choices import Objective, Planner
from controller.cli.startup import loading_the_planner
from controller.files import write_text
from controller.maps import read_map_file
from controller.planning import Plan, plan_tray, warm_up
from controller.planning.drawing import draw_plan
from controller.planning.stops import in_trips
from controller.rig import Rig
from controller.trays import Cell, Grade, GradeMap


@dataclass(frozen=True)
class Pair:
    """A target and a supply tray on a rig."""

    rig: Rig
    target: GradeMap
    supply: GradeMap

    @classmethod
    def read(cls, rig: Rig, target: Path, supply: Path, target_type: str | None, supply_type: str | None) -> Self:
        return cls(rig, _read(target, rig, target_type), _read(supply, rig, supply_type))

    def plan(self, planner: Planner | None, objective: Objective | None, seed: int | None) -> Plan:
        with loading_the_planner():
            warm_up(self.rig, planner)  # so that planning_ms is planning alone
        return plan_tray(self.rig, self.target, self.supply, planner=planner, objective=objective, seed=seed)


def show_plan(pair: Pair, plan: Plan, *, gcode: Path | None, svg: Path | None, as_json: bool) -> None:
    if gcode:
        write_text(gcode, "".join(f"{line}\n" for line in plan.gcode))
    if svg:
        write_text(svg, draw_plan(pair.rig, pair.target, pair.supply, plan))
    if as_json:
        print(json.dumps(_as_json(plan)))
        return
    if plan.moves:
        simple = len(pair.rig.grippers) == 1 and not plan.pulls
        Console().print(_table_of_moves(plan) if simple else _table_of_stops(pair.rig, plan))
    pulled = f", {len(plan.pulls)} of them pulled first," if plan.pulls else ""
    print(
        f"{len(plan.moves)} of {len(pair.target.holes)} holes{pulled} in {plan.cycle_s:.1f} s, "
        f"over {plan.path_mm / 1000:.2f} m. Planned by {plan.planner} in {plan.planning_ms:.1f} ms."
    )
    if plan.unfilled:
        print(f"The supply has no seedling for {listed(plan.unfilled)}.")


def show_comparison(pair: Pair, objective: Objective | None, seed: int | None, *, as_json: bool) -> None:
    plans = [pair.plan(planner, objective, seed) for planner in Planner]
    if as_json:
        print(json.dumps({"plans": [_as_json(plan) for plan in plans]}))
        return
    figures = ("Cycle s", "Above best", "Seedlings/h", "Path m", "Planning ms")
    table = Table("Planner", *(Column(name, justify="right") for name in figures), box=box.SIMPLE_HEAD)
    best_s = min(plan.cycle_s for plan in plans)
    for plan in plans:
        rates = (f"{plan.cycle_s / best_s - 1:.1%}", f"{3600 * len(plan.moves) / plan.cycle_s:.0f}") if best_s else "--"
        table.add_row(
            plan.planner, f"{plan.cycle_s:.2f}", *rates, f"{plan.path_mm / 1000:.2f}", f"{plan.planning_ms:.1f}"
        )
    Console().print(table)
    print(f"{len(plans[0].moves)} seedlings each, planned for {plans[0].objective}.")
    if plans[0].objective is Objective.SHIFT:
        print("With shift, swarm may spend time on this tray to save more on the next. Try --objective time too.")


def listed(cells: Iterable[Cell]) -> str:
    return ", ".join(map(str, cells))


def _table_of_moves(plan: Plan) -> Table:
    table = Table(Column("Move", justify="right"), "From supply", "To target", box=box.SIMPLE_HEAD)
    for number, move in enumerate(plan.moves, start=1):
        table.add_row(str(number), str(move.pick), str(move.place))
    return table


def _table_of_stops(rig: Rig, plan: Plan) -> Table:
    grippers = rig.grippers
    # Eight full headings would not fit 80 columns.
    headings = (f"Gripper {number}" if len(grippers) < 6 or number == 1 else str(number) for number in grippers)
    table = Table(Column("Trip", justify="right"), "Stop", *headings, box=box.SIMPLE_HEAD)
    for trip, stop in in_trips(plan.stops):
        table.add_row(str(trip), stop.work, *(str(stop.cells.get(number, "")) for number in grippers))
    return table


def _read(path: Path, rig: Rig, tray_type: str | None) -> GradeMap:
    reading = read_map_file(path, rig, tray_type=tray_type)
    for note in reading.notes:
        print(f"{path}: {note}", file=sys.stderr)
    if unknown := reading.map.cells(Grade.UNKNOWN):
        print(f"{path}: unknown, and so left alone: {listed(unknown)}.", file=sys.stderr)
    return reading.map


def _as_json(plan: Plan) -> dict[str, Any]:
    return {
        "planner": plan.planner,
        "moves": [move._asdict() | {"pick": str(move.pick), "place": str(move.place)} for move in plan.moves],
        "pulls": [pull._asdict() | {"cell": str(pull.cell)} for pull in plan.pulls],
        "unfilled": [str(cell) for cell in plan.unfilled],
        "path_mm": round(plan.path_mm, 3),
        "cycle_s": round(plan.cycle_s, 3),
        "planning_ms": round(plan.planning_ms, 3),
    }
