"""A table of the history as CSV for Excel, read and written a batch at a time."""

import codecs
import csv
import io
import sqlite3
from collections.abc import Iterable, Iterator
from datetime import datetime, tzinfo
from enum import StrEnum
from typing import Any

from controller.history.period import Period
from controller.history.records import tray_fields
from controller.history.spreadsheet import as_text
from controller.ledger import Archive

BATCH = 1000  # rows a query: a reader that stayed open for a slow download would keep the ledger's log from folding


class Table(StrEnum):
    TRAYS = "trays"
    TRANSFERS = "transfers"
    PULLS = "pulls"
    FAULTS = "faults"
    SPELLS = "spells"


# The first column of each is the time by which its rows are chosen and ordered. New ones go at the end.
COLUMNS = {
    Table.TRAYS: "finished_at started_at id role state tray_type holes_before holes_after moved in_doubt cycle_s "
    "time_zone visit unknown pulled trips wrong_tray",
    Table.TRANSFERS: "at supply pick target place stage time_zone supply_visit target_visit gripper trip",
    Table.PULLS: "at target place stage time_zone target_visit gripper trip",
    Table.FAULTS: "at kind cause time_zone tray lost_s",
    Table.SPELLS: "at seconds state cause time_zone",
}
_SOURCES = {
    Table.TRANSFERS: "transfers WHERE +supply IS NOT NULL AND",
    Table.PULLS: "transfers WHERE +supply IS NULL AND",
}


def csv_of(archive: Archive, table: Table, period: Period) -> Iterator[bytes]:
    """Oldest first. Times are in the UTC offset of `period.since`, which a column names: Excel reads none."""
    columns, zone = COLUMNS[table].split(), period.since.tzinfo
    yield codecs.BOM_UTF8 + _lines([columns])  # without the mark, Excel assumes a local code page
    zone_name = {"time_zone": f"UTC{period.since:%z}"}
    for rows in _batches(archive, table, columns[0], period):
        records = ((tray_fields(row) if table is Table.TRAYS else dict(row)) | zone_name for row in rows)
        yield _lines([_shown(name, record[name], zone) for name in columns] for record in records)


def _batches(archive: Archive, table: Table, time: str, period: Period) -> Iterator[list[sqlite3.Row]]:
    # The plus signs in _SOURCES keep SQLite to the index by time.
    query = f"""SELECT rowid AS place_in_table, * FROM {_SOURCES.get(table, f"{table} WHERE")}
                {time} >= :since AND {time} < :until AND ({time} > :since OR rowid > :last)
                ORDER BY {time}, rowid LIMIT {BATCH}"""
    bounds = period.bounds | {"last": 0}
    while rows := archive.read(query, bounds):
        yield rows
        bounds |= {"since": rows[-1][time], "last": rows[-1]["place_in_table"]}


def _shown(column: str, value: Any, zone: tzinfo | None) -> object:
    match value:
        case float() if column == "at" or column.endswith("_at"):
            return datetime.fromtimestamp(value, zone).isoformat(" ")[: len("YYYY-MM-DD hh:mm:ss")]
        case float():
            return round(value, 3)
        case list():
            return " ".join(value)
        case str() if column not in ("pick", "place", "time_zone"):
            return as_text(value)
    return value


def _lines(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()
