"""An .xlsx workbook to a table. Imported only when one arrives, because openpyxl is slow to load."""

import re
import warnings
from collections.abc import Iterator
from html import unescape
from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import openpyxl

from controller.errors import BadInput, quoted
from controller.maps.context import Context
from controller.maps.flaws import some
from controller.maps.labels import is_number
from controller.maps.legends.statements import Remark
from controller.maps.limits import (
    LARGEST_UNPACKED_BYTES,
    LONGEST_REMARK,
    MOST_LINES,
    MOST_SHEETS,
    MOST_VALUES,
    MOST_WORKBOOK_PARTS,
    at_most,
)
from controller.maps.tables.headings import cell_name
from controller.maps.tables.table import Table
from controller.maps.text import plain

# They are about styles and extensions that would be lost on saving, and nothing is saved.
warnings.filterwarnings("ignore", module=r"openpyxl\.")

_LOOKS = re.compile(r"xl/(styles\.xml|theme/|media/)|docProps/")  # slow to load, and no grade depends on them
_FORMULA = re.compile(rb"[<:]f[ >]")
_PARAGRAPH = re.compile(r"</(?:a:p|text)>")
_TEXT = re.compile(r"<(?:a:t|t|text|(?:odd|even|first)(?:Header|Footer))(?: [^<>]{0,80})?>([^<]+)")
_PAGE_CODE = re.compile(r'&(?:"[^"]{0,80}"|K\w{6}|\d{1,3}|[A-Z])')
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def split_workbook(data: bytes, context: Context) -> Table:
    try:
        parts = _parts(data)
        sheets, hidden = _sheets(parts)
    except BadInput:
        raise
    except Exception:  # zipfile, zlib, the XML parser and openpyxl each have their own ways to fail
        raise BadInput("this is not an .xlsx workbook, or it is damaged or cut short. Save it again.") from None
    visible = {name: table for name, table in sheets.items() if table.lines and name not in hidden}
    if not visible:
        return Table("xlsx")
    chosen = _the_map(visible, context)
    others = (remark for name in sheets if name != chosen for remark in _remarks(name, sheets[name], context))
    sheets[chosen].remarks = [Remark("the sheet's name", chosen), *others, *_notes(parts)]
    return sheets[chosen]


def _the_map(sheets: dict[str, Table], context: Context) -> str:
    if len(sheets) == 1:
        return next(iter(sheets))
    # A sheet that is nearly a map counts as one. Otherwise a slip in the right sheet would select the wrong one.
    sizes = {name: _size(table, context) for name, table in sheets.items()}
    maps = [quoted(name) for name, size in sizes.items() if size >= _least_size(context)]
    if len(maps) > 1:
        raise BadInput(f"the sheets {some(maps)} each look like a grade map. Keep one, and hide or delete the rest.")
    chosen = max(sizes, key=sizes.__getitem__)
    context.notes.append(f"Of the workbook's {len(sheets)} sheets, {quoted(chosen)} was read.")
    return chosen


def _least_size(context: Context) -> float:
    return min(kind.rows * kind.columns for kind in context.rig.trays.values()) / 2


def _remarks(name: str, sheet: Table, context: Context) -> Iterator[Remark]:
    """All that another sheet says. Of a hidden map, that is only the text around its grades."""
    is_map = _size(sheet, context) >= _least_size(context)
    yield Remark("another sheet's name", name)
    for line in sheet.lines:
        values = [text in context.labels or is_number(text) or cell_name(text) for text in line.filled[1:]]
        is_legend = len(values) == 1 and any(map(is_number, line.filled)) and not all(map(is_number, line.filled))
        if not (is_map and values and all(values)) or is_legend:
            yield Remark(f"sheet {quoted(name)}, row {line.number}", " ".join(line.filled))


def _notes(parts: dict[str, bytes]) -> Iterator[Remark]:
    """Notes on cells, text boxes, and what is printed above and below the page. openpyxl reads none as it streams."""
    for name, xml in parts.items():
        if "comment" in name.lower() or "drawings/" in name:
            paragraphs = _PARAGRAPH.split(xml.decode(errors="replace"))
        else:
            start = xml.rfind(b"<headerFooter")
            paragraphs = [xml[start:].decode(errors="replace")] if start >= 0 else []
        for paragraph in paragraphs:
            text = _PAGE_CODE.sub(" ", unescape("".join(_TEXT.findall(paragraph))))
            yield from (Remark("a note in the workbook", line) for line in text.splitlines() if line.strip())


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


def _sheets(parts: dict[str, bytes]) -> tuple[dict[str, Table], set[str]]:
    """The sheets, and the names of the hidden ones."""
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
        for (*_, results), (*_, formulas) in zip(rows, _rows(stored, results=False), strict=True):
            results[:] = [old if stale or not new else new for new, old in zip(results, formulas, strict=True)]
    sheets: dict[str, Table] = {}
    for title, _, number, values in rows:
        sheets.setdefault(title, Table("xlsx", unit="row", lettered=True)).add(number, values)
    return sheets, {title for title, visible, _, _ in rows if not visible}


def _has_formula(xml: bytes) -> bool:
    return any(_FORMULA.search(xml, start, start + 100_002) for start in range(0, len(xml), 100_000))


def _rows(stored: BytesIO, *, results: bool) -> Iterator[tuple[str, bool, int, list[str]]]:
    book: Any = openpyxl.load_workbook(stored, read_only=True, data_only=results, keep_links=False)
    values = lines = 0
    for sheet in book.worksheets:
        visible = sheet.sheet_state == "visible"
        sheet.reset_dimensions()  # some writers state a wrong size
        for number, row in enumerate(sheet.iter_rows(values_only=True), start=1):
            values, lines = values + len(row), lines + 1
            at_most(MOST_LINES, lines, "rows")
            at_most(MOST_VALUES, values, "values")
            yield sheet.title, visible, number, ["" if value is None else _text(value) for value in row]


def _text(value: object) -> str:
    return plain(str(value)[: LONGEST_REMARK + 1])
