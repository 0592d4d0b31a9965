import resource
import shutil
import sqlite3
import subprocess
import threading
from contextlib import closing
from itertools import count

import pytest

from controller.cli.backup import backup
from controller.errors import BadInput, StorageFailure
from controller.ledger import Ledger
from controller.trays import Role
from tests.nursery import tray_of
from tests.process import COMMAND, ROOT, replanter
from tests.waiting import wait_for


@pytest.fixture
def safe(tmp_path_factory):
    return tmp_path_factory.mktemp("safe")


def names_in(folder):
    return [file.name for file in folder.iterdir()]


def back_up(file, state):
    backup.main([str(file), "--state", str(state)], standalone_mode=False)


def restored(file, tmp_path_factory):
    """As the manual says: the backup alone, in an empty state directory."""
    return closing(Ledger(shutil.copy(file, tmp_path_factory.mktemp("restored") / "ledger.sqlite3")))


def test_a_backup_ends_under_constant_writes_and_restores_one_moment(ledger, path, safe, tmp_path_factory):
    with closing(sqlite3.connect(path)) as filler, filler:  # far more than the shell's .backup copies in a step
        filler.executemany("INSERT INTO faults (at, kind, cause) VALUES (0, 'old', ?)", [["x" * 2000]] * 5000)
    written, over = [], threading.Event()

    def write():
        for number in count():
            ledger.submit(f"t{number}", Role.TARGET, tray_of(1))
            written.append(f"t{number}")
            if over.is_set():
                return
            ledger.cancel(f"t{number}")

    writer = threading.Thread(target=write)
    writer.start()
    try:
        before = len(wait_for(lambda: written))
        done = replanter("backup", safe / "copy", "--state", path.parent)
        assert writer.is_alive()
    finally:
        over.set()
        writer.join()

    assert (done.returncode, done.stderr, names_in(safe)) == (0, "", ["copy"])
    with restored(safe / "copy", tmp_path_factory) as copy:
        kept = [tray_id for tray_id in written if copy.archive.tray(tray_id)]
        assert before <= len(kept) < len(written)
        assert kept == written[: len(kept)]
        assert (copy.stock.target, copy.stock.supply) == (ledger.stock.target, ledger.stock.supply)
        assert copy.submit("afterwards", Role.TARGET, tray_of(1))[1]


def test_a_stopped_rig_is_backed_up_over_an_earlier_backup_and_starts_again(
    ledger, reopen, path, safe, tmp_path_factory
):
    back_up(safe / "copy", path.parent)
    ledger.submit("later", Role.TARGET, tray_of(1))
    ledger.close()
    back_up(safe / "copy", path.parent)
    with restored(safe / "copy", tmp_path_factory) as copy:
        assert [tray.id for tray in copy.stock.queue] == ["later"]
        assert copy.stock == reopen().stock


@pytest.mark.parametrize("offset", [0, 68, 4096, 8192], ids=["header", "owner", "a table", "an index"])
def test_a_damaged_ledger_never_replaces_a_good_backup(ledger, path, safe, offset):
    ledger.close()
    back_up(safe / "copy", path.parent)
    good = (safe / "copy").read_bytes()
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(b"\xff" * 4)
    with pytest.raises(StorageFailure, match="was not backed up"):
        back_up(safe / "copy", path.parent)
    assert ((safe / "copy").read_bytes(), names_in(safe)) == (good, ["copy"])


def test_a_disk_without_room_leaves_no_half_backup(ledger, path, safe):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    command = [*COMMAND, "backup", safe / "copy", "--state", path.parent]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, preexec_fn=small_files)
    assert (done.returncode, names_in(safe)) == (1, [])
    assert "was not backed up" in done.stderr


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("ledger.sqlite3", "the ledger's own"),
        ("ledger.sqlite3-journal", "the ledger's own"),
        ("rig.toml", "only an earlier backup"),
        ("other/ledger.sqlite3", "only an earlier backup"),
        ("other", "only an earlier backup"),
        ("absent/copy", "No such file"),
    ],
)
def test_nothing_but_a_backup_is_overwritten(ledger, path, name, cause):
    ledger.close()
    (path.parent / "rig.toml").write_text("version = 1")
    Ledger(path.parent / "other" / "ledger.sqlite3").close()
    with pytest.raises(BadInput, match=cause):
        back_up(path.parent / name, path.parent)


def test_a_folder_without_a_ledger_is_named_and_left_empty(safe):
    with pytest.raises(BadInput, match=r"safe\d+/ledger.sqlite3: cannot read the ledger.*--state"):
        back_up(safe / "copy", safe)
    assert names_in(safe) == []
