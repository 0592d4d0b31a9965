"""Finds a grid's columns of totals and remarks, and sets them aside."""

from dataclasses import replace
from statistics import median_high

from controller.maps.labels import BINARY, Labels, is_code, is_number
from controller.maps.legends.phrases import sense
from controller.maps.legends.statements import Remark
from controller.maps.tables.axes import look_like_labels, mark
from controller.maps.tables.table import TOTALS, Line, Table
from controller.maps.tables.totals import Margin, counted_under, is_in_words, is_numbers
from controller.rig.stations import MOST_ROWS
from controller.rig.vision import label_key
from controller.trays import Grade

_REMARKS = {"remark", "remarks", "note", "notes", "comment", "comments", "bemerkung", "opmerking", "备注", "说明"}
_DIGITS = set("0123456789")
_MOST_COLUMNS = 30


def find_margin(table: Table, labels: Labels) -> Margin | None:
    if len(table.lines) > 3 * MOST_ROWS or table.width > MOST_ROWS + _MOST_COLUMNS:
        return None
    rows = _rows(table, labels)
    if len(rows) < 2:
        return None
    header = _header(table, rows)
    first = min(line.fields.index(line.filled[0]) for line in rows)
    headings: dict[int, str] = {}
    columns = table.columns(rows, {first})
    for column, values in sorted(columns.items()):
        heading = header.at(column) if header else ""
        is_apart = column - 1 in headings or (column - 1 != first and column - 1 not in columns)
        # Spaces cut a remark into words, and each is a column. A legend may stand beside the first few rows.
        if (is_apart and (table.spaced or 2 * len(values) < len(rows))) or _is_margin(
            heading, list(values.values()), rows, labels
        ):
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
    return values == [1, 2] or (len(values) > 2 and values == list(range(values[0], values[0] + len(values))))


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
    in_words = is_in_words(rows[0], labels)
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
        if header and heading and not counted_under(heading, rows[0], labels):
            remarks.append(Remark(table.place(header, column), heading, unclear=_counts_bits(column, rows, headings)))
    # A column of counts was checked. A number in any other may be half of a legend.
    counts = {column for column in headings if is_numbers(column, rows)}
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
