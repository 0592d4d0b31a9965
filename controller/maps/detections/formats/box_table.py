"""A table with a line for each box, as pandas, supervision, YOLOv5 and Ultralytics write it."""

import re
from itertools import chain

from controller.errors import quoted
from controller.maps.context import Context
from controller.maps.detections.boxes import Detections
from controller.maps.detections.formats.box_classes import read_classes
from controller.maps.detections.formats.values import Edges, around, bounds, checked_box, image_size, number_of
from controller.maps.flaws import Flaw, counted, some
from controller.maps.labels import is_number
from controller.maps.limits import MOST_DETECTIONS, at_most
from controller.maps.tables.coordinates import CONFIDENCE, EDGES, Coordinates, are_in_image, find_coordinates, squeezed
from controller.maps.tables.headings import axis_of, cell_name, is_cell_heading, possible_headers
from controller.maps.tables.table import Line, Table
from controller.rig.vision import label_key

_CENTRED, _FROM_CORNER = ("centre x", "centre y", "width", "height"), ("left", "top", "width", "height")
_AMBIGUOUS = ((), ("x", "y", "width", "height"), ("left", "top"))
_PACKED = {"xyxy": EDGES, "ltrb": EDGES, "cxcywh": _CENTRED, "ltwh": _FROM_CORNER, "tlwh": _FROM_CORNER}
_IMAGES = {"image", "imageid", "imagename", "imagepath", "img", "file", "filename", "path", "source", "图片", "文件名"}
_IMAGES |= {"frame", "frameid", "frameindex", "framenumber", "tray", "trayid"}
_SIZES = (("imagewidth", "imageheight"), ("imgwidth", "imgheight"), ("imgw", "imgh"), ("width", "height"))
_Y_FIRST = re.compile(r"yxyx|yxhw|tlbr|^box2d|^detectionbox")  # as Gemini and TensorFlow write them
_THOUSANDS = re.compile(r"[1-9]\d?[.,]\d{3}")
_BY_CHANCE = 4  # so many boxes with a size could pass for corners


