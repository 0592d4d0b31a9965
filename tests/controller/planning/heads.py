"""Rigs with any head, generated situations on them, and a replay of stops that shares no code with the planners."""

import cmath
import json
import math
import tomllib
from itertools import combinations
from pathlib import Path

from controller.planning import Pose, Start, Work
from controller.rig import REFERENCE_RIG, Rig
from controller.trays import Cell, Grade, GradeMap, Role
from drivers.motion import Position

SHIPPED = tomllib.loads(REFERENCE_RIG.with_name("four-grippers.toml").read_text())
CHUTE = {"centre_mm": [-355, -300], "size_mm": [40, 480]}
LETTERS = {"g": Grade.GOOD, "e": Grade.EMPTY, "w": Grade.WEAK, "u": Grade.UNKNOWN}


def in_line(count, spacing_mm=36):
    return [(0, spacing_mm * index) for index in range(count)]


def head_rig(offsets=None, *, waste_only=(), lifts=True, y_mm=(-1000, 300), head=None, **sections):
    """The shipped rig of four grippers with another head, room for it to move, and other sections."""
    grippers = [
        {"offset_mm": offset, "grip": f"aux{2 * index}", "waste_only": index + 1 in waste_only}
        | ({"lift": f"aux{2 * index + 1}"} if lifts else {})
        for index, offset in enumerate(offsets or in_line(4))
    ]
    x, y = ({"min_mm": low, "max_mm": high} for low, high in ((-900, 100), y_mm))
    axes = SHIPPED["axes"] | {"x": SHIPPED["axes"]["x"] | x, "y": SHIPPED["axes"]["y"] | y}
    table = {key: value for key, value in SHIPPED.items() if key != "waste"}
    table |= {"axes": axes, "head": SHIPPED["head"] | {"grippers": grippers} | (head or {})}
    return Rig.model_validate(table | {key: value for key, value in sections.items() if value is not None})


def small_trays(rows, columns, turn_deg=0.0):
    """The section for one type of tray, "small", whose cells are 36 mm apart."""
    turn = cmath.rect(36, math.radians(turn_deg))

    def corners(a1):
        points = a1, a1 + (columns - 1) * turn, a1 - 1j * (rows - 1) * turn
        return {
            key: [at.real, at.imag] for key, at in zip(("a1_mm", "row_end_mm", "column_end_mm"), points, strict=True)
        }

    stations = {"supply": corners(-600 - 200j), "target": corners(-280 - 200j)}
    return {"small": {"rows": rows, "columns": columns} | stations}


def tray(words, tray_type="105"):
    return GradeMap(tray_type, tuple(tuple(LETTERS[letter] for letter in word) for word in words))


def listed_problems():
    """Generated pairs of trays for the shipped rig, with the best time that long annealing found and `greedy`'s."""
    lines = (Path(__file__).parents[2] / "data" / "four-grippers.jsonl").read_text().splitlines()
    rows = [json.loads(line) for line in lines]
    return [(tray(row["target"]), tray(row["supply"]), row["best_known_s"], row["greedy_s"]) for row in rows]


