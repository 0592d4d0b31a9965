"""Tells a file's format by its content, and hands it to the part that knows it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from controller.errors import BadInput, TooBig, quoted
from controller.files import read_bounded
from controller.maps.context import Context
from controller.maps.detections.boxes import Detections, json_detections, yolo_detections
from controller.maps.detections.grading import grade_boxes
from controller.maps.detections.overlay import Overlay
from controller.maps.documents import as_text, json_table, parse_json, without_wrapping
from controller.maps.flaws import Flaw
from controller.maps.labels import whole_number
from controller.maps.limits import LARGEST_MAP_BYTES, MOST_LINES, at_most
from controller.maps.tables.arrays import split_array
from controller.maps.tables.delimited import split_text
from controller.maps.tables.grid import read_grid
from controller.maps.tables.headings import find_columns
from controller.maps.tables.listing import read_list
from controller.maps.tables.table import Table
from controller.maps.text import decode, plain
from controller.rig import Rig
from controller.trays import GradeMap

_JSON_OBJECTS = re.compile(r"[\[\s]{0,200}[{｛]")


@dataclass(frozen=True)
class Reading:
    map: GradeMap
    format: str
    notes: tuple[str, ...] = ()  # what is worth telling, such as why cells are unknown
    overlay: Overlay | None = field(default=None, compare=False, repr=False)  # a detector's boxes, for the picture


def read_map_file(path: Path, rig: Rig, *, tray_type: str | None = None) -> Reading:
    hint = "Ultralytics' save_txt writes no file when it finds nothing." if path.suffix == ".txt" else ""
    data = read_bounded(path, "the grade map", LARGEST_MAP_BYTES, if_missing=hint)
    return read_map(data, rig, source=str(path), tray_type=tray_type)


def read_map(data: bytes, rig: Rig, *, source: str, tray_type: str | None = None) -> Reading:
    """Raises BadInput, or TooBig for a limit, with a message that starts with `source`."""
    context = Context(rig)
    with _naming(source):
        if tray_type is not None:
            context.name_type(tray_type, "the sender")
        found = _read(data, context)
        if isinstance(found, Detections):
            tray, overlay = grade_boxes(found, context)
            found = Reading(tray, found.format, overlay=overlay)
        return replace(found, notes=tuple(context.notes))


def read_detections(data: bytes, rig: Rig, *, source: str) -> Detections:
    """The boxes of a file in any format, not yet laid over a tray. Raises as `read_map` does."""
    with _naming(source):
        found = _read(data, Context(rig))
        if not isinstance(found, Detections):
            raise BadInput(f"this is a {found.format}, which has no boxes. Send the detector's own output.")
        return found


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except Flaw as flaw:
        raise BadInput(f"{source}, {flaw.place}: {flaw}") from None
    except BadInput as error:
        error.args = (f"{source}: {error}",)
        raise


def _read(data: bytes, context: Context) -> Reading | Detections:
    if len(data) > LARGEST_MAP_BYTES:
        raise TooBig(f"this is larger than {LARGEST_MAP_BYTES >> 20} MiB, which is the limit for a grade map.")
    if data.startswith(b"PK\x03\x04"):
        from controller.maps.tables.workbook import split_workbook

        return _read_table(split_workbook(data, context), context)
    text = decode(data, context.labels.stated)
    unwrapped = without_wrapping(text)
    start = unwrapped[:1000].lstrip()
    if start.startswith(("{", "[", "｛")):
        try:
            document = parse_json(unwrapped)
        except Flaw:
            if _JSON_OBJECTS.match(start):
                raise
        else:
            return _read_json(document, context)
    at_most(MOST_LINES, text.count("\n"), "lines")
    text = plain(text)
    return _read_table(split_array(text) or split_text(text, context.labels), context)


def _read_table(table: Table, context: Context, *, as_seen: bool = True) -> Reading | Detections:
    if not table.lines:
        raise BadInput("the map is empty.")
    if table.spaced and any("..." in line.fields for line in table.lines):
        raise BadInput("part of the table was left out when it was printed. Write it with savetxt or to_csv.")
    if columns := find_columns(table, context):
        return Reading(read_list(table, columns, context), f"{table.kind} list of cells")
    if detections := yolo_detections(table, context.rig.detector):
        return detections
    return Reading(read_grid(table, context, as_seen=as_seen), f"{table.kind} grid")


def _read_json(document: Any, context: Context) -> Reading | Detections:
    stated = document if isinstance(document, dict) else {}
    if stated.get("tray_type") is not None:
        context.name_type(as_text(stated["tray_type"]).strip(), "the map")
    if detections := json_detections(document, context.rig.detector):
        return detections
    frame = as_text(stated.get("frame", "image"))
    if frame not in ("image", "tray"):
        raise BadInput(f'"frame" is {quoted(frame)}. It must be "image" or "tray".')
    reading = _read_table(json_table(document), context, as_seen=frame == "image")
    if isinstance(reading, Reading):
        _check_stated_shape(stated, reading.map)
    return reading


def _check_stated_shape(stated: dict[str, Any], tray: GradeMap) -> None:
    grid = stated.get("grades")
    is_grid = isinstance(grid, list) and isinstance(grid[0], list)
    rows, columns = (len(stated["grades"]), len(stated["grades"][0])) if is_grid else (tray.rows, tray.columns)
    for key, count in (("rows", rows), ("columns", columns), ("cols", columns)):
        if key in stated and not isinstance(stated[key], list) and whole_number(as_text(stated[key])) != count:
            raise BadInput(f'"{key}" is {quoted(as_text(stated[key]))}, but the map has {count}.')