def table_detections(table: Table, context: Context) -> Detections | None:
    """The boxes, if the table has coordinates and does not name its cells."""
    for line in possible_headers(table):
        if len(line.filled) < 2 or is_number(line.filled[-1]) or line.filled[-1] in context.labels:
            continue
        body = [each for each in table.lines if each.number > line.number]
        typical = body[len(body) // 2] if body else line
        if not table.bare and _is_yolo(line, typical):
            return None
        header = table.aligned(line, typical)
        if found := find_coordinates(header, typical):
            is_boxes = are_in_image(found, header, body) and not _names_cells(header, typical)
            return _BoxTable(table, header, body, found).read(context) if is_boxes else None
    return None


def _is_yolo(header: Line, typical: Line) -> bool:
    """YOLO's own order and scale, under a header that adds nothing."""
    found = find_coordinates(header, typical)
    if not found or found.columns != (1, 2, 3, 4) or found.parts not in (_CENTRED, ("x", "y", "width", "height")):
        return False
    in_shares = all(is_number(text) and float(label_key(text)) <= 1 for text in typical.fields[1:6])
    rest = all(CONFIDENCE.fullmatch(word) or "track" in word for word in map(squeezed, header.filled[5:]))
    return squeezed(header.at(0)) in ("class", "cls", "classid", "label") and in_shares and rest


def _names_cells(header: Line, typical: Line) -> bool:
    for column, heading in enumerate(header.fields):
        value = typical.at(column)
        if cell_name(value) and squeezed(heading) in ("id", "name"):
            return True
        if is_cell_heading(heading) and (cell_name(value) or is_number(value)):
            return True
    return {"row", "column"} <= set(map(axis_of, header.fields))


def _edges(parts: tuple[str, ...], numbers: list[float]) -> Edges:
    if len(parts) != 4:  # a point, or the corners of an oriented box
        return bounds(map(complex, numbers[::2], numbers[1::2]))
    x, y, across, down = numbers
    if parts == _CENTRED:
        return around(x, y, across, down)
    return (x, y, x + across, y + down) if parts == _FROM_CORNER else (x, y, across, down)


class _BoxTable:
    def __init__(self, table: Table, header: Line, body: list[Line], found: Coordinates) -> None:
        self.table, self.header, self.found = table, header, found
        at_most(MOST_DETECTIONS, len(body), "detections")
        while len(body) > 1 and self._is_footer(body[-1]):
            body = body[:-1]
        self.lines, self.places = body, [table.place(line) for line in body]
        self.at = {squeezed(text): column for column, text in enumerate(header.fields) if column not in found.columns}

    def _is_footer(self, line: Line) -> bool:
        """A line that was cut short is none."""
        is_text = " " in line.filled[0] or (self.table.spaced and line.filled[0].isalpha() and len(line.filled) > 1)
        return line.is_total or (is_text and not any(map(is_number, self.found.texts(line))))

    def _column(self, column: int) -> list[str]:
        return [line.at(column) for line in self.lines]

    def read(self, context: Context) -> Detections:
        self._check_lengths()
        self._check_one_image()
        names = self.found.parts or ("box",) * 4
        texts = list(map(self.found.texts, self.lines))
        self._check_thousands(texts)
        rows = [
            [number_of(text or None, place, name) for text, name in zip(row, names, strict=True)]
            for row, place in zip(texts, self.places, strict=True)
        ]
        parts = self._parts(rows)
        labels = read_classes(self.table, self.header, self.lines, self.found.columns, context)
        listed = zip(self.places, labels, self._confidences(), rows, strict=True)
        boxes = [checked_box(place, label, confidence, _edges(parts, row)) for place, label, confidence, row in listed]
        return Detections(f"{self.table.kind} table of boxes", boxes, self._image_size(rows))

    def _check_lengths(self) -> None:
        usual = len(self.lines[len(self.lines) // 2].filled)
        for line, place in zip(self.lines, self.places, strict=True):
            if len(line.fields) < usual or (self.table.spaced and len(line.fields) != usual):
                has = counted(len(line.fields), "value")
                raise Flaw(place, f"this has {has}, but other lines have {usual}. Was the file cut short?")

    def _check_thousands(self, texts: list[list[str]]) -> None:
        """Among whole pixels, 1,015 and 1.015 are more likely a thousand than one."""
        places = zip(self.places, texts, strict=True)
        marked = ((place, text) for place, row in places for text in row if "." in text or "," in text)
        first = next(marked, None)
        if first and all(_THOUSANDS.fullmatch(text) for _, text in chain([first], marked)):
            raise Flaw(first[0], f"{quoted(first[1])} seems to have a thousands separator. Write plain numbers.")

    def _check_one_image(self) -> None:
        for word in _IMAGES & self.at.keys():
            images = list(dict.fromkeys(self._column(self.at[word])))
            if 1 < len(images) < len(self.lines):  # a file for each box is its crop
                listed = f"{quoted(self.header.at(self.at[word]))} has {some([*map(quoted, images)], 3)}"
                raise Flaw(self.table.place(self.header), f"{listed}. Send the boxes of one image of one tray.")

    def _parts(self, rows: list[list[float]]) -> tuple[str, ...]:
        parts, heading = self.found.parts, squeezed(self.header.at(self.found.columns[0]))
        if parts not in _AMBIGUOUS:
            return parts
        if (
            "width" in parts
            and self.at.keys() & {"detectionid", "classid"}
            and self.at.keys() >= {"class", "confidence"}
        ):
            return _CENTRED  # Roboflow's predictions
        if not parts and _Y_FIRST.search(heading):
            raise Flaw(
                self.table.place(self.header),
                f"under {quoted(self.header.at(self.found.columns[0]))}, y may come before x. "
                "Send a list of objects with xmin, ymin, xmax, ymax and class.",
            )
        if not parts and (stated := next((form for name, form in _PACKED.items() if name in heading), None)):
            return stated
        if heading == "bbox" and "categoryid" in self.at:
            return _FROM_CORNER  # COCO's annotations
        if not parts and len(rows) > _BY_CHANCE and all(row[2] > row[0] and row[3] > row[1] for row in rows):
            return EDGES
        given = some([quoted(self.header.at(column)) for column in self.found.columns])
        raise Flaw(
            self.table.place(self.header),
            f"with {given}, a box could be given by its centre or by its corner. "
            "Head the columns xcenter, ycenter, width and height, or left, top, width and height.",
        )

    def _confidences(self) -> list[float | None]:
        columns = [column for word, column in self.at.items() if CONFIDENCE.fullmatch(word)]
        exact = [self.at[word] for word in ("confidence", "conf", "score") if word in self.at]
        texts = self._column((exact or columns)[0]) if columns else []
        if not set(texts) - {"", "null", "None"}:
            return [None] * len(self.lines)
        return [number_of(text or None, place, "confidence") for text, place in zip(texts, self.places, strict=True)]

    def _image_size(self, rows: list[list[float]]) -> tuple[float, float] | None:
        for words in _SIZES:
            sides = [set(self._column(self.at[word])) for word in words if word in self.at]
            if len(sides) == 2 and all(len(side) == 1 and is_number(min(side)) for side in sides):
                size = image_size({"width": min(sides[0]), "height": min(sides[1])})
                # Boxes may all have one width too, but it is not as large as their positions.
                if size and (words != _SIZES[-1] or size[0] > max(1.05, *(row[0] for row in rows))):
                    return size
        return None
