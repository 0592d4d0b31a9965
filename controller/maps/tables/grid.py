"""A table with a line for each row of the tray."""

from collections import Counter
from collections.abc import Sequence
from itertools import product

from controller.errors import BadInput
from controller.maps.context import NAME_THE_TYPE, Context
from controller.maps.flaws import Flaw, Objection, counted, some
from controller.maps.labels import is_code, is_number
from controller.maps.legends.orientation import check_orientation
from controller.maps.legends.statements import Remark
from controller.maps.tables.axes import Axis, axis, look_like_labels, mark
from controller.maps.tables.margin import find_margin
from controller.maps.tables.table import Line, Table
from controller.trays import Grade, GradeMap


def read_grid(table: Table, context: Context, *, as_seen: bool) -> GradeMap:
    try:
        tray, _, notes = _read(table, context, as_seen)
    except BadInput as first_error:
        margin = find_margin(table, context.labels)
        if margin is None:
            raise
        try:
            tray, rows, notes = _read(margin.rest, context, as_seen)
        except BadInput as error:
            raise (error if margin.is_sure or isinstance(error, Objection) else first_error) from None
        notes.append(margin.checked(rows, context.labels))
    context.notes += notes
    return tray


def _read(table: Table, context: Context, as_seen: bool) -> tuple[GradeMap, dict[int, list[Grade]], list[str]]:
    """The tray, its grades by the number of their line, and the notes."""
    start, end = (0, len(table.lines)) if table.bare else _between_remarks(table, context)
    lines, around = table.lines[start:end], table.lines[:start] + table.lines[end:]
    remarks = list(map(table.remark, around))
    trays, errors = {}, []
    columns = sorted({column for line in lines for column, text in enumerate(line.fields) if text})
    for headed in _header_choices(lines[0], table.width, context) if lines[1:] else [False]:
        header, body = (lines[0], lines[1:]) if headed else (None, lines)
        for indexed in _label_choices([line.at(columns[0]) for line in body], context) if columns[1:] else [False]:
            try:
                tray, grades = _Layout(table, header, body, columns, indexed).read(context, remarks, as_seen)
                trays[tray] = {line.number: row for line, row in zip(body, grades, strict=True)}
            except BadInput as error:
                errors.append(error)
    if len(trays) > 1:
        raise BadInput(f"the first line or column could be labels or grades. {NAME_THE_TYPE}.")
    if not trays:
        raise errors[0]
    left_out = f"Left out as a title or footer: {table.unit} {some([line.number for line in around])}."
    return *trays.popitem(), [left_out] if around else []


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


def _between_remarks(table: Table, context: Context) -> tuple[int, int]:
    """Where the titles end and the footers start. A line that could be a spoilt row stays, to be reported."""
    lines, width = table.lines, table.width
    in_numbers = 2 * sum(map(is_code, lines[len(lines) // 2].filled)) > width

    def grades(line: Line) -> int:
        return sum(text in context.labels for text in line.filled)

    def is_header(line: Line) -> bool:
        return True in _header_choices(line, width, context)

    def is_legend(line: Line) -> bool:
        """As many words as numbers, which no row of numbers has."""
        codes = sum(is_code(text) or text == "?" for text in line.filled)
        return in_numbers and 0 < 2 * codes <= len(line.filled) and len(set(line.filled)) > len(line.filled) / 2

    def is_remark(line: Line) -> bool:
        words = line.filled
        if len(words) == width:
            return table.spaced and len(set(words)) == width > 2 * grades(line)
        return 2 * grades(line) <= len(words)

    def is_title(line: Line, below: Line) -> bool:
        return not is_header(line) and (is_remark(line) or is_legend(line) or (not grades(line) and is_header(below)))

    def is_footer(line: Line) -> bool:
        is_text = is_remark(line) and not grades(line) and " " in " ".join(line.filled)
        return line.is_total or is_legend(line) or is_text

    start, end = 0, len(lines)
    while start < end - 1 and is_title(lines[start], lines[start + 1]):
        start += 1
    while start < end - 1 and is_footer(lines[end - 1]):
        end -= 1
    return start, end


class _Layout:
    """One way to divide a table into labels and grades."""

    def __init__(self, table: Table, header: Line | None, body: list[Line], columns: list[int], indexed: bool) -> None:
        self.table, self.header, self.body = table, header, body
        self.index = columns[0] if indexed else None
        self.columns = columns[1:] if indexed else columns

    def read(self, context: Context, remarks: list[Remark], as_seen: bool) -> tuple[GradeMap, list[list[Grade]]]:
        """The tray, and its grades as they stand in the file."""
        self._check_lengths()
        remarks = [*remarks, *self._label_remarks()]
        grades = self.table.grades(self.body, self.columns, context.labels, remarks)
        down, across = self._row_labels(), self._column_labels()
        if across.lettered and not down.lettered and len(self.body) == len(self.columns):
            raise BadInput("letters label the columns, but name a tray's rows. Put the letters down the side.")
        as_seen = as_seen and not down.lettered
        self._check_gaps(context, as_seen)
        if not down.lettered and not context.rig.camera.turned:
            check_orientation([*self.table.remarks, *remarks])
        ordered = [[grades[row][column] for column in across.order] for row in down.order]
        return context.tray(ordered, as_seen=as_seen), grades

    def _label_remarks(self) -> list[Remark]:
        """The corner, and the word in labels such as `empty_1`."""
        remarks = []
        if self.index is not None and (found := mark(self.body[0].at(self.index))):
            remarks.append(Remark(self.table.place(self.body[0], self.index), found.word))
        if self.header is not None:
            corner = " ".join(self.header.filled[: -len(self.columns)])
            last = mark(self.header.filled[-1])
            remarks += [Remark(self.table.place(self.header), text) for text in (corner, last and last.word) if text]
        return [remark for remark in remarks if remark.text and not is_number(remark.text)]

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
