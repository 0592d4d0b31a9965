import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from controller.errors import StorageFailure
from controller.ledger import Ledger, Stage, database
from controller.trays import Cell, Role
from tests.nursery import tray_of

RELEASED = sorted((Path(__file__).parents[2] / "data").glob("ledger-v*.sql"))


def run_sql(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def scramble_a_page(path):
    data = path.read_bytes()
    path.write_bytes(data[:4096] + b"\xa5" * 4096 + data[8192:])


def test_a_second_service_on_the_same_directory_is_refused(ledger, path):
    with pytest.raises(StorageFailure, match="in use by another replanter"):
        Ledger(path.with_name("other.sqlite3"))


def test_every_commit_waits_for_the_disk(ledger):
    writer = ledger._store.database._writer
    assert [writer.execute(f"PRAGMA {name}").fetchone()[0] for name in ("journal_mode", "synchronous")] == ["wal", 2]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(b""), "damaged"),
        (lambda path: path.write_bytes(b"not a database" * 100), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:10_000]), "damaged"),
        (scramble_a_page, "damaged"),
        (lambda path: run_sql(path, "PRAGMA application_id = 7"), "not a replanter ledger"),
        (lambda path: run_sql(path, "PRAGMA user_version = 99"), "newer replanter"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_left_untouched(path, spoil, cause):
    Ledger(path).close()
    spoil(path)
    before = contents(path.parent)
    with pytest.raises(StorageFailure, match=cause):
        Ledger(path)
    assert contents(path.parent) == before


def test_a_grade_that_makes_no_sense_is_damage(ledger, path, reopen):
    run_sql(path, "UPDATE trays SET now = 'gxg'")
    with pytest.raises(StorageFailure, match="makes no sense"):
        reopen()


def test_a_full_disk_refuses_a_map_and_keeps_those_before_it(ledger, reopen):
    ledger._store.database._writer.execute(
        "PRAGMA max_page_count = 1"
    )  # SQLite keeps the pages that it has, and adds none
    big, accepted = tray_of(9, 0, "512", (32, 16)), []

    def submit_many():
        for number in range(100):
            accepted.append(ledger.submit(str(number), Role.TARGET, big)[0])

    with pytest.raises(StorageFailure, match="disk is full"):
        submit_many()
    assert list(ledger.stock.queue) == list(reopen().stock.queue) == accepted


def test_a_migration_keeps_the_data_and_a_failed_one_changes_nothing(ledger, reopen, monkeypatch):
    released, target = list(database.MIGRATIONS), ledger.stock.target
    monkeypatch.setattr(database, "MIGRATIONS", [*released, "DELETE FROM bed; SELECT nonsense"])
    with pytest.raises(StorageFailure):
        reopen()
    monkeypatch.setattr(database, "MIGRATIONS", [*released, "ALTER TABLE trays ADD COLUMN crop TEXT"])
    assert reopen().stock.target == target
    assert reopen().archive.read("SELECT crop FROM trays WHERE id = 't'")[0]["crop"] is None


def test_there_is_a_stored_ledger_of_every_version():
    assert len(RELEASED) == len(database.MIGRATIONS)


@pytest.mark.parametrize("dump", RELEASED, ids=lambda dump: dump.stem)
def test_a_ledger_of_every_version_opens_whole(dump, path, reopen):
    run_sql(path, dump.read_text(encoding="utf-8"))
    ledger = reopen()
    assert [transfer.stage for transfer in ledger.recover()] == [Stage.IN_DOUBT]
    target = ledger.stock.target
    assert (target.id, target.moved, target.in_doubt, target.now.holes) == ("t", 1, (Cell(0, 1),), [Cell(1, 0)])
    assert [tray.id for tray in ledger.stock.queue] == ["穴盘"]
    assert [row["kind"] for row in ledger.archive.read("SELECT * FROM faults")] == ["door"]
