"""Finds the columns of a table that hold positions: a box's edges, its centre and size, or a point."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from controller.maps.labels import is_number, whole_number
from controller.maps.tables.table import Line
from controller.rig.stations import MOST_ROWS

_SPELLINGS = {
    "left": "xmin minx x1 left xleft leftx xtl tlx topleftx xstart startx 左 左上x 左上角x",
    "top": "ymin miny y1 top ytop topy ytl tly toplefty ystart starty 上 左上y 左上角y",
    "right": "xmax maxx x2 right xright rightx xbr brx bottomrightx xend endx 右 右下x 右下角x",
    "bottom": "ymax maxy y2 bottom ybottom bottomy ybr bry bottomrighty yend endy 下 右下y 右下角y",
    "centre x": "xcenter xcentre centerx centrex cx xc centroidx xmid midx 中心x x中心 中心点x",
    "centre y": "ycenter ycentre centery centrey cy yc centroidy ymid midy 中心y y中心 中心点y",
    "x": "x posx xpos positionx xposition xcoord coordx x坐标 横坐标",
    "y": "y posy ypos positiony yposition ycoord coordy y坐标 纵坐标",
    "width": "w width 宽 宽度",
    "height": "h height 高 高度",
    "x3": "x3",
    "y3": "y3",
    "x4": "x4",
    "y4": "y4",
}
_PARTS = {spelling: part for part, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_FROM_ZERO = {"x0": "x1", "y0": "y1", "x1": "x2", "y1": "y2"}
_FRILLS = re.compile(r"^(boundingbox|bndbox|bbox|box|bb|rect|roi)(?=.)|(?<=.)(pixels?|px|norm|normali[sz]ed|rel|mm)$")
_NUMBER = re.compile(r"(?<![\w.])-?\d{1,12}(?:\.\d{0,20})?(?:e[+-]?\d{1,3})?")
_ENTRY = re.compile(rf"(\w{{1,20}})['\"]?\s*[:=]\s*(?:np\.\w{{1,9}}\()?({_NUMBER.pattern})")
CONFIDENCE = re.compile(r"\w*(confidence|conf|score|probability)s?|prob|置信度|得分")
EDGES = ("left", "top", "right", "bottom")
# The first that a table has is taken.
_FORMS = (
    (*EDGES, "x3", "y3", "x4", "y4"),
    EDGES,
    ("centre x", "centre y", "width", "height"),
    ("left", "top", "width", "height"),
    ("x", "y", "width", "height"),
    ("centre x", "centre y"),
    ("x", "y"),
    ("left", "top"),
)


class Coordinates(NamedTuple):
    parts: tuple[str, ...]  # one of the forms above, or nothing for four numbers with no names
    columns: tuple[int, ...]  # a column for each part, or one that holds them all
    keys: tuple[str, ...] = ()  # the parts' names within that one column

    def texts(self, line: Line) -> list[str]:
        if len(self.columns) > 1:
            return [line.at(column) for column in self.columns]
        field = line.at(self.columns[0])
        if not self.keys:
            numbers = _NUMBER.findall(field)
            return numbers if len(numbers) == 4 else [field] * 4
        entries = dict(_ENTRY.findall(field))
        return [entries.get(key, "") for key in self.keys]


def squeezed(heading: str) -> str:
    return "".join(filter(str.isalnum, heading[:60].casefold()))


def find_coordinates(header: Line, typical: Line) -> Coordinates | None:
    headings = header.fields[:50]
    if (found := _form(headings)) and any(is_number(typical.at(column)) for column in found.columns):
        return found
    for column, field in enumerate(typical.fields[: len(headings)]):
        if not field.startswith(("{", "[", "(", "tensor(", "array(")) or not headings[column][:1].isalpha():
            continue
        keys = [key for key, _ in _ENTRY.findall(field)]
        if found := _form(keys):
            return Coordinates(found.parts, (column,), tuple(keys[at] for at in found.columns))
        if not keys and len(_NUMBER.findall(field)) == 4 and field.count("[") + field.count("(") < 3:
            return Coordinates((), (column,))
    return None


def _form(headings: Sequence[str]) -> Coordinates | None:
    words = [_FRILLS.sub("", squeezed(heading)) for heading in headings]
    if "x0" in words and "x2" not in words:
        words = [_FROM_ZERO.get(word, word) for word in words]
    at = {_PARTS[word]: column for column, word in reversed(list(enumerate(words))) if word in _PARTS}
    return next((Coordinates(form, tuple(map(at.__getitem__, form))) for form in _FORMS if at.keys() >= {*form}), None)


def are_in_image(found: Coordinates, header: Line, lines: Sequence[Line]) -> bool:
    """Millimetres are on the rig, and small whole numbers count rows and columns."""
    if any(squeezed(header.at(column)).endswith("mm") for column in found.columns):
        return False
    counts = (whole_number(text) for line in lines for text in found.texts(line) if is_number(text))
    return len(found.parts) != 2 or not all(count is not None and count <= MOST_ROWS for count in counts)
