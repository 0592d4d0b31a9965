"""JSON to a table: a grid, a list of records, or what pandas writes."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

from controller.errors import BadInput, quoted
from controller.maps.documents import as_text
from controller.maps.flaws import Flaw, some
from controller.maps.labels import whole_number
from controller.maps.tables.axes import mark
from controller.maps.tables.headings import cell_name
from controller.maps.tables.keys import key_remarks
from controller.maps.tables.table import Table

_LISTS = ("detections", "predictions", "boxes", "objects", "results", "data")
_MOST_NESTED_VALUES = 12
_KNOWN = '"grades", "cells", "predictions", "annotations", "shapes" or "outputs"'


def json_table(document: Any) -> Table:
    """The keys that are no part of the table become its remarks."""
    if not isinstance(document, dict):
        return _listed(document)
    if "grades" in document and "cells" in document and isinstance(document["cells"], dict | list):
        raise BadInput('there are both "grades" and "cells". Send one of them.')
    if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
        table, read = _split_frame(document), {"columns", "index", "data"}
    elif key := _key_of_the_map(document):
        table, read = (_mapping if isinstance(document[key], dict) else _listed)(document[key]), {key}
        if isinstance(document.get("schema"), dict) and "pandas_version" in document["schema"]:
            read.add("schema")
    else:
        return _mapping(document)
    table.remarks += key_remarks({key: value for key, value in document.items() if key not in read})
    return table


def _key_of_the_map(document: dict[str, Any]) -> str | None:
    records = [key for key in _LISTS if _is_records(document.get(key))]
    return next((key for key in ("grades", "cells") if key in document), records[0] if len(records) == 1 else None)


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, dict) for item in value)


def _listed(items: Any) -> Table:
    if not isinstance(items, list) or not items:
        raise BadInput("the JSON holds no grades.")
    if _is_records(items):
        return _records(items)
    if not any(isinstance(item, list) for item in items):
        items = [items]
    for number, row in enumerate(items, start=1):
        if not isinstance(row, list) or not any(as_text(value).strip() for value in row):
            raise Flaw(f"row {number}", "this is not a list of grades.")
    return _table(items, "row", first=1)


def _table(rows: Iterable[Iterable[Any]], unit: str, first: int) -> Table:
    table = Table("JSON", unit=unit, bare=True)
    for number, row in enumerate(rows, start=first):
        table.add(number, [value if type(value) is str else _field(value) for value in row])
    return table


def _field(value: Any) -> str:
    """A small list or object is written out, as in a CSV file. It may be a box."""
    if isinstance(value, dict) and len(value) <= _MOST_NESTED_VALUES:
        return "{" + ", ".join(f"{key}: {as_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list) and len(value) <= _MOST_NESTED_VALUES:
        return "[" + ", ".join(map(_field, value)) + "]"
    return "null" if value is None else as_text(value)  # a null must not pass for a trailing separator


def _records(records: list[dict[str, Any]]) -> Table:
    keys = list({key: None for record in records for key in record})
    return _table(chain([keys], (map(record.get, keys) for record in records)), "item", first=0)


def _mapping(mapping: dict[str, Any]) -> Table:
    values = list(mapping.values())
    has_headings = any(mark(key) is None and len(key) > 2 for key in mapping)
    if values and all(isinstance(value, dict) for value in values):
        if has_headings and not any(map(cell_name, mapping.keys() - {"x1", "y1", "x2", "y2"})):  # pandas' columns
            places = dict.fromkeys(chain.from_iterable(values))
            return _table(chain([mapping], ([part.get(at) for part in values] for at in places)), "item", first=0)
        if all(map(cell_name, mapping)):
            return _records([{**value, "cell": key} for key, value in mapping.items()])
        if not has_headings and any(mark(key) is None for key in values[0]):  # pandas' rows of a list
            return _records(values)
        raise BadInput('objects within objects could be rows or columns. With pandas, use to_json(orient="values").')
    lengths = {len(value) if isinstance(value, list) else 0 for value in values}
    if has_headings and len(values) > 1 and len(lengths) == 1 and 0 not in lengths:  # a list for each column
        return _table(chain([mapping], zip(*values, strict=True)), "item", first=0)
    cells = {key: value for key, value in mapping.items() if cell_name(key) or whole_number(key) is not None}
    if not cells:
        keys = some([quoted(key) for key in list(mapping)[:100]]) or "none"
        raise BadInput(f"a JSON map has {_KNOWN}. The keys here are {keys}.")
    table = _table([("cell", "grade"), *cells.items()], "item", first=0)
    table.remarks = key_remarks({key: value for key, value in mapping.items() if key not in cells})
    return table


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
