"""A table with a line for each cell: by name, by row and column, or by running number."""

from collections.abc import Hashable, Sequence
from itertools import product
from typing import TypeVar

from controller.errors import BadInput, quoted
from controller.maps.context import NAME_THE_TYPE, Context
from controller.maps.flaws import Flaw, counted, some
from controller.maps.labels import is_number, whole_number
from controller.maps.legends.meanings import names_the_good
from controller.maps.legends.orientation import check_orientation
from controller.maps.legends.statements import Remark
from controller.maps.tables.axes import mark
from controller.maps.tables.headings import Columns, cell_name, is_grade_heading, means_good_by_one
from controller.maps.tables.numbering import check_numbering
from controller.maps.tables.other_columns import OtherColumns
from controller.maps.tables.table import Line, Table
from controller.rig.stations import MOST_ROWS
from controller.trays import Cell, Grade, GradeMap

Key = TypeVar("Key", bound=Hashable)
_EVERY_CELL = 'List every cell, with "unknown" for those that were not graded.'


def read_list(table: Table, columns: Columns, context: Context) -> GradeMap:
    return _Listing(table, columns, context).read()


class _Listing:
    def __init__(self, table: Table, columns: Columns, context: Context) -> None:
        self.table, self.columns, self.context = table, columns, context
        self.lines = self._entries()
        self.others = OtherColumns(table, columns, self.lines, context)
        entries = {line.number for line in [*self.lines, *filter(None, [columns.header])]}
        around = (line for line in table.lines if line.number not in entries)
        self.around = [table.remark(line) for line in around if line.filled != ["0"]]  # pandas' nameless column
        remarks = [*self.around, *self.others.remarks(), *self._heading()]
        self._check_heading(remarks)
        self.grades = [grade for (grade,) in table.grades(self.lines, [columns.grade], context.labels, remarks)]
        self.others.check_grades(self.grades)

    def _heading(self) -> list[Remark]:
        header = self.columns.header
        heading = self.columns.heading(self.columns.grade)
        is_plain = "(" not in heading and (is_grade_heading(heading) or means_good_by_one(heading))
        return [] if header is None or is_plain else [Remark(self.table.place(header), heading)]

    def _check_heading(self, remarks: list[Remark]) -> None:
        """A header in words that we do not know looks like a title, but may still reverse the meaning of 1 and 0."""
        above = [line for line in self.table.lines if line.number < self.lines[0].number]
        column, labels = self.columns.grade, self.context.labels
        heading = self.columns.heading(column) or (above[-1].at(column) if above else "")
        if means_good_by_one(heading) or not any(labels.is_assumed(line.at(column)) for line in self.lines):
            return
        if not names_the_good([*self.table.remarks, *remarks], labels):
            raise BadInput(
                f"under the heading {quoted(heading)}, 1 need not mean good. "
                'Head the column "grade" if it does, or say what each number means under [grades] in the rig file.'
            )

    def read(self) -> GradeMap:
        cell, row, column = self.columns.cell, self.columns.row, self.columns.column
        if cell is None or not cell_name(self.lines[len(self.lines) // 2].at(cell)):
            named = self.others.names()
        else:
            named = cell
        if named is not None:
            names = [self._name(line, named) for line in self.lines]
            if row is not None and column is not None and not self.context.rig.camera.turned:
                self._check_agreement(names, self._places(row, column))
            return self._tray(names, as_seen=False)
        if row is not None and column is not None:
            return self._by_place(row, column)
        assert cell is not None
        return self._by_number([self._number(line, cell) for line in self.lines])

    def _entries(self) -> list[Line]:
        """Leaves out the lines around the list that give neither a cell nor a grade. A lost cell would be missed."""
        at = self.columns.row if self.columns.cell is None else self.columns.cell
        assert at is not None

        def is_entry(line: Line) -> bool:
            key = line.at(at)
            gives_cell = cell_name(key) or whole_number(key) is not None or (len(key) < 3 and mark(key))
            grade = line.at(self.columns.grade)
            gives_grade = grade in self.context.labels and not is_number(grade)  # pandas heads a nameless column 0
            return bool(gives_cell or gives_grade) and not line.is_total

        body = self.columns.body
        first = next((position for position, line in enumerate(body) if is_entry(line)), None)
        if first is None:
            return body
        last = next(position for position in reversed(range(len(body))) if is_entry(body[position]))
        return body[first : last + 1]

    def _name(self, line: Line, column: int) -> Cell:
        try:
            return Cell.parse((cell_name(line.at(column)) or line.at(column)).upper())
        except BadInput as error:
            raise Flaw(self.table.place(line, column), str(error)) from None

    def _number(self, line: Line, column: int) -> int:
        number = whole_number(line.at(column))
        if number is None:
            raise self._unusable(line, column, "cell's number")
        return number

    def _unusable(self, line: Line, column: int, what: str) -> Flaw:
        problem = f"{quoted(line.at(column))} is not a {what}." if line.at(column) else f"the {what} is missing."
        return Flaw(self.table.place(line, column), problem)

    def _is_lettered(self, column: int) -> bool:
        first = mark(self.lines[0].at(column))
        return first is not None and first.lettered

    def _counts(self, column: int, what: str) -> list[int]:
        """Counted from 0. The file counts from 0 only if a 0 is there; if a first row is lost, the shape shows it."""
        values, lettered = [], self._is_lettered(column)
        for line in self.lines:
            found = mark(line.at(column))
            if found is None or found.lettered != lettered:
                raise self._unusable(line, column, f"{what}'s {'letter' if lettered else 'number'}")
            values.append(found.value)
        start = min(1, *values)
        return [value - start for value in values]

    def _places(self, row: int, column: int) -> list[Cell]:
        return list(map(Cell, self._counts(row, "row"), self._counts(column, "column")))

    def _check_agreement(self, names: list[Cell], places: list[Cell]) -> None:
        for line, name, place in zip(self.lines, names, places, strict=True):
            if name != place:
                raise Flaw(self.table.place(line), f"the cell is named {name}, but its row and column are {place}'s.")

    def _by_place(self, row: int, column: int) -> GradeMap:
        named = self._is_lettered(row)
        tray = self._tray(self._places(row, column), as_seen=not named and self._numbers_follow_image())
        if self.columns.header is None and not named and tray.rows == tray.columns:
            raise BadInput('on a square tray, rows cannot be told from columns. Add the header "row,column,grade".')
        return tray

    def _numbers_follow_image(self) -> bool:
        camera = self.context.rig.camera
        if not camera.turned:
            check_orientation([*self.table.remarks, *self.around])
        if camera.turned and camera.numbers_follow is None:
            raise BadInput(
                "the cells are numbered and the camera is turned, so the numbers could count in the image or on the "
                'tray. Set numbers_follow to "image" or "tray" under [camera] in the rig file, or name the cells.'
            )
        return camera.numbers_follow != "tray"

    def _once_each(self, keys: Sequence[Key]) -> dict[Key, Grade]:
        lines: dict[Key, Line] = {}
        for key, line in zip(keys, self.lines, strict=True):
            if (first := lines.setdefault(key, line)) is not line:
                raise Flaw(self.table.place(line), f"cell {key} is repeated from {self.table.place(first)}.")
        return dict(zip(keys, self.grades, strict=True))

    def _tray(self, cells: list[Cell], *, as_seen: bool) -> GradeMap:
        shapes = [self.context.shape(kind, as_seen=as_seen) for kind in self.context.types.values()]
        for line, cell in zip(self.lines, cells, strict=True):
            if max(cell) >= MOST_ROWS:
                raise Flaw(self.table.place(line), f"no tray has more than {MOST_ROWS} rows or columns.")
        grades = self._once_each(cells)
        rows, columns = (max(counts) + 1 for counts in zip(*cells, strict=True))
        if len(cells) != rows * columns:
            rows, columns = min(shapes, key=lambda shape: abs(shape[0] * shape[1] - len(cells)))
            for line, cell in zip(self.lines, cells, strict=True):
                if cell.row >= rows or cell.column >= columns:
                    nearest = f"the tray that {counted(len(cells), 'cell')} come nearest to, {rows} x {columns}"
                    raise Flaw(self.table.place(line), f"cell {cell} lies outside {nearest}. {_EVERY_CELL}")
            missing = [Cell(*at) for at in product(range(rows), range(columns)) if at not in grades]
            raise BadInput(f"there is no grade for {some(missing)}. {_EVERY_CELL}")
        self.others.check_places(cells, as_seen=as_seen)
        grid = [[grades[Cell(row, column)] for column in range(columns)] for row in range(rows)]
        return self.context.tray(grid, as_seen=as_seen)

    def _by_number(self, numbers: list[int]) -> GradeMap:
        grades = self._once_each(numbers)
        sizes = {name: kind.rows * kind.columns for name, kind in self.context.types.items()}
        size = min(sizes.values(), key=lambda size: abs(size - len(numbers)))
        # A target's numbers go on from those of the supply tray, which may be of any type.
        starts = [0, 1, *(kind.rows * kind.columns + 1 for kind in self.context.rig.trays.values())]
        start = max((start for start in starts if start <= min(numbers)), default=0)
        wanted = range(start, start + size)
        if missing := [number for number in wanted if number not in grades]:
            raise BadInput(
                f"of the cells {start} to {wanted[-1]}, there is no grade for {some(missing)}. {_EVERY_CELL}"
            )
        if beyond := [number for number in numbers if number not in wanted]:
            raise BadInput(f"a tray of {size} cells has {start} to {wanted[-1]}, but the list goes on: {some(beyond)}.")
        names = [name for name in sizes if sizes[name] == size or (start > 1 and sizes[name] == wanted[-1])]
        if len(names) > 1:
            raise BadInput(f"cells {start} to {wanted[-1]} could be of the tray types {some(names)}. {NAME_THE_TYPE}.")
        as_seen = self._numbers_follow_image()
        _, columns = self.context.shape(self.context.types[names[0]], as_seen=as_seen)
        cells = [Cell(*divmod(number - start, columns)) for number in numbers]
        self.others.check_places(cells, as_seen=as_seen)
        check_numbering(self.table, self.columns, self.others.values, cells)
        flat = [grades[number] for number in wanted]
        return self.context.tray([flat[at : at + columns] for at in range(0, size, columns)], as_seen=as_seen)
