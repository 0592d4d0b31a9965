"""Signs that a list's running numbers count a detector's boxes, under headings that we do not know."""

import re
from itertools import combinations, pairwise, permutations, takewhile

from controller.errors import quoted
from controller.maps.flaws import Objection, some
from controller.maps.labels import is_number
from controller.maps.tables.coordinates import squeezed
from controller.maps.tables.headings import Columns, is_cell_heading
from controller.maps.tables.table import Table
from controller.rig.vision import label_key
from controller.trays import Cell

_OF_BOXES = re.compile(r"^det|track|object|box|instance|rank|pred|annot|目标|检测")
_MEASURE = re.compile(r"height|area|leaf|leaves|stem|diam|length|green|ndvi|colou?r|weight|time|面积|株高|叶|茎")
_SEVERAL_NUMBERS = re.compile(r"[\[({].{0,40}?(…|\d[^\d.]{1,20}\d)|\d[\d.]*([ ,;]+\d[\d.]*){3}")
_TWO_NUMBERS = re.compile(r"\D*+(\d++(?:\.\d+)?+)(?!:)\D++(\d++(?:\.\d+)?+)\D*")  # not a time
_BY_CHANCE = 30  # fewer lines may fall into an order by chance
_MOST_COLUMNS = 8
# Two unrelated columns put a line in about two thirds of a tray's cells. Positions put one in nearly all.
_LATTICE = 0.84


def check_numbering(table: Table, columns: Columns, others: dict[int, dict[int, str]], cells: list[Cell]) -> None:
    """`others` holds the other columns by line, and `cells` says where each line was read to be."""
    heading = columns.heading(columns.cell or 0)
    if columns.header is None or len(cells) < _BY_CHANCE:
        return
    order = sorted(range(len(cells)), key=cells.__getitem__)
    full = {columns.heading(at): values for at, values in others.items() if 2 * len(values) > len(cells)}
    numbers = {
        name: [float(label_key(values[at])) for at in order]
        for name, values in full.items()
        if len(values) == len(cells) and all(map(is_number, values.values())) and len(set(values.values())) > 2
    }
    unknown = [name for name in numbers if name and not _MEASURE.search(name.lower())]
    signs = [name for name in unknown if _is_falling_confidence(numbers[name])]
    shape = max(cells).row + 1, max(cells).column + 1
    for pair in combinations(unknown[:_MOST_COLUMNS], 2):
        signs += pair * _is_another_lattice([numbers[name] for name in pair], *shape)
    for name, values in list(full.items())[:_MOST_COLUMNS]:
        if (points := _points(values, order)) and not _MEASURE.search(name.lower()):
            signs += [name] * _is_another_lattice(points, *shape)
    if not is_cell_heading(heading):
        signs += [name for name, values in full.items() if _SEVERAL_NUMBERS.match(next(iter(values.values())))]
        signs += unknown * (len(unknown) >= 4) + [heading] * bool(_OF_BOXES.search(squeezed(heading)))
    if signs:
        raise Objection(
            table.place(columns.header),
            f"with {some([*map(quoted, dict.fromkeys(signs))], 4)}, these look like a detector's boxes, so "
            f"{quoted(heading)} need not count cells. Name the cells, as A1, or head the boxes xmin, ymin, xmax, ymax.",
        )


def _points(values: dict[int, str], order: list[int]) -> list[list[float]]:
    """A column with two numbers on each line, such as `120 340` or `x=120 y=340`, as two columns."""
    found = list(takewhile(bool, (_TWO_NUMBERS.fullmatch(values.get(at, "")[:100]) for at in order)))
    if len(found) < len(order):
        return []
    pair = [[float(match[side]) for match in found if match] for side in (1, 2)]
    return pair if all(len(set(numbers)) > 2 for numbers in pair) else []


def _is_falling_confidence(numbers: list[float]) -> bool:
    return (
        numbers[0] <= 100
        and numbers[-1] > 0
        and len(set(numbers)) > len(numbers) / 5
        and all(first >= second for first, second in pairwise(numbers))
    )


def _is_another_lattice(pair: list[list[float]], rows: int, columns: int) -> bool:
    """Whether two columns place the lines as a tray's cells lie, but not in the cells that were read."""
    for down, across in permutations(pair):
        places = list(zip(_groups(down, rows), _groups(across, columns), strict=True))
        if min(rows, columns) > 2 and len(set(places)) > _LATTICE * len(places):
            # Either axis may run backwards.
            agreeing = sum(
                at // columns in (row, rows - 1 - row) and at % columns in (column, columns - 1 - column)
                for at, (row, column) in enumerate(places)
            )
            return agreeing < 0.7 * len(places)
    return False


def _groups(numbers: list[float], count: int) -> list[int]:
    """For each number, which of so many equal groups it falls into by size."""
    groups = [0] * len(numbers)
    for rank, at in enumerate(sorted(range(len(numbers)), key=numbers.__getitem__)):
        groups[at] = rank * count // len(numbers)
    return groups
