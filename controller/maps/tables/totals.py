"""A grid's margin: its columns of totals and remarks, which must agree with the grades."""

from dataclasses import dataclass

from controller.errors import quoted
from controller.maps.flaws import Objection, some
from controller.maps.labels import Labels, is_code, is_number
from controller.maps.legends.phrases import HOLE, PLANT, Sense, sense
from controller.maps.tables.axes import look_like_labels
from controller.maps.tables.table import TOTALS, Line, Table
from controller.rig.vision import label_key
from controller.trays import Grade


@dataclass(frozen=True)
class Margin:
    table: Table
    rest: Table  # without these columns, whose text is among its remarks
    rows: list[Line]
    headings: dict[int, str]  # by column; blank where there is none

    @property
    def is_sure(self) -> bool:
        """With no heading, it could be a spoilt column of grades."""
        return any(self.headings.values())

    def checked(self, grades: dict[int, list[Grade]], labels: Labels) -> str:
        """The note that tells what was left out. `grades` are by the number of their line."""
        rows = [line for line in self.rows if line.number in grades]
        for column, heading in self.headings.items():
            if heading or is_numbers(column, rows):
                self._check_counts(column, counted_under(heading, self.rows[0], labels), rows, grades)
            for line in rows:
                # After a number, the word is the rest of a legend.
                is_legend = column - 1 in self.headings and is_number(line.at(column - 1)) and not heading
                said = () if is_legend else sense(line.at(column), labels)
                if said and said[0] in HOLE and not set(said) & set(grades[line.number]):
                    problem = f"the remark is {quoted(line.at(column))}, but no cell of this row reads so."
                    raise Objection(self.table.place(line, column), problem)
        names = [quoted(heading) if heading else str(column + 1) for column, heading in self.headings.items()]
        return f"Left out as totals or remarks: column {some(names)}."

    def _check_counts(
        self, column: int, choices: list[Sense], rows: list[Line], grades: dict[int, list[Grade]]
    ) -> None:
        def is_off(line: Line, counted: Sense) -> bool:
            text, row = label_key(line.at(column).removesuffix("%")), grades[line.number]
            if not is_number(text):
                return False
            if not counted:
                return float(text) != self._sum(line)
            count, stated = sum(grade in counted for grade in row), float(text)
            share = count / len(row)
            return stated != count and abs(stated - 100 * share) > 0.5 and abs(stated - share) > 0.005

        misses = [[line for line in rows if is_off(line, counted)] for counted in choices]
        if misses and all(misses):
            line, heading = min(misses, key=len)[0], self.headings[column]
            good, holes = (sum(grade in kinds for grade in grades[line.number]) for kinds in ((Grade.GOOD,), HOLE))
            raise Objection(
                self.table.place(line, column),
                f"{quoted(heading) if heading else 'the total'} is {quoted(line.at(column))}, but this row reads as "
                f"{good} good and {holes} not. Correct one of them, or leave the column out.",
            )

    def _sum(self, line: Line) -> float:
        kept = [text for column, text in enumerate(line.fields) if column not in self.headings]
        labelled = look_like_labels([row.filled[0] for row in self.rows[:12]])
        return sum(float(label_key(text)) for text in list(filter(None, kept))[labelled:] if is_number(text))


def counted_under(heading: str, row: Line, labels: Labels) -> list[Sense]:
    """What the column may count. The sense of nothing stands for the sum of the row's numbers."""
    in_words = is_in_words(row, labels)
    if label_key(heading).rstrip(":") in TOTALS or not heading:
        holes: list[Sense] = [HOLE, (Grade.EMPTY,), (Grade.WEAK,)] if in_words else [()]
        return [(Grade.GOOD,), PLANT, tuple(Grade), *holes]
    said = sense(heading.strip("%# "), labels)
    return [] if not said else [said, said[:1], *[HOLE] * (said[0] in HOLE and not in_words)]


def is_numbers(column: int, rows: list[Line]) -> bool:
    return 2 * sum(is_number(line.at(column).removesuffix("%")) for line in rows) > len(rows)


def is_in_words(row: Line, labels: Labels) -> bool:
    return 2 * sum(text in labels and not is_code(text) for text in row.filled) > sum(map(is_code, row.filled))
