"""Finds the columns of a table that has a line for each cell."""

import re
from dataclasses import dataclass
from functools import lru_cache

from controller.errors import quoted
from controller.maps.context import Context
from controller.maps.flaws import Flaw, some
from controller.maps.labels import is_code, is_number, whole_number
from controller.maps.tables.axes import COLUMN_WORDS, ROW_WORDS, look_like_labels, mark
from controller.maps.tables.table import Line, Table
from controller.rig.vision import label_key

_GRADE = {"grade", "grades", "等级", "苗级", "级别", "分级"}
_VERDICT = {"label", "status", "state", "quality", "result", "value", "状态", "结果", "质量", "标签", "苗情"}
_CLASS = {"class", "category", "类别", "分类"}
# For each part, the headings that surely mean it, then those that do if nothing better is there.
_HEADINGS = {
    "grade": (_GRADE, _VERDICT | _CLASS),
    "cell": (
        {"cell", "cells", "well", "hole", "position", "穴位", "穴孔", "穴号", "孔位", "孔号", "位置", "单元格"},
        {"number", "no", "nr", "num", "#", "id", "index", "idx", "name", "编号", "序号"},
    ),
    "row": (ROW_WORDS,),
    "column": (COLUMN_WORDS,),
}
_ANY_HEADING = {word for ranks in _HEADINGS.values() for rank in ranks for word in rank}
_FRILLS = re.compile(r"^(seedling|plant) ?| ?\(.*|(?<=\w\w\w) ?(name|number|no|id|index|idx|letter)$")
_CELL_NAME = re.compile(r"([a-z]{1,2})[ -]?([0-9]{1,4})")
_DEEPEST_HEADER = 30


@dataclass(frozen=True)
class Columns:
    body: list[Line]
    grade: int
    cell: int | None = None  # a name or a running number
    row: int | None = None
    column: int | None = None
    header: Line | None = None

    def heading(self, column: int) -> str:
        return self.header.at(column) if self.header else ""


def means_good_by_one(heading: str) -> bool:
    """Under `class` or `is_empty`, a 1 need not be good. A blank or a number, as pandas writes, says nothing."""
    return is_number(heading) or _word(heading) in _GRADE | _VERDICT | {"", "good", "healthy", "qualified", "合格"}


def is_cell_heading(heading: str) -> bool:
    """Under `id` or `no`, a number may count anything."""
    return _word(heading) in _HEADINGS["cell"][0]


def is_grade_heading(heading: str) -> bool:
    return _word(heading) in _GRADE | _VERDICT | _CLASS


def axis_of(heading: str) -> str | None:
    return "row" if _word(heading) in ROW_WORDS else "column" if _word(heading) in COLUMN_WORDS else None


def cell_name(text: str) -> str | None:
    match = _CELL_NAME.fullmatch(label_key(text))
    return match[1] + match[2] if match else None


def possible_headers(table: Table) -> list[Line]:
    # NumPy writes its header as a comment.
    return table.lines[:_DEEPEST_HEADER] + table.comments


def find_columns(table: Table, context: Context) -> Columns | None:
    """Where the cells and their grades stand, or nothing if the table is not a list of cells."""
    for line in possible_headers(table):
        if columns := _under(line, table, context):
            return columns
    return _by_content(table, context)


def _word(heading: str) -> str:
    return _without_frills(label_key(heading))


@lru_cache(maxsize=256)
def _without_frills(key: str) -> str:
    return _FRILLS.sub("", key.rstrip(".:"))


