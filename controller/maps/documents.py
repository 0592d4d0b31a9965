"""JSON: parsed within the limits, and turned into a table where it holds one."""

import json
import re
from collections.abc import Iterable
from itertools import chain
from typing import Any

from controller.errors import BadInput, TooBig, quoted
from controller.maps.flaws import Flaw, some
from controller.maps.labels import whole_number
from controller.maps.limits import DEEPEST_NESTING, MOST_LINES, MOST_VALUES, at_most
from controller.maps.tables.headings import cell_name
from controller.maps.tables.table import Table
from controller.maps.text import plain
from controller.rig.vision import label_key

_WRAPPING = re.compile(r"(\s*+(//|#|```)[^\n]*+\n)++")
_HINTS = {"Extra data": " A file holds one map. Was this one appended to an old file?"}


def without_wrapping(text: str) -> str:
    """Leaves out comment lines above the JSON and a Markdown fence around it. Lines keep their numbers."""
    above = _WRAPPING.match(text[:2000])
    return "\n" * above[0].count("\n") + text[above.end() :].rstrip().removesuffix("```") if above else text


def parse_json(text: str) -> Any:
    """Keys come back in lower case."""
    at_most(MOST_VALUES, text.count(","), "values")
    at_most(MOST_LINES, text.count("["), "lists")
    try:
        try:
            document = _DECODER.decode(text)
        except json.JSONDecodeError:
            document = _DECODER.decode(plain(text))
    except json.JSONDecodeError as error:
        cut = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        hint = " Was the file cut short?" if cut else _HINTS.get(error.msg, "")
        problem = error.msg.removesuffix(" at").removesuffix(" starting")
        raise Flaw(f"line {error.lineno}, column {error.colno}", f"this is not valid JSON: {problem}.{hint}") from None
    except RecursionError:
        raise TooBig(f"there are more than {DEEPEST_NESTING} levels of brackets, which is the limit.") from None
    _check_depth([document], 0)
    return document


def _check_depth(nodes: Iterable[Any], depth: int) -> None:
    at_most(DEEPEST_NESTING, depth, "levels of brackets")
    for node in nodes:
        if type(node) is dict:
            _check_depth(node.values(), depth + 1)
        elif type(node) is list:
            _check_depth(node, depth + 1)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    at_most(MOST_LINES, len(pairs), "keys in one object")
    found: dict[str, Any] = {}
    for key, value in pairs:
        if (word := key.strip().lower()) in found:
            raise BadInput(f"the key {quoted(key)} is repeated.")
        found[word] = value
    return found


def _number(text: str) -> float:
    # Written in Python so that other threads get their turn between numbers. int() takes long over many digits.
    return float(text)


_DECODER = json.JSONDecoder(object_pairs_hook=_object, parse_int=_number, parse_float=_number)


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value:.15g}"
    return {type(None): "", dict: "{…}", list: "[…]"}.get(type(value), "true" if value else "false")


def json_table(document: Any) -> Table:
    if isinstance(document, dict):
        if "grades" in document and "cells" in document and isinstance(document["cells"], dict | list):
            raise BadInput('there are both "grades" and "cells". Send one of them.')
        if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
            return _split_frame(document)
        document = next((document[key] for key in ("grades", "cells") if key in document), document)
    if isinstance(document, dict):
        return _mapping(document)
    if not isinstance(document, list) or not document:
        raise BadInput("the JSON holds no grades.")
    if all(isinstance(item, dict) for item in document):
        return _records(document)
    if not any(isinstance(item, list) for item in document):
        document = [document]
    for number, row in enumerate(document, start=1):
        if not isinstance(row, list) or not any(as_text(value).strip() for value in row):
            raise Flaw(f"row {number}", "this is not a list of grades.")
    return _table(document, "row", first=1)


def _table(rows: Iterable[Iterable[Any]], unit: str, first: int) -> Table:
    table = Table("JSON", unit=unit, bare=True)
    for number, row in enumerate(rows, start=first):
        # A null must not pass for a trailing separator.
        table.add(number, ["null" if value is None else as_text(value) for value in row])
    return table


def _records(records: list[dict[str, Any]]) -> Table:
    keys = list({key: None for record in records for key in record})
    return _table(chain([keys], (map(record.get, keys) for record in records)), "item", first=0)


def _mapping(mapping: dict[str, Any]) -> Table:
    values = list(mapping.values())
    if values and all(isinstance(value, dict) for value in values):
        if not any(cell_name(key) or len(label_key(key)) < 3 for key in mapping):  # pandas' columns of a list
            rows = ([part.get(at) for part in values] for at in values[0])
            return _table(chain([mapping], rows), "item", first=0)
        if all(map(cell_name, mapping)):
            return _records([{**value, "cell": key} for key, value in mapping.items()])
        raise BadInput('objects within objects could be rows or columns. With pandas, use to_json(orient="values").')
    cells = [pair for pair in mapping.items() if cell_name(pair[0]) or whole_number(pair[0]) is not None]
    if not cells:
        keys = some([quoted(key) for key in list(mapping)[:100]]) or "none"
        raise BadInput(f'a JSON map has "grades", "cells", "predictions" or "annotations". The keys here are {keys}.')
    return _table([("cell", "grade"), *cells], "item", first=0)


def _split_frame(frame: dict[str, Any]) -> Table:
    """What pandas writes with orient="split"."""
    rows, index = frame["data"], frame.get("index")
    if not all(isinstance(row, list) for row in rows):
        raise BadInput('"data" is not a list of rows.')
    if index is None:
        return _table([frame["columns"], *rows], "row", first=0)
    if not isinstance(index, list) or len(index) != len(rows):
        raise BadInput('"index" does not have a label for each row of "data".')
    labelled = ([label, *row] for label, row in zip(index, rows, strict=True))
    return _table([["", *frame["columns"]], *labelled], "row", first=0)
