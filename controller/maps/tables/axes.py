"""The labels along a grid's top and side."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from controller.errors import quoted
from controller.maps.flaws import Flaw
from controller.maps.labels import whole_number
from controller.rig.vision import label_key
from controller.trays import Cell, row_name

ROW_WORDS = {"row", "rows", "r", "line", "行", "排", "行号"}
COLUMN_WORDS = {"column", "columns", "col", "cols", "c", "列", "列号"}
_NUMBERED = re.compile(r"第?(\D{0,20}?) ?([0-9]{1,4}) ?([行列排.:)]?)")
_LETTERED = re.compile(r"第?(row |column |col |行|列|)([a-z]{1,2}) ?([行列排.:)]?)")


class Mark(NamedTuple):
    """One label: `3`, `C`, `col 3`, `Var3`, `第3列`."""

    value: int  # A is 1
    lettered: bool
    word: str


def mark(label: str) -> Mark | None:
    if (number := whole_number(label)) is not None:
        return Mark(number, False, "")
    key = label_key(label)
    if match := _LETTERED.fullmatch(key):
        return Mark(Cell.parse(f"{match[2]}1").row + 1, True, (match[1] + match[3]).strip(" .:)"))
    if match := _NUMBERED.fullmatch(key):
        return Mark(int(match[2]), False, (match[1] + match[3]).strip(" .:)"))
    return None


def look_like_labels(texts: Sequence[str]) -> bool:
    """Grades repeat and labels do not. A few slips are allowed here, so that they are reported as slips."""
    return 4 * len({found for text in texts if (found := mark(text))}) >= 3 * len(texts) > 0


class Axis(NamedTuple):
    order: list[int]  # for each row or column of the tray, its position in the file
    lettered: bool


def axis(texts: Sequence[str], places: Sequence[str], name: str) -> Axis:
    """Checks that the labels count every `row` or `column` once, from A, 1 or 0."""
    marks = [mark(text) for text in texts]
    styles = Counter((found.lettered, found.word) for found in marks if found)
    lettered, word = max(styles, key=styles.__getitem__, default=(False, ""))
    positions: dict[int, int] = {}
    for position, (found, text, place) in enumerate(zip(marks, texts, places, strict=True)):
        if found is None or (found.lettered, found.word) != (lettered, word):
            raise Flaw(place, f"{quoted(text)} does not fit among the {name} labels, which count 1, 2, 3 or A, B, C.")
        if positions.setdefault(found.value, position) != position:
            raise Flaw(place, f"the {name} label {quoted(text)} is there twice.")
    if word in (COLUMN_WORDS if name == "row" else ROW_WORDS):
        raise Flaw(places[0], f"{quoted(texts[0])} labels a {name}, so rows and columns seem to be exchanged.")
    for value, label in enumerate(sorted(positions), start=min(1, *positions)):
        if value != label:
            lost = row_name(value - 1) if lettered else value
            raise Flaw(places[positions[label]], f"the {name} labels leave out {lost}.")
    return Axis([positions[value] for value in sorted(positions)], lettered)
