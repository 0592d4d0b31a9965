import codecs
import csv
import io
from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from controller.history import Period, Table, csv_of, export
from controller.history.spreadsheet import as_text
from controller.trays import Role
from tests.nursery import tray_of

ALWAYS = Period(datetime(2000, 1, 1, tzinfo=timezone(timedelta(hours=8))), datetime(3000, 1, 1, tzinfo=UTC))


def exported(history, table):
    return b"".join(csv_of(history, table, ALWAYS))


def test_a_file_has_the_mark_the_line_ends_and_the_times_that_excel_reads(history):
    history.add_fault(datetime(2026, 3, 1, 22, 30, 5, tzinfo=UTC).timestamp(), "link", '穴盘 "7", unplugged')
    lines = ["at,kind,cause,time_zone,tray,lost_s", '2026-03-02 06:30:05,link,"穴盘 ""7"", unplugged",UTC+0800,,', ""]
    assert exported(history, Table.FAULTS) == codecs.BOM_UTF8 + "\r\n".join(lines).encode()


def test_batches_lose_and_repeat_no_row_even_among_equal_times(history, monkeypatch):
    monkeypatch.setattr(export, "BATCH", 2)
    for number, at in enumerate([2e9, 1e9, 1e9, 1e9, 1.5e9]):
        history.add_fault(at, "link", f"n{number}")
    rows = csv.DictReader(io.StringIO(exported(history, Table.FAULTS).decode("utf-8-sig")))
    assert [row["cause"] for row in rows] == ["n1", "n2", "n3", "n4", "n0"]


def test_a_tray_id_cannot_carry_a_formula(ledger):
    ledger.submit("=cmd|' x'!A1", Role.TARGET, tray_of(3))
    ledger.cancel("=cmd|' x'!A1")
    [row] = csv.DictReader(io.StringIO(exported(ledger.archive, Table.TRAYS).decode("utf-8-sig")))
    assert (row["id"], row["holes_before"], row["started_at"], row["tray_type"]) == ("'=cmd|' x'!A1", "3", "", "50")


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text('=+-@＝ \t\r\n;,"a1', max_size=8))
def test_no_cell_begins_a_formula_whichever_separator_excel_expects(text):
    csv.writer(file := io.StringIO()).writerow(["x", as_text(text), "y"])
    for separator in ",;":
        cells = [cell for row in csv.reader(io.StringIO(file.getvalue(), ""), delimiter=separator) for cell in row]
        assert [cell for cell in cells if cell.lstrip().startswith(tuple("=+-@＝"))] == []
    assert as_text(text).replace("'", "") == text


@pytest.mark.parametrize("text", ["0412", "1E5", "3-4", "12:30", "1234567890123456", "MAR1", "2 Sept", "TRUE", "5%"])
def test_an_id_that_excel_would_turn_into_something_else_is_marked_as_text(text):
    assert as_text(text) == f"'{text}"


@pytest.mark.parametrize("text", ["T-0412", "412", "穴盘7", "tomato 3", "May", "a=b", "The board stopped (alarm 1)."])
def test_ordinary_text_is_left_as_it_is(text):
    assert as_text(text) == text
