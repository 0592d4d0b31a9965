"""How often a detector's boxes are misread or refused: python -m benchmarks.alignment [TRAYS [SEED]]

All trays and boxes are generated. A cell is wrong if it is read as another grade than its own or `unknown`. The rig
would plant onto a "false hole", and pick nothing or a weak seedling from a "false good" cell.
"""

import cmath
import json
import math
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from random import Random

from controller.errors import BadInput
from controller.maps import read_map
from controller.rig import REFERENCE_RIG, Rig, load_rig, parse_rig
from controller.trays import Grade, GradeMap

CELL_PX = 60
REFERENCE_SHAPES = {name: (kind.rows, kind.columns) for name, kind in load_rig(None).trays.items()}
SMALL_SHAPES = {"21": (7, 3), "32": (8, 4)}
SHAPES = REFERENCE_SHAPES | SMALL_SHAPES


@dataclass(frozen=True)
class Disturbance:
    """The most of each, in cells unless named otherwise. Half of the trays have the most, and the rest any less."""

    shift: float
    turn_deg: float
    lean: float
    parallax: float  # the seedlings' height over the camera's. One seedling differs from the next by up to a tenth.
    one_way: bool = False  # every seedling has the most lean, in one direction


@dataclass(frozen=True)
class Camera:
    margin: float  # around the calibrated tray, in cells
    tray_box: bool = False  # in place of corners_px


AGAINST_ITS_STOPS = Disturbance(0.15, 0.7, 1 / 4, 0.03)
MOVED = Disturbance(0.9, 3.0, 1 / 3, 0.08)
LEANING_ONE_WAY = replace(MOVED, one_way=True)
CAMERAS = {"wide view": Camera(2), "no margin": Camera(0), "tray's box": Camera(2, tray_box=True)}

Seen = tuple[str, complex, float]  # a box's class, its centre from the tray's middle, and its width, in cells


@cache
def rig_for(tray_type: str, camera: Camera) -> Rig:
    rows, columns = SHAPES[tray_type]
    near, right, bottom = (CELL_PX * (camera.margin + cells) for cells in (0, columns, rows))
    corners = (
        "" if camera.tray_box else f"corners_px = {[[near, near], [right, near], [right, bottom], [near, bottom]]}"
    )
    sections = (
        f'[camera]\nimage_px = {[round(right + near), round(bottom + near)]}\n{corners}\n[detector]\nno_box = "empty"'
    )
    if tray_type in SMALL_SHAPES:
        sections += f"\n[trays.{tray_type}]\nrows = {rows}\ncolumns = {columns}"
        for role, x in (("supply", -640), ("target", -310)):
            ends = f"row_end_mm = {[x + 60 * (columns - 1), -60]}, column_end_mm = {[x, -60 * rows]}"
            sections += f"\n{role} = {{ a1_mm = {[x, -60]}, {ends} }}"
    return parse_rig(f"{REFERENCE_RIG.read_text()}\n{sections}", "benchmark")


def upright_boxes(tray: GradeMap) -> list[Seen]:
    middle = complex(tray.columns - 1, tray.rows - 1) / 2
    return [(grade, complex(column, row) - middle, 0.7) for (row, column), grade in tray.items()]


def photograph(boxes: list[Seen], tray_type: str, most: Disturbance, camera: Camera, random: Random) -> bytes:
    """As Ultralytics' JSON. A box is cut at the image's edge, and is lost if its centre is beyond it."""
    rows, columns = SHAPES[tray_type]
    share = random.choice([lambda: 1.0, random.random])
    shift = cmath.rect(most.shift * share(), random.choice([random.uniform(0, 4), random.randrange(4)]) * math.pi / 2)
    turn = cmath.rect(1, math.radians(random.choice([-1, 1]) * most.turn_deg * share()))
    # Under a camera with no margin, parallax would put the outer seedlings of every tray out of view.
    height = 0 if camera.margin == 0 and most is AGAINST_ITS_STOPS else most.parallax * share()
    to_the_light = random.uniform(0, math.tau)
    lean = random.choice([
        lambda: complex(random.uniform(-1, 1), random.uniform(-1, 1)),
        lambda: cmath.rect(1, random.uniform(0, math.tau)),
        lambda: cmath.rect(random.random(), random.uniform(0, math.tau)),
        lambda: cmath.rect(random.uniform(0.5, 1), to_the_light),
    ])  # fmt: skip
    if most.one_way:
        way = random.choice([cmath.rect(1, to_the_light), shift / abs(shift), (1 + 1j) * 1j ** random.randrange(4)])
    half = complex(columns, rows) / 2 + camera.margin * (1 + 1j)
    found = []
    for label, centre, width in boxes:
        spread = 1.0
        if label != Grade.EMPTY:
            centre += most.lean * (way if most.one_way else lean())
            spread /= 1 - height * random.uniform(0.9, 1.1)
        centre = (centre * turn + shift) * spread
        if abs(centre.real) < half.real and abs(centre.imag) < half.imag:
            found.append((label, centre, complex(width, width) / 2))
    if camera.tray_box:
        corners = [complex(columns, side * rows) / 2 * turn for side in (-1, 1)]
        found.append(("tray", shift, complex(max(abs(c.real) for c in corners), max(abs(c.imag) for c in corners))))
    items = []
    for label, centre, reach in found:
        start, end = CELL_PX * (centre - reach + half), CELL_PX * (centre + reach + half)
        right, bottom = min(end.real, 2 * CELL_PX * half.real), min(end.imag, 2 * CELL_PX * half.imag)
        box = {"x1": max(start.real, 0), "y1": max(start.imag, 0), "x2": right, "y2": bottom}
        items.append({"name": label, "confidence": random.uniform(0.6, 0.99), "box": box})
    return json.dumps(sorted(items, key=lambda item: -item["confidence"])).encode()


