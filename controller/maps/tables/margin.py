"""A grid's columns of totals and remarks. They are set aside, and then checked against the grades."""

from dataclasses import dataclass, replace
from statistics import median_high

from controller.errors import quoted
from controller.maps.flaws import Objection, some
from controller.maps.labels import BINARY, Labels, is_code, is_number
from controller.maps.legends.phrases import HOLE, PLANT, Sense, sense
from controller.maps.legends.statements import Remark
from controller.maps.tables.axes import look_like_labels, mark
from controller.maps.tables.table import TOTALS, Line, Table
from controller.rig.vision import label_key
from controller.trays import Grade

_REMARKS = {"remark", "remarks", "note", "notes", "comment", "comments", "bemerkung", "opmerking", "备注", "说明"}
_DIGITS = set("0123456789")
_MOST_COLUMNS = 30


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
            self._check_counts(column, _counted_under(heading, self.rows[0], labels), rows, grades, labels)
            for line in rows:
                said = sense(line.at(column), labels)
                if said and said[0] in HOLE and not set(said) & set(grades[line.number]):
                    problem = f"the remark is {quoted(line.at(column))}, but no cell of this row reads so."
                    raise Objection(self.table.place(line, column), problem)
        names = [quoted(heading) if heading else str(column + 1) for column, heading in self.headings.items()]
        return f"Left out as totals or remarks: column {some(names)}."

    def _check_counts(
        self, column: int, choices: list[Sense], rows: list[Line], grades: dict[int, list[Grade]], labels: Labels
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


def _counted_under(heading: str, row: Line, labels: Labels) -> list[Sense]:
    """What the column may count. The sense of nothing stands for the sum of the row's numbers."""
    in_words = _is_in_words(row, labels)
    if label_key(heading).rstrip(":") in TOTALS or not heading:
        holes: list[Sense] = [HOLE, (Grade.EMPTY,), (Grade.WEAK,)] if in_words else [()]
        return [(Grade.GOOD,), PLANT, tuple(Grade), *holes]
    said = sense(heading.strip("%# "), labels)
    return [] if not said else [said, said[:1], *[HOLE] * (said[0] in HOLE and not in_words)]


def _is_in_words(row: Line, labels: Labels) -> bool:
    return 2 * sum(text in labels and not is_code(text) for text in row.filled) > sum(map(is_code, row.filled))


def find_margin(table: Table, labels: Labels) -> Margin | None:
    rows = _rows(table, labels)
    if len(rows) < 2:
        return None
    header = _header(table, rows)
    first = min(line.fields.index(line.filled[0]) for line in rows)
    headings: dict[int, str] = {}
    for column, values in sorted(table.columns(rows, {first}).items()):
        heading = header.at(column) if header else ""
        # Spaces cut a remark into words, and each is a column.
        if (headings and table.spaced) or _is_margin(heading, list(values.values()), rows, labels):
            headings[column] = "" if mark(heading) and not sense(heading, labels) else heading
    if header:
        blank = (at for at, text in enumerate(header.fields) if at > first and text and not mark(text))
        headings |= {at: header.at(at) for at in blank if not any(line.at(at) for line in rows[:200])}
    if not 0 < len(headings) <= _MOST_COLUMNS:
        return None
    lines = {line.number: line for line in table.lines}
    for line in [*rows, *filter(None, [header])]:
        kept = (text for column, text in enumerate(line.fields) if column not in headings)
        lines[line.number] = Line.of(line.number, kept)
    remarks = [*table.remarks, *_remarks(table, header, rows, headings, labels)]
    rest = replace(table, lines=[line for line in lines.values() if line.filled], remarks=remarks)
    return Margin(table, rest, rows, headings)


def _rows(table: Table, labels: Labels) -> list[Line]:
    """The lines that are mostly grades."""
    counts = [sum(text in labels or text in _DIGITS for text in line.filled) for line in table.lines]
    least = max(2, 0.6 * median_high([count for count in counts if count > 1] or [2]))
    rows = [line for line, count in zip(table.lines, counts, strict=True) if count >= least and not line.is_total]
    return rows[1:] if rows and _counts_up(rows[0]) else rows


def _counts_up(line: Line) -> bool:
    """As a header does."""
    values = [found.value for text in line.filled[:5] if (found := mark(text))]
    return len(values) > 2 and values == list(range(values[0], values[0] + len(values)))


def _header(table: Table, rows: list[Line]) -> Line | None:
    above = [line for line in table.lines if line.number < rows[0].number]
    if not above or 2 * sum(mark(text) is not None for text in above[-1].filled) < len(above[-1].filled):
        return None
    header, start = above[-1], mark(above[-1].filled[0])
    no_corner = table.spaced and start is not None and look_like_labels([line.filled[0] for line in rows])
    return Line.of(header.number, ["", *header.fields]) if no_corner else header


def _is_margin(heading: str, values: list[str], rows: list[Line], labels: Labels) -> bool:
    if label_key(heading).rstrip(":") in TOTALS | _REMARKS or sense(heading.strip("%# "), labels):
        return True
    in_words = _is_in_words(rows[0], labels)
    grades = sum(text in labels and not (in_words and is_code(text)) for text in values)
    if heading and not mark(heading):
        return grades < len(rows)
    if all(map(is_number, values)) and len(values) == len(rows):
        return grades < len(rows) and (in_words or max(float(label_key(text)) for text in values) > 2)
    return not grades and not heading


def _remarks(
    table: Table, header: Line | None, rows: list[Line], headings: dict[int, str], labels: Labels
) -> list[Remark]:
    remarks = []
    for column, heading in headings.items():
        if header and heading and not _counted_under(heading, rows[0], labels):
            remarks.append(Remark(table.place(header, column), heading, unclear=_counts_bits(column, rows, headings)))
    # A column of counts was checked. A number in any other may be half of a legend.
    counts = {at for at in headings if 2 * sum(is_number(line.at(at).removesuffix("%")) for line in rows) > len(rows)}
    for line in rows:
        text = " ".join(filter(None, (line.at(column) for column in headings if column not in counts)))
        if text and not text.startswith("=") and not sense(text, labels):
            remarks.append(Remark(table.place(line), text))
    return remarks


def _counts_bits(column: int, rows: list[Line], margin: dict[int, str]) -> bool:
    """Whether it counts each row's ones, or its zeros. Then its heading names what one of them stands for."""

    def counts(line: Line, grade: Grade) -> bool:
        cells = [BINARY.get(label_key(text)) for at, text in enumerate(line.fields) if at not in margin]
        return label_key(line.at(column)) in (str(cells.count(grade)), str(cells[1:].count(grade)))

    return any(all(counts(line, grade) for line in rows) for grade in (Grade.GOOD, Grade.EMPTY))
