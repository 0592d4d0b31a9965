"""The keys that stand beside a map in JSON. None may contradict it."""

import re
from collections.abc import Iterator
from typing import Any

from controller.errors import BadInput, quoted
from controller.maps.documents import as_text
from controller.maps.flaws import Objection
from controller.maps.labels import BINARY, Labels, is_code, whole_number
from controller.maps.legends.phrases import contradicts, sense
from controller.maps.legends.statements import Remark
from controller.maps.tables.axes import mark
from controller.maps.tables.coordinates import squeezed
from controller.maps.tables.headings import cell_name
from controller.rig.vision import label_key
from controller.trays import Grade, GradeMap

_ROWS = re.compile(r"(n|num)?rows|row(count|labels|names|order|ids)|index")
_COLUMNS = re.compile(r"(n|num)?col(umn)?s|col(umn)?(count|labels|names|order|ids)")
# Under these keys a number or a truth value is about the message or the picture.
_NOT_ABOUT_CODES = re.compile(
    r"final|calibrated|simulated|debug|dryrun|cached|status|code"
    r"|retry|retries|priority|count|total|frame|shape|size|width|height|depth|channels|x|y|z|scale|zoom|gain|exposure"
    r"|threshold|iou|temperature|humidity|duration|elapsed|latency|speed|fps|rotation|angle|offset|traytype|title"
    r"|\w*(confidence|conf|score|probabilit(y|ie))s?|\w*(ms|mm|px|seconds|time|version|size|width|height)"
)
_ALL_IS_WELL = re.compile(r"(ok|success|valid|done|complete) (true|1)|err(ors?|no) (false|0)|(status|result) ok")
_UNORDERED = re.compile(r"tags|keywords|notes|comments|remarks|warnings|operators|files|images|cameras|varieties")
_IMAGE = re.compile(r"[\w+/=:;,-]{200}", re.ASCII)
_LONGEST_LIST = 12


def key_remarks(keys: dict[str, Any]) -> list[Remark]:
    """Each key as a line of text, so that a legend reads the same here as in a title."""
    return [remark for key, value in keys.items() for remark in _remarks(f"key {quoted(key)}", key, value)]


def _remarks(place: str, key: str, value: Any) -> Iterator[Remark]:
    word, text = squeezed(key), as_text(value)
    if value is None or value == [] or _cell_names(value) or _is_axis(word, value):
        return
    if isinstance(value, dict):
        yield from _in_object(place, key, value)
    elif isinstance(value, list) and not (_NOT_ABOUT_CODES.fullmatch(word) and isinstance(value[0], float | list)):
        yield from _in_list(place, key, value)
    elif isinstance(value, list) or (_NOT_ABOUT_CODES.fullmatch(word) and label_key(text) in BINARY) or _is_image(text):
        yield Remark(place, key)
    elif not _ALL_IS_WELL.fullmatch(f"{word} {text.lower()}"):
        yield Remark(place, f"{key}: {text}")


def _is_axis(word: str, value: Any) -> bool:
    """The count or the labels of the rows or columns, which are checked once the map is read."""
    is_axis = _ROWS.fullmatch(word) or _COLUMNS.fullmatch(word)
    items = value if isinstance(value, list) else [value]
    return bool(is_axis) and all(len(text) < 7 and mark(text) for text in map(as_text, items))


def _is_image(text: str) -> bool:
    return _IMAGE.match(text) is not None and text.isascii() and " " not in text


def _in_object(place: str, key: str, value: dict[str, Any]) -> Iterator[Remark]:
    number = next((value[name] for name in ("id", "value", "code", "index", "class_id") if name in value), None)
    name = next((value[name] for name in ("name", "label", "meaning", "class", "grade") if name in value), None)
    if is_code(as_text(number)) and isinstance(name, str):
        yield Remark(place, f"{key} {as_text(number)}: {name}" if key else f"{as_text(number)} = {name}")
        value = {inner: item for inner, item in value.items() if item is not number and item is not name}
    elif key:
        yield Remark(place, key)
    for inner, item in value.items():
        yield from _remarks(place, inner, item)


def _in_list(place: str, key: str, items: list[Any]) -> Iterator[Remark]:
    texts = [as_text(item) for item in items[:_LONGEST_LIST]]
    if all(isinstance(item, str) for item in items):
        if _UNORDERED.fullmatch(squeezed(key)) or any(char.isdigit() for text in texts for char in text):
            yield from (Remark(place, text) for text in (key, *items))
        else:
            names = ", ".join(f"{number} = {text}" for number, text in enumerate(texts))
            yield Remark(place, f"{key}: {names}", by_order=True)
    elif any(isinstance(item, dict | list) for item in items):
        yield Remark(place, key)
        for item in items:
            yield from _remarks(place, "", item)
    else:
        yield Remark(place, f"{key}: {' '.join(texts)}".lstrip(": "))


def _cell_names(value: Any) -> list[str]:
    names = [cell_name(item) if isinstance(item, str) else None for item in value] if isinstance(value, list) else []
    return [name for name in names if name] if all(names) else []


def check_keys(keys: dict[str, Any], tray: GradeMap, labels: Labels) -> None:
    """Those that give the map's shape, label its rows or columns, or list cells of one grade."""
    grid = keys.get("grades")
    is_grid = isinstance(grid, list) and isinstance(grid[0], list)
    shape = (len(keys["grades"]), len(keys["grades"][0])) if is_grid else (tray.rows, tray.columns)
    for key, value in keys.items():
        for pattern, count in zip((_ROWS, _COLUMNS), shape, strict=True):
            if pattern.fullmatch(squeezed(key)) and "data" not in keys:
                _check_axis(key, value, count, is_grid=is_grid)
        if key == "shape" and isinstance(value, list) and len(value) == 2 and is_grid and tuple(value) != shape:
            raise BadInput(f'"shape" is not that of the map, which has {shape[0]} rows of {shape[1]}.')
        _check_listed_cells(key, value, tray, labels)


def _check_axis(key: str, value: Any, count: int, *, is_grid: bool) -> None:
    if isinstance(value, list):
        marks = [found.value for item in value if (found := mark(as_text(item)))]
        if is_grid and len(marks) == len(value) and marks not in (list(range(count)), list(range(1, count + 1))):
            raise BadInput(f"{quoted(key)} does not count the map's {count} from the first. Send them in order.")
    elif key != "index" and whole_number(as_text(value)) != count:
        raise BadInput(f"{quoted(key)} is {quoted(as_text(value))}, but the map has {count}.")


def _check_listed_cells(key: str, value: Any, tray: GradeMap, labels: Labels) -> None:
    if isinstance(value, dict) and key not in ("grades", "cells"):
        for inner, item in value.items():
            _check_listed_cells(inner, item, tray, labels)
    names = _cell_names(value)
    said = sense(key, labels) if names else ()
    grades = {str(cell).lower(): grade for cell, grade in tray.items()} if said else {}
    for name in names:
        grade = grades.get(name)
        if grade and contradicts(said, grade) and Grade.GOOD in (grade, said[0]):
            raise Objection(f"key {quoted(key)}", f"it lists {name.upper()}, but the map reads as {grade} there.")