def any_situation(random, rows=5, columns=3, most_holes=15, most_seedlings=15):
    """A rig, a target, a supply and a start: any head, often with a chute, a short reach or something in hand."""
    count = random.choice([1, 2, 2, 3, 4])
    two_rows = [(36 * (index % 2), 36 * (index // 2)) for index in range(count)]
    offsets = random.choice([in_line(count), in_line(count), in_line(count, 45), two_rows])
    waste = random.choice([None, CHUTE, CHUTE | {"pull": ["weak", "empty"]}, CHUTE | {"size_mm": [40, 60]}])
    waste_only = (count,) if waste and count > 1 and random.random() < 0.3 else ()
    narrow = not waste_only and offsets[-1][1] and random.random() < 0.5
    rig = head_rig(
        offsets,
        waste_only=waste_only,
        lifts=count > 1 or random.random() < 0.5,
        # Only the first gripper then reaches the last row, and only the last one row A.
        y_mm=(-205 - 36 * (rows - 1), -195 - min(offsets[-1][1], 36 * (rows // 2))) if narrow else (-1000, 300),
        head={"lower_s": random.choice([0.2, 0.62]), "raise_s": random.choice([0.2, 0.43])},
        waste=waste
        and waste | {"centre_mm": [-355, -195 - 18 * (rows - 1)]} | ({"size_mm": [40, 480]} if narrow else {}),
        trays=small_trays(rows, columns, 0 if narrow else random.choice([0, 0, 0.9])),
        park={"at_mm": [-660, -200 - 36 * (rows - 1)]},
        speeds=random.choice([{}, {}, {"carry_mm_s": 250, "plunge_mm_s": 120}]),
        heights=SHIPPED["heights"] | {"place_mm": random.choice([-120, -110])},
    )
    target = _scattered(random, rows, columns, "g", "ew", random.randint(0, most_holes))
    supply = _scattered(random, rows, columns, "e", "g", random.randint(0, most_seedlings))
    return rig, target, supply, _any_start(random, rig, target) if random.random() < 0.6 else Start(Pose(rig.parked))


def _scattered(random, rows, columns, most, some, count):
    letters = [random.choice(some) for _ in range(count)] + [most] * (rows * columns - count)
    random.shuffle(letters)
    return tray([letters[row * columns : (row + 1) * columns] for row in range(rows)], "small")


def _any_start(random, rig, target):
    seedlings = {number: Cell(50, number) for number in rig.planters if random.random() < 0.5}
    carriers = [number for number in rig.pullers if number not in seedlings and random.random() < 0.3]
    waste = dict(zip(carriers, target.holes, strict=False))
    lowered = frozenset(number for number, each in rig.grippers.items() if each.lift and random.random() < 0.5)
    position = Position(random.uniform(-600, -200), rig.parked.y_mm, random.choice([-60, -80, -2]))
    cleared = frozenset(hole for hole in target.holes if random.random() < 0.15)
    out_of_use = frozenset(number for number in rig.grippers if random.random() < 0.15)
    return Start(Pose(position, lowered, frozenset(seedlings | waste)), seedlings, waste, cleared, out_of_use)


def plugged_holes(rig, target, start):
    return set(target.cells(*rig.pulled_grades)) - start.cleared - set(start.waste.values())


def replay(rig, target, supply, start, stops):
    """Carry the stops out, asserting every rule. Returns how many seedlings were planted: from the hand, and in all."""
    seedlings, holes, plugged = set(supply.seedlings), set(target.holes), plugged_holes(rig, target, start)
    held = dict.fromkeys(start.seedlings, "at the start") | dict(start.waste)
    pulled, from_the_hand = set(), 0
    for stop in stops:
        assert stop.cells
        assert rig.out_of_reach(stop.at) is None
        _assert_above_its_work(rig, stop, supply if stop.work is Work.PICK else target)
        for gripper, cell in stop.cells.items():
            if stop.work.closes:
                assert gripper not in held
                assert gripper not in start.out_of_use
                assert gripper in (rig.planters if stop.work is Work.PICK else rig.pullers)
                (seedlings if stop.work is Work.PICK else plugged).remove(cell)
                held[gripper] = "picked" if stop.work is Work.PICK else cell
                pulled |= {cell} if stop.work is Work.PULL else set()
            elif stop.work is Work.PLACE:
                assert cell not in plugged
                holes.remove(cell)
                from_the_hand += {"at the start": 1, "picked": 0}[held.pop(gripper)]
            else:
                assert held.pop(gripper) == cell
    assert set(held.values()) <= {"at the start"}
    assert not pulled & holes
    return from_the_hand, len(target.holes) - len(holes)


def _assert_above_its_work(rig, stop, grades):
    if stop.work is Work.DISCARD:
        for gripper in stop.cells:
            for value, (low, high) in zip(rig.tip(stop.at, gripper), rig.waste.drop_zone_mm, strict=True):
                assert low - 0.001 <= value <= high + 0.001
        return
    grid = rig.grid(grades, Role.SUPPLY if stop.work is Work.PICK else Role.TARGET)
    needed = [rig.head_over(grid.centre(cell), gripper) for gripper, cell in stop.cells.items()]
    assert all(math.dist(a, b) <= rig.head.tolerance_mm + 0.002 for a, b in combinations([stop.at, *needed], 2))
    assert len(needed) > 1 or needed == [stop.at]