def outcome(
    tray: GradeMap, boxes: list[Seen], most: Disturbance, camera: Camera, empty_class: bool, random: Random
) -> Counter[str]:
    boxes = [box for box in boxes if empty_class or box[0] != Grade.EMPTY]
    data = photograph(boxes, tray.tray_type, most, camera, random)
    try:
        read = read_map(data, rig_for(tray.tray_type, camera), source="benchmark", tray_type=tray.tray_type).map
    except BadInput:
        return Counter(trays=1, refused=1)
    wrong = [read[cell] for cell, grade in tray.items() if read[cell] not in (grade, Grade.UNKNOWN)]
    return Counter(
        trays=1,
        cells=tray.rows * tray.columns,
        unknown=read.count(Grade.UNKNOWN),
        wrong=len(wrong),
        false_hole=int(any(grade is not Grade.GOOD for grade in wrong)),
        false_good=int(Grade.GOOD in wrong),
        usable=sum(read[cell] is Grade.GOOD for cell in tray.seedlings),
    )


def grown(name: str, random: Random, most_empty: float = 0.2) -> GradeMap:
    """At least 5% of the cells are empty, and 3% are weak."""
    rows, columns = SHAPES[name]
    shares = {Grade.EMPTY: (empty := random.uniform(0.05, most_empty)), Grade.WEAK: 0.03, Grade.GOOD: 0.97 - empty}
    return GradeMap(name, tuple(tuple(random.choices([*shares], [*shares.values()], k=columns)) for _ in range(rows)))


def half_used(name: str, random: Random) -> GradeMap:
    tray = grown(name, random)
    return _with_only(tray, round(random.uniform(0.35, 0.65) * tray.rows * tray.columns), random, scattered=False)


def nearly_used(name: str, random: Random) -> GradeMap:
    return _with_only(grown(name, random), random.randint(1, 15), random, scattered=random.random() < 0.5)


def sparse(name: str, random: Random) -> GradeMap:
    tray = grown(name, random)
    return _with_only(tray, min(random.randint(16, 47), len(tray.seedlings) * 2 // 3), random, scattered=True)


def _with_only(tray: GradeMap, count: int, random: Random, *, scattered: bool) -> GradeMap:
    """So many plants are left. The others were taken at random, or a row or a column at a time from one side."""
    plants = [cell for cell, grade in tray.items() if grade is not Grade.EMPTY]
    axis = random.randrange(2)
    plants.sort(key=lambda cell: cell[axis], reverse=random.random() < 0.5)
    left = set(random.sample(plants, count) if scattered else plants[:count])
    rows = (enumerate(line) for line in tray.grades)
    grades = (tuple(grade if (r, c) in left else Grade.EMPTY for c, grade in row) for r, row in enumerate(rows))
    return GradeMap(tray.tray_type, tuple(grades))


@dataclass(frozen=True)
class Case:
    most: Disturbance
    make: Callable[[str, Random], GradeMap] = grown
    types: tuple[str, ...] = tuple(REFERENCE_SHAPES)  # taken in turn
    empty_class: tuple[bool, ...] = (False,)


CASES = {
    "against its stops": Case(AGAINST_ITS_STOPS, empty_class=(False, True)),
    "moved": Case(MOVED, empty_class=(False, True)),
    "small, one-way lean": Case(
        LEANING_ONE_WAY, partial(grown, most_empty=0.4), types=("21", "32", "50", "72"), empty_class=(False, True)
    ),
    "half used, at stops": Case(AGAINST_ITS_STOPS, half_used),
    "half used, moved": Case(MOVED, half_used),
    "sparse, moved": Case(MOVED, sparse),
    "nearly used, at stops": Case(AGAINST_ITS_STOPS, nearly_used),
    "nearly used, moved": Case(MOVED, nearly_used),
}


def tally(trays: int, case: Case, camera: Camera, empty_class: bool = False, seed: int = 0) -> Counter[str]:
    random, total = Random(seed), Counter[str]()
    for number in range(trays):
        tray = case.make(case.types[number % len(case.types)], random)
        total += outcome(tray, upright_boxes(tray), case.most, camera, empty_class, random)
        total["seedlings"] += len(tray.seedlings)
    return total


def main() -> None:
    trays = int(sys.argv[1]) if sys.argv[1:] else 700
    seeds = Random(int(sys.argv[2]) if sys.argv[2:] else 0)
    print("False holes, false good and refused are shares of the trays. Usable is a share of all good seedlings.")
    headings = ("false hole", "false good", "refused", "unknown", "usable")
    print(f"{'tray':<23}{'camera':<12}{'empty class':<12}{''.join(f'{heading:>11}' for heading in headings)}")
    for name, case in CASES.items():
        for camera, empty_class in product(CAMERAS, case.empty_class):
            total = tally(trays, case, CAMERAS[camera], empty_class, seeds.getrandbits(32))
            shares = [total[key] / trays for key in ("false_hole", "false_good", "refused")]
            shares += [total["unknown"] / max(total["cells"], 1), total["usable"] / total["seedlings"]]
            row = f"{name:<23}{camera:<12}{'yes' if empty_class else 'no':<12}"
            print(row + "".join(f"{share:11.2%}" for share in shares), flush=True)


if __name__ == "__main__":
    main()
