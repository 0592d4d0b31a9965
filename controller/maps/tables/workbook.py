"""An .xlsx workbook to a table. Imported only when one arrives, because openpyxl is slow to load."""

import re
import warnings
from collections.abc import Iterator
from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import openpyxl

from controller.errors import BadInput, quoted
from controller.maps.context import Context
from controller.maps.flaws import some
from controller.maps.labels import is_number
from controller.maps.limits import (
    LARGEST_UNPACKED_BYTES,
    MOST_LINES,
    MOST_SHEETS,
    MOST_VALUES,
    MOST_WORKBOOK_PARTS,
    at_most,
)
from controller.maps.tables.table import Table
from controller.maps.text import plain

# They are about styles and extensions that would be lost on saving, and nothing is saved.
warnings.filterwarnings("ignore", module=r"openpyxl\.")

_LOOKS = re.compile(r"xl/(styles\.xml|theme/|media/)|docProps/")  # slow to load, and no grade depends on them
_FORMULA = re.compile(rb"[<:]f[ >]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def split_workbook(data: bytes, context: Context) -> Table:
    try:
        sheets = _sheets(_parts(data))
    except BadInput:
        raise
    except Exception:  # zipfile, zlib, the XML parser and openpyxl each have their own ways to fail
        raise BadInput("this is not an .xlsx workbook, or it is damaged or cut short. Save it again.") from None
    if len(sheets) < 2:
        return next(iter(sheets.values()), Table("xlsx"))
    # A sheet that is nearly a map counts as one. Otherwise a slip in the right sheet would select the wrong one.
    enough = min(kind.rows * kind.columns for kind in context.rig.trays.values()) / 2
    sizes = {name: _size(table, context) for name, table in sheets.items()}
    maps = [quoted(name) for name, size in sizes.items() if size >= enough]
    if len(maps) > 1:
        raise BadInput(f"the sheets {some(maps)} each look like a grade map. Keep one, and hide or delete the rest.")
    chosen = max(sizes, key=sizes.__getitem__)
    context.notes.append(f"Of the workbook's {len(sheets)} sheets, {quoted(chosen)} was read.")
    return sheets[chosen]


def _size(table: Table, context: Context) -> int:
    fields = (text for line in table.lines for text in line.filled)
    return sum(text in context.labels or is_number(text) or text.startswith("=") for text in fields)


def _parts(data: bytes) -> dict[str, bytes]:
    """Unpacked here, since openpyxl would inflate a part in full before it finds that its stated size was false."""
    at_most(MOST_WORKBOOK_PARTS, data.count(b"PK\x01\x02"), "parts in the workbook")
    with ZipFile(BytesIO(data)) as archive:
        parts = [part for part in archive.infolist() if not _LOOKS.match(part.filename)]
        at_most(LARGEST_UNPACKED_BYTES, sum(part.file_size for part in parts), "bytes in the unpacked workbook")
        if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
            raise ValueError("not packed as a workbook is")
        return {part.filename: archive.open(part).read(part.file_size) for part in parts}


def _sheets(parts: dict[str, bytes]) -> dict[str, Table]:
    """The visible sheets that hold anything."""
    at_most(MOST_VALUES, sum(xml.count(b"<") for xml in parts.values()), "XML tags in the workbook")
    at_most(MOST_SHEETS, sum(xml.count(b"sheetId") for xml in parts.values()), "sheets")
    stored = BytesIO()
    with ZipFile(stored, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    rows = list(_rows(stored, results=True))
    if any(_has_formula(content) for name, content in parts.items() if "worksheets/" in name):
        # Libraries cannot calculate. They store no result, or 0, and ask Excel to calculate when it opens the file.
        stale = _NEVER_CALCULATED.search(parts.get("xl/workbook.xml", b"")[:100_000])
        for (_, _, results), (_, _, formulas) in zip(rows, _rows(stored, results=False), strict=True):
            results[:] = [old if stale or not new else new for new, old in zip(results, formulas, strict=True)]
    sheets: dict[str, Table] = {}
    for title, number, values in rows:
        sheets.setdefault(title, Table("xlsx", unit="row", lettered=True)).add(number, values)
    return {title: table for title, table in sheets.items() if table.lines}


def _has_formula(xml: bytes) -> bool:
    return any(_FORMULA.search(xml, start, start + 100_002) for start in range(0, len(xml), 100_000))


def _rows(stored: BytesIO, *, results: bool) -> Iterator[tuple[str, int, list[str]]]:
    book: Any = openpyxl.load_workbook(stored, read_only=True, data_only=results, keep_links=False)
    values = lines = 0
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # some writers state a wrong size
        for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
            values, lines = values + len(row), lines + 1
            at_most(MOST_LINES, lines, "rows")
            at_most(MOST_VALUES, values, "values")
            yield sheet.title, number, ["" if value is None else plain(str(value)[:200]) for value in row]
