"""A table of text, as every kind of file is turned into before its meaning is sought."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from controller.errors import BadInput
from controller.maps.flaws import Flaw
from controller.maps.labels import Labels
from controller.maps.limits import MOST_VALUES, at_most
from controller.rig.vision import label_key
from controller.trays import Grade, row_name

_TOTALS = {"total", "totals", "sum", "count", "合计", "总计", "小计"}


class Line(NamedTuple):
    number: int
    fields: list[str]
    filled: list[str]  # the fields that are not blank

    @classmethod
    def of(cls, number: int, fields: Iterable[str]) -> "Line":
        stripped = list(map(str.strip, fields))
        return cls(number, stripped, list(filter(None, stripped)))

    @property
    def is_total(self) -> bool:
        return label_key(self.filled[0]).rstrip(":") in _TOTALS

    def at(self, column: int) -> str:
        return self.fields[column] if column < len(self.fields) else ""


@dataclass
class Table:
    kind: str  # what it came from, such as CSV
    unit: str = "line"  # what its writer calls a line
    lettered: bool = False  # whether its writer sees columns by letter, as in a spreadsheet
    spaced: bool = False  # whether spaces separate its fields, so that a title falls into words
    bare: bool = False  # whether its form has no room for a title or a footer
    lines: list[Line] = field(default_factory=list)
    gaps: list[int] = field(default_factory=list)  # the numbers of lines that hold separators alone
    comments: list[Line] = field(default_factory=list)
    _values: int = 0

    def add(self, number: int, fields: Sequence[str]) -> None:
        self._values += len(fields)
        at_most(MOST_VALUES, self._values, "values")
        line = Line.of(number, fields)
        if line.filled:
            self.lines.append(line)
        elif len(fields) > 1:
            self.gaps.append(number)

    @property
    def width(self) -> int:
        """How many values a typical line has. Lines count by their length, so that a few titles never prevail."""
        lengths = Counter(len(line.filled) for line in self.lines)
        return max(lengths, key=lambda length: (length * (lengths[length] - 1), length))

    def place(self, line: Line, column: int | None = None) -> str:
        if line.number == 0:
            return "the header"
        if column is None or self.unit == "item":
            return f"{self.unit} {line.number}"
        return f"cell {row_name(column)}{line.number}" if self.lettered else f"{self.place(line)}, column {column + 1}"

    def grades(self, lines: Sequence[Line], columns: Sequence[int], labels: Labels) -> list[list[Grade]]:
        """The grades that stand in these columns of these lines."""
        meanings: dict[str, Grade] = {}
        places: dict[str, str] = {}
        try:
            for line, column in product(lines, columns):
                if (label := line.at(column)) not in meanings:
                    places[label] = self.place(line, column)
                    meanings[label] = labels.grade(label)
            by_custom = any(map(labels.is_assumed, meanings))
            for label in meanings if by_custom else ():
                labels.check_beside_numbers(label)
        except BadInput as error:
            raise Flaw(places[label], str(error)) from None
        if by_custom:
            self._check_legends([*self.comments[:20], *self.lines[:20], *self.lines[-5:]], labels)
        return [[meanings[line.at(column)] for column in columns] for line in lines]

    def _check_legends(self, lines: Iterable[Line], labels: Labels) -> None:
        for line in lines:
            try:
                labels.check_legend(" ".join(line.filled)[:200])
            except BadInput as error:
                raise Flaw(self.place(line), str(error)) from None
