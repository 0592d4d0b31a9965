"""How often a detector's boxes are misread on a tray that has moved: python -m benchmarks.alignment [TRAYS]

All trays and boxes are generated. A cell is wrong if a seedling is read as another grade, or a hole as a seedling.
"""

import cmath
import json
import math
import sys
from collections import Counter
from dataclasses import dataclass
from functools import cache
from itertools import product
from random import Random

from controller.errors import BadInput
from controller.maps import read_map
from controller.rig import REFERENCE_RIG, Rig, load_rig, parse_rig
from controller.trays import Grade, GradeMap

CELL_PX = 60
SHAPES = {name: (kind.rows, kind.columns) for name, kind in load_rig(None).trays.items()}


@dataclass(frozen=True)
class Disturbance:
    """The most of each, in cells unless named otherwise. Half of the trays have the most, and the rest any less."""

    shift: float
    turn_deg: float
    lean: float
    parallax: float  # the seedlings' height over the camera's. One seedling differs from the next by up to a tenth.


@dataclass(frozen=True)
class Camera:
    margin: float  # around the calibrated tray, in cells
    tray_box: bool = False  # in place of corners_px


AGAINST_ITS_STOPS = Disturbance(0.15, 0.7, 1 / 4, 0.03)
MOVED = Disturbance(0.9, 3.0, 1 / 3, 0.08)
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
    half = complex(columns, rows) / 2 + camera.margin * (1 + 1j)
    found = []
    for label, centre, width in boxes:
        spread = 1.0
        if label != Grade.EMPTY:
            centre += most.lean * lean()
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
    wrong = sum(read[cell] not in (grade, Grade.UNKNOWN) for cell, grade in tray.items())
    return Counter(trays=1, cells=tray.rows * tray.columns, wrong=wrong, unknown=read.count(Grade.UNKNOWN))


def tally(trays: int, most: Disturbance, camera: Camera, empty_class: bool, seed: int = 0) -> Counter[str]:
    """The reference rig's types in turn. 5 to 20% of the cells are empty, and 3% are weak."""
    random, total = Random(seed), Counter[str]()
    for number in range(trays):
        name, (rows, columns) = list(SHAPES.items())[number % len(SHAPES)]
        shares = {Grade.EMPTY: (empty := random.uniform(0.05, 0.2)), Grade.WEAK: 0.03, Grade.GOOD: 0.97 - empty}
        tray = GradeMap(
            name, tuple(tuple(random.choices([*shares], [*shares.values()], k=columns)) for _ in range(rows))
        )
        total += outcome(tray, upright_boxes(tray), most, camera, empty_class, random)
    return total


def main() -> None:
    trays = int(sys.argv[1]) if sys.argv[1:] else 1400
    print(f"{'tray':<19}{'camera':<12}{'empty class':<13}{'wrong cells':>11}{'refused':>9}{'unknown':>9}")
    conditions = {"against its stops": AGAINST_ITS_STOPS, "moved": MOVED}
    for seed, (condition, camera, empty_class) in enumerate(product(conditions, CAMERAS, (False, True))):
        total = tally(trays, conditions[condition], CAMERAS[camera], empty_class, seed)
        refused, unknown = total["refused"] / trays, total["unknown"] / max(total["cells"], 1)
        row = f"{condition:<19}{camera:<12}{'yes' if empty_class else 'no':<13}"
        print(f"{row}{total['wrong']:11}{refused:9.2%}{unknown:9.2%}", flush=True)


if __name__ == "__main__":
    main()
