"""Generated trays for the simulated line."""

from collections.abc import Iterator
from itertools import count
from random import Random

from controller.line.simulator.conveyor import LineTray
from controller.rig import Rig
from controller.trays import Role, generate

HOLE_SHARE = (0.05, 0.20)
USUAL_CELLS = 105


def generated_trays(rig: Rig, role: Role, prefix: str = "generated", seed: int = 0) -> Iterator[LineTray]:
    """Without end, of the type nearest to 105 cells that the station takes, with 5 to 20% of holes."""
    random = Random(f"{role} {seed}")
    types = [(name, shape) for name, shape in rig.trays.items() if role in shape.roles]
    if not types:
        return
    name, shape = min(types, key=lambda each: abs(each[1].rows * each[1].columns - USUAL_CELLS))
    for number in count(1):
        holes = round(shape.rows * shape.columns * random.uniform(*HOLE_SHARE))
        grades = generate(name, shape.rows, shape.columns, holes, random)
        yield LineTray(f"{prefix}-{role[0].upper()}{number}", role, grades)
