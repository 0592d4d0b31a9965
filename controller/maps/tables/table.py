"""A table of text, as every kind of file is turned into before its meaning is sought."""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, product
from typing import NamedTuple

from controller.errors import BadInput
from controller.maps.flaws import Flaw, Objection
from controller.maps.labels import Labels, is_code
from controller.maps.legends.meanings import legend
from controller.maps.legends.statements import Remark
from controller.maps.limits import MOST_VALUES, at_most
from controller.rig.vision import label_key
from controller.trays import Grade, row_name

TOTALS = {"total", "totals", "sum", "count", "σ", "合计", "合計", "总计", "小计", "总数"}
TOTALS |= {"summe", "gesamt", "totaal", "som", "somme", "suma", "soma", "totale", "razem", "toplam", "итого", "합계"}
_MOST_CODES = 20
_LINES_AT_ONCE = 500  # so that other threads get their turn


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
        return label_key(self.filled[0]).rstrip(":") in TOTALS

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
    comments: list[Line] = field(default_factory=list)  # the first few, one of which may be a header
    remarks: list[Remark] = field(default_factory=list)  # all text of the file that is not in `lines`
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

    def aligned(self, header: Line, typical: Line) -> Line:
        """The header with each heading over its column. pandas prints none over its index."""
        unheaded = self.spaced and len(typical.fields) == len(header.fields) + 1
        return Line.of(header.number, ["", *header.fields]) if unheaded else header

    def columns(self, lines: Sequence[Line], without: Container[int | None]) -> dict[int, dict[int, str]]:
        """For each other column, what it holds by position among the lines. Blanks are left out."""
        found: dict[int, dict[int, str]] = defaultdict(dict)
        for position, line in enumerate(lines):
            for column, text in enumerate(line.fields):
                if text and column not in without:
                    found[column][position] = text
        return dict(found)

    def place(self, line: Line, column: int | None = None) -> str:
        if line.number == 0:
            return "the header"
        if column is None or self.unit == "item":
            return f"{self.unit} {line.number}"
        return f"cell {row_name(column)}{line.number}" if self.lettered else f"{self.place(line)}, column {column + 1}"

    def remark(self, line: Line) -> Remark:
        return Remark(self.place(line), " ".join(line.filled))

    def grades(
        self, lines: Sequence[Line], columns: Sequence[int], labels: Labels, remarks: Iterable[Remark]
    ) -> list[list[Grade]]:
        """The grades that stand in these columns of these lines. `remarks` holds all other text of the lines."""
        texts = [[line.at(column) for column in columns] for line in lines]
        counts: Counter[str] = Counter()
        for start in range(0, len(texts), _LINES_AT_ONCE):
            counts.update(chain.from_iterable(texts[start : start + _LINES_AT_ONCE]))
        used: Counter[str] = Counter()
        meanings = {}
        try:
            for label, count in counts.items():
                used[label_key(label)] += count
                # A legend can give only a few numbers their meaning.
                if label not in labels and (len(used) > _MOST_CODES or not is_code(label)):
                    labels.grade(label)
            codes = legend(used, [*self.remarks, *remarks], labels)
            for label in counts:
                meanings[label] = codes.get(label_key(label)) or labels.grade(label)
            for label in counts if any(map(labels.is_assumed, used.keys() - codes.keys())) else ():
                labels.check_beside_numbers(label)
        except Objection:
            raise
        except BadInput as error:
            place = next(self.place(*at) for at in product(lines, columns) if at[0].at(at[1]) == label)
            raise Flaw(place, str(error)) from None
        return [list(map(meanings.__getitem__, row)) for row in texts]