def _under(header: Line, table: Table, context: Context) -> Columns | None:
    if len(header.filled) > 1 and is_number(header.filled[0]):
        return None
    words = list(map(_word, header.fields[:50]))
    if _ANY_HEADING.isdisjoint(words):
        return None
    found = {part: _ranked(words, ranks) for part, ranks in _HEADINGS.items()}
    body = [line for line in table.lines if line.number > header.number]
    if not body:
        if found["grade"] and header in table.lines:
            raise Flaw(table.place(header), "there is nothing below the header.")
        return None
    typical = body[len(body) // 2]
    if (aligned := table.aligned(header, typical)) is not header:
        return _under(aligned, table, context)
    if not _heads(header, typical, context):
        return None
    _complete(found, typical, context)
    return _checked(found, header, body, table)


def _complete(found: dict[str, list[int]], typical: Line, context: Context) -> None:
    """If only the cells or only the grades have a known heading, the others are found by what the columns hold."""
    placed = bool(found["row"] and found["column"])
    if not placed:
        found["row"] = found["column"] = []
    # Beside `id`, `name` may hold the class.
    found["cell"] = [i for i in found["cell"] if is_code(typical.at(i)) or typical.at(i) not in context.labels]
    others = [i for i, text in enumerate(typical.fields) if text and not any(i in at for at in found.values())]
    if not found["grade"] and (placed or found["cell"]):
        found["grade"] = [i for i in others if len(others) == 1 or typical.at(i) in context.labels][:2]
    elif not found["cell"] and not placed:
        found["cell"] = [i for i in others if len(others) == 1 or cell_name(typical.at(i))]


def _ranked(words: list[str], ranks: tuple[set[str], ...]) -> list[int]:
    return next((at for rank in ranks if (at := [i for i, word in enumerate(words) if word in rank])), [])


def _heads(header: Line, typical: Line, context: Context) -> bool:
    """Whether it stands over a list, rather than being a title that has a word such as `grade` in it."""
    if any(map(is_number, header.filled[:-1])) or (len(header.filled) > 3 and look_like_labels(header.filled[1:])):
        return False
    grades = [text for text in typical.filled if text in context.labels]
    in_a_grid = len(grades) == len(typical.filled) > 3 or sum(not is_number(text) for text in grades) > 2
    as_wide = len(typical.filled) - 1 <= len(header.filled) <= len(typical.fields) + 1
    return as_wide and len(header.fields) >= len(typical.filled) and not in_a_grid


def _checked(found: dict[str, list[int]], header: Line, body: list[Line], table: Table) -> Columns | None:
    if not found["grade"] and not found["cell"] and not found["row"]:
        return None
    for part, at in found.items():
        if len(at) > 1 and not (part == "cell" and found["row"]):
            names = some([quoted(header.at(column)) for column in at])
            raise Flaw(table.place(header), f"{names} could each hold the {part}. Keep one, headed {quoted(part)}.")
    if not found["grade"] or not (found["cell"] or found["row"]):
        wanted = 'a column "cell", or the columns "row" and "column"' if found["grade"] else 'a column "grade"'
        raise Flaw(table.place(header), f"a list of cells needs {wanted}.")
    first = {part: at[0] for part, at in found.items() if at}
    return Columns(body, header=header, **first)


def _by_content(table: Table, context: Context) -> Columns | None:
    """A list with no header: name and grade, number and grade, or row, column and grade."""
    typical = table.lines[len(table.lines) // 2]
    at = [column for column, text in enumerate(typical.fields) if text]
    if len(at) not in (2, 3) or _is_narrow_grid(table, len(at), context):
        return None
    *keys, last = typical.filled
    if len(at) == 2 and cell_name(last) and last not in context.labels:
        return Columns(table.lines, grade=at[0], cell=at[1])
    if 2 * len({tuple(line.at(column) for column in at[:-1]) for line in table.lines}) < len(table.lines):
        return None
    if len(at) == 2 and (cell_name(keys[0]) or whole_number(keys[0]) is not None):
        return Columns(table.lines, grade=at[1], cell=at[0])
    if len(at) == 3 and mark(keys[0]) and whole_number(keys[1]) is not None:
        return Columns(table.lines, grade=at[2], row=at[0], column=at[1])
    return None


def _is_narrow_grid(table: Table, width: int, context: Context) -> bool:
    """The grid of a narrow tray is no wider than a list, but a list has a line for each cell."""
    types = context.types.values()
    lines = sum(len(line.filled) == width for line in table.lines)
    narrow = any(width - across in (0, 1) for kind in types for across in (kind.rows, kind.columns))
    return narrow and not any(lines == kind.rows * kind.columns for kind in types)
