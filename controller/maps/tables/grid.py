"""A table with a line for each row of the tray."""

from collections import Counter
from collections.abc import Sequence
from itertools import product

from controller.errors import BadInput
from controller.maps.context import NAME_THE_TYPE, Context
from controller.maps.flaws import Flaw, counted, some
from controller.maps.tables.axes import Axis, axis, look_like_labels
from controller.maps.tables.table import Line, Table
from controller.trays import GradeMap


def read_grid(table: Table, context: Context, *, as_seen: bool) -> GradeMap:
    lines = table.lines if table.bare else _without_remarks(table, context)
    trays, errors = set(), []
    columns = sorted({column for line in lines for column, text in enumerate(line.fields) if text})
    for headed in _header_choices(lines[0], table.width, context) if lines[1:] else [False]:
        header, body = (lines[0], lines[1:]) if headed else (None, lines)
        for indexed in _label_choices([line.at(columns[0]) for line in body], context) if columns[1:] else [False]:
            try:
                trays.add(_Layout(table, header, body, columns, indexed).read(context, as_seen))
            except BadInput as error:
                errors.append(error)
    if len(trays) > 1:
        raise BadInput(f"the first line or column could be labels or grades. {NAME_THE_TYPE}.")
    if not trays:
        raise errors[0]
    return trays.pop()


def _label_choices(texts: Sequence[str], context: Context) -> list[bool]:
    """Whether these are labels. Numbers such as 0, 1, 2 can be grades too, and then the tray's shape must decide."""
    if not look_like_labels(texts):
        return [False]
    return [False, True] if all(text in context.labels for text in texts) else [True]


def _header_choices(line: Line, width: int, context: Context) -> list[bool]:
    if abs(len(line.filled) - width) > 1:
        return [False]
    # A blank corner marks a header, however odd its labels are.
    grades = sum(text in context.labels for text in line.filled)
    if not line.fields[0] and len(line.filled) == width - 1 > max(2, 2 * grades):
        return [True]
    return _label_choices(line.filled[-max(width - 1, 2) :], context)


def _without_remarks(table: Table, context: Context) -> list[Line]:
    """Leaves out titles and footers. A line that could be a spoilt row stays, to be reported."""
    lines, width = table.lines, table.width

    def grades(line: Line) -> int:
        return sum(text in context.labels for text in line.filled)

    def is_header(line: Line) -> bool:
        return True in _header_choices(line, width, context)

    def is_remark(line: Line) -> bool:
        words = line.filled
        if len(words) == width:
            return table.spaced and len(set(words)) == width > 2 * grades(line)
        return 2 * grades(line) <= len(words)

    def is_title(line: Line, below: Line) -> bool:
        return not is_header(line) and (is_remark(line) or (not grades(line) and is_header(below)))

    def is_footer(line: Line) -> bool:
        return line.is_total or (is_remark(line) and not grades(line) and " " in " ".join(line.filled))

    start, end = 0, len(lines)
    while start < end - 1 and is_title(lines[start], lines[start + 1]):
        start += 1
    while start < end - 1 and is_footer(lines[end - 1]):
        end -= 1
    if skipped := [line.number for line in lines[:start] + lines[end:]]:
        context.notes.append(f"Left out as a title or footer: {table.unit} {some(skipped)}.")
    return lines[start:end]


class _Layout:
    """One way to divide a table into labels and grades."""

    def __init__(self, table: Table, header: Line | None, body: list[Line], columns: list[int], indexed: bool) -> None:
        self.table, self.header, self.body = table, header, body
        self.index = columns[0] if indexed else None
        self.columns = columns[1:] if indexed else columns

    def read(self, context: Context, as_seen: bool) -> GradeMap:
        self._check_lengths()
        grades = self.table.grades(self.body, self.columns, context.labels)
        down, across = self._row_labels(), self._column_labels()
        if across.lettered and not down.lettered and len(self.body) == len(self.columns):
            raise BadInput("letters label the columns, but name a tray's rows. Put the letters down the side.")
        as_seen = as_seen and not down.lettered
        self._check_gaps(context, as_seen)
        return context.tray([[grades[row][column] for column in across.order] for row in down.order], as_seen=as_seen)

    def _check_lengths(self) -> None:
        usual = Counter(len(line.filled) for line in self.body).most_common(1)[0][0]
        first = self.columns[0] if self.index is None else self.index
        if any("" in line.fields[first : first + usual] for line in self.body):
            return  # a blank is reported with its column
        for line in self.body:
            if len(line.filled) != usual:
                has = counted(len(line.filled), "value")
                raise Flaw(self.table.place(line), f"this has {has}, but other {self.table.unit}s have {usual}.")

    def _row_labels(self) -> Axis:
        if self.index is None:
            return Axis(list(range(len(self.body))), lettered=False)
        places = [self.table.place(line, self.index) for line in self.body]
        return axis([line.at(self.index) for line in self.body], places, "row")

    def _column_labels(self) -> Axis:
        if self.header is None:
            return Axis(list(range(len(self.columns))), lettered=False)
        place, texts = self.table.place(self.header), self.header.filled
        if self.index is not None and len(texts) == len(self.columns) + 1:
            texts = texts[1:]  # the corner
        if len(texts) != len(self.columns):
            raise Flaw(place, f"there are {counted(len(texts), 'label')} for {counted(len(self.columns), 'column')}.")
        return axis(texts, [place] * len(texts), "column")

    def _check_gaps(self, context: Context, as_seen: bool) -> None:
        """A wholly blank row or column is only spacing, unless it would make up a tray."""
        rows, columns = len(self.body), len(self.columns)
        gaps = sum(self.body[0].number < number < self.body[-1].number for number in self.table.gaps)
        for shape in product({rows, rows + gaps}, {columns, self.columns[-1] - self.columns[0] + 1}):
            if shape != (rows, columns) and context.fitting(*shape, as_seen=as_seen):
                blank = "row" if shape[0] > rows else "column"
                raise BadInput(f'a whole {blank} is blank. Write "empty" for a cell with no seedling, or "unknown".')
