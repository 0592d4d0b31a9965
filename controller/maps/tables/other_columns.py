"""The columns of a list that are neither the cell nor its grade. None may contradict those two."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from controller.errors import quoted
from controller.maps.context import Context
from controller.maps.flaws import Objection, some
from controller.maps.labels import is_code
from controller.maps.legends.agreement import check_agreement, is_earlier
from controller.maps.legends.phrases import sense
from controller.maps.legends.statements import Remark
from controller.maps.tables.coordinates import CONFIDENCE, are_in_image, find_coordinates, squeezed
from controller.maps.tables.headings import Columns, axis_of, cell_name, is_grade_heading
from controller.maps.tables.table import Line, Table
from controller.rig.vision import label_key
from controller.trays import Cell, Grade

_TRAY = {"tray", "trayid", "trayno", "barcode", "穴盘", "盘号"}
_DIGITS = re.compile(r"\d\d+")
_FEW = 6  # so many different words could be the names of classes


class OtherColumns:
    def __init__(self, table: Table, columns: Columns, lines: list[Line], context: Context) -> None:
        self.table, self.columns, self.lines, self.context = table, columns, lines, context
        self.values = table.columns(lines, {columns.grade, columns.cell, columns.row, columns.column})
        self._read_tray()

    def _place(self, position: int) -> str:
        return self.table.place(self.lines[position])

    def _objection(self, problem: str) -> Objection:
        return Objection(self.table.place(self.columns.header or self.lines[0]), problem)

    def _read_tray(self) -> None:
        for column, values in self.values.items():
            heading, distinct = self.columns.heading(column), list(dict.fromkeys(values.values()))
            if squeezed(heading) in _TRAY and len(distinct) > 1:
                raise self._objection(f"{quoted(heading)} has {some([*map(quoted, distinct)], 3)}. Send one tray.")
            for name in distinct if squeezed(heading) == "traytype" else ():
                if name in self.context.rig.trays:
                    self.context.name_type(name, "the map")

    def remarks(self) -> Iterator[Remark]:
        """What the columns say of 0 and 1, if the grades are numbers."""
        if not is_code(self.lines[0].at(self.columns.grade)):
            return
        codes = [label_key(line.at(self.columns.grade)) for line in self.lines] if self.columns.header else []
        for column, heading in enumerate(self.columns.header.fields if self.columns.header else ()):
            if heading and column != self.columns.grade and (column not in self.values or re.search("[=(]", heading)):
                yield Remark("the header", heading)
        for column, values in self.values.items():
            heading = self.columns.heading(column)
            if not is_earlier(heading):
                yield from self._remarks_in(heading, values, codes)

    def _remarks_in(self, heading: str, values: dict[int, str], codes: list[str]) -> Iterator[Remark]:
        labels, first = self.context.labels, {text: position for position, text in reversed(values.items())}
        beside: dict[str, set[str]] = defaultdict(set)
        for position, text in values.items() if codes and len(first) <= _FEW else ():
            beside[text].add(codes[position])
        covered = {code for each in beside.values() for code in each}
        # Each word goes with one number, on every line that has that number.
        tied = all(len(each) == 1 for each in beside.values()) and sum(c in covered for c in codes) == len(values)
        if beside and tied and (len(set(codes)) > 1 or is_grade_heading(heading) or "name" in heading.lower()):
            for text, (code,) in beside.items():
                if not is_code(text):
                    yield Remark(self._place(first[text]), f"{code} = {text}")
                elif sense(heading, labels) and label_key(text) in ("1", "true"):
                    yield Remark(self._place(first[text]), f"{code} = {heading}")
                elif len(beside) > 1 and not sense(heading, labels) and not CONFIDENCE.fullmatch(squeezed(heading)):
                    yield Remark("the header", heading, unclear=not is_grade_heading(heading))
            return
        # Times and file names differ only in their digits. A grade in words is checked against its own line.
        words = {_DIGITS.sub("00", text): text for text in first if not is_code(text) and not cell_name(text)}
        for text in words.values():
            if not sense(text, labels) and any(map(str.isalpha, text)):
                yield Remark(self._place(first[text]), text)

    def check_grades(self, grades: list[Grade]) -> None:
        for column, values in self.values.items():
            check_agreement(self.columns.heading(column), values, grades, self._place, self.context.labels)

    def names(self) -> int | None:
        """A column that names every cell of a tray, under whatever heading."""
        return next((column for column in self.values if self._cells_in(column)), None)

    def _cells_in(self, column: int) -> list[Cell] | None:
        names = []
        for position in range(len(self.lines)):
            name = cell_name(self.values[column].get(position, ""))
            if name is None or not name.lstrip("abcdefghijklmnopqrstuvwxyz").strip("0"):
                return None
            names.append(name)
        cells = list(map(Cell.parse, names))
        rows, columns = (max(counts) + 1 for counts in zip(*cells, strict=True))
        return cells if len(set(cells)) == len(cells) == rows * columns else None

    def check_places(self, cells: list[Cell], *, as_seen: bool) -> None:
        """`cells` says where each line was read to be."""
        turned = self.context.rig.camera.turned
        for column, values in self.values.items():
            heading = self.columns.heading(column)
            named, axis = self._cells_in(column), axis_of(heading)
            pairs = {(text, getattr(cells[at], axis)) for at, text in values.items()} if axis else set()
            texts, places = ({pair[side] for pair in pairs} for side in (0, 1))
            if not turned and (
                named not in (None, cells) or (len(texts) > 1 and len(pairs) > min(len(texts), len(places)))
            ):
                raise self._objection(f"{quoted(heading)} puts the cells in other places. Keep one way to tell them.")
        self._check_coordinates(cells, as_seen)

    def _check_coordinates(self, cells: list[Cell], as_seen: bool) -> None:
        header, camera = self.columns.header, self.context.rig.camera
        found = header and find_coordinates(header, self.lines[len(self.lines) // 2])
        if not header or not found:
            return
        points = {}
        for cell, line in zip(cells, self.lines, strict=True):
            with suppress(ValueError):  # an empty cell may have no box
                numbers = [float(label_key(text)) for text in found.texts(line)]
                far = numbers[2:4] if "right" in found.parts else numbers[:2]
                points[cell] = complex(*numbers[:2]) + complex(*far)
        in_image = len(found.parts) != 2 and are_in_image(found, header, self.lines)
        upright = in_image and not camera.turned and (as_seen or camera.corners_px is not None)
        for step, direction in ((Cell(0, 1), 1), (Cell(1, 0), 1j)):
            nexts = ((at, Cell(at.row + step.row, at.column + step.column)) for at in points)
            steps = {after: points[after] - points[at] for at, after in nexts if after in points}
            usual = direction if upright else sum(steps.values())
            against = [cell for cell, each in steps.items() if (each * usual.conjugate()).real <= 0]
            # A leaning seedling may pass its neighbour.
            if len(against) > len(steps) / 20:
                raise Objection(
                    self._place(cells.index(against[0])),
                    f"the coordinates of cell {against[0]} are out of order with its neighbours', like those of "
                    f"{len(against) - 1} more. Keep either the cells or the coordinates.",
                )
