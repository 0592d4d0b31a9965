import errno
import json
import os
import shutil
import threading
from pathlib import Path

import pytest

from controller.errors import StorageFailure
from controller.ledger import queue
from controller.maps import LARGEST_MAP_BYTES
from controller.transports.folder import completeness, watcher
from controller.transports.folder.watcher import PATIENCES_IN_LINE, Watcher
from tests.bench import rig_with
from tests.controller.transports.site import queued
from tests.nursery import csv_of, tray_of

QUIET_S, PATIENCE_S = 2, 15
MAP, OTHER_MAP = csv_of(tray_of(4)), csv_of(tray_of(9))
SHORT_TRAY = """
[trays.short]
rows = 5
columns = 5
supply = { a1_mm = [-632, -57], row_end_mm = [-408, -57], column_end_mm = [-632, -273] }
target = { a1_mm = [-302, -57], row_end_mm = [-78, -57], column_end_mm = [-302, -273] }
"""
DETECTOR = '[detector]\nclasses = ["good", "tray"]\nno_box = "empty"\nyolo_boxes = "centre"\n'


class Inbox:
    """A watched folder whose clock the test moves."""

    def __init__(self, bench, folder):
        self.bench, self.folder, self.now_s = bench, folder, 0.0
        self.restart()

    def restart(self):
        self.watcher = Watcher(self.bench.service, self.folder, lambda: self.now_s)

    def put(self, name, data=MAP, written_s=None):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        if written_s is not None:
            os.utime(path, (written_s, written_s))
        return path

    def wait(self, seconds=QUIET_S):
        """Look now, and again after this long. Returns the queue."""
        for step_s in (0, seconds):
            self.now_s += step_s
            self.watcher.look(threading.Event())
        return queued(self.bench.service)

    def names(self, subfolder):
        return sorted(path.name for path in (self.folder / subfolder).glob("*"))

    def reason(self, name):
        return (self.folder / f"{name}.reason.txt").read_text()


@pytest.fixture
def make_inbox(make_bench, tmp_path):
    return lambda keys="": Inbox(make_bench(rig_with(f'[inbox]\nfolder = "inbox"\n{keys}')), tmp_path / "inbox")


@pytest.fixture
def inbox(make_inbox):
    return make_inbox()


def refuse(code):
    def call(*_, **__):
        raise OSError(code, os.strerror(code))

    return call


class TestTaking:
    def test_the_folder_gives_the_role_and_the_name_gives_the_id(self, inbox):
        inbox.put("target/t 1.v2.csv")
        inbox.put("supply/苗.txt", OTHER_MAP)
        assert inbox.wait(QUIET_S - 0.5) == []
        inbox.wait(0.5)
        trays = {tray.id: (tray.role, tray.now) for tray in inbox.bench.now.stock.queue}
        assert trays == {"t 1.v2": ("target", tray_of(4)), "苗": ("supply", tray_of(9))}
        assert inbox.names("target") == inbox.names("supply") == []
        assert (inbox.folder / "accepted/t 1.v2.csv").read_bytes() == MAP
        assert inbox.reason("accepted/t 1.v2.csv") == 'Queued as target tray "t 1.v2".\n'

    def test_a_subfolder_names_the_type_of_tray(self, inbox):
        inbox.put("target/50/a.csv")
        inbox.put("target/72/b.csv")
        inbox.put("target/old/c.csv")
        assert inbox.wait(PATIENCE_S) == ["a"]
        assert "72" in inbox.reason("rejected/b.csv")
        assert inbox.names("target/old") == ["c.csv"]

    def test_a_backlog_goes_by_age_and_then_by_number_whatever_the_senders_clock(self, inbox):
        for name, written_s in [("a", 4e9), ("t10", 2000), ("t9", 2000), ("z", 1000)]:
            inbox.put(f"target/{name}.csv", written_s=written_s)
        assert inbox.wait() == ["z", "t9", "t10", "a"]

    def test_passing_and_foreign_files_are_left_alone(self, make_inbox, caplog):
        inbox = make_inbox('pattern = "*.csv*"')
        names = [".a.csv", "~$a.csv", ".~lock.a.csv#", "a.csv~", "a.csv.TMP", "a.csv.part", "a.csv.lock", "a.jpg"]
        for name in [*names, "b.CSV", "../astray.csv"]:
            inbox.put(f"target/{name}")
        assert inbox.wait(PATIENCE_S) == ["b"]
        assert inbox.names("target") == sorted(names)
        assert caplog.text.count("A map belongs in target/ or supply/.") == 1

    def test_bad_files_are_rejected_with_reasons_and_none_overwrites_another(self, inbox):
        for data in (MAP.replace(b"good", b"goood", 1), b"", bytes(LARGEST_MAP_BYTES + 1)):
            inbox.put("target/t.csv", data)
            assert inbox.wait(PATIENCE_S) == []
        for name, cause in [("t.csv", "goood"), ("t.2.csv", "empty"), ("t.3.csv", "2 MiB")]:
            assert cause in inbox.reason(f"rejected/{name}")
        assert b"goood" in (inbox.folder / "rejected/t.csv").read_bytes()
        assert len(inbox.bench.service.rejections) == 3

    def test_any_name_can_be_filed_and_shown(self, inbox):
        for number, name in enumerate([os.fsdecode("苗.csv".encode("gbk")), "长" * 85, "x" * 251 + ".csv", "a\nb.csv"]):
            inbox.put(f"target/{name}", written_s=number)
        assert inbox.wait() == ["\\xc3\\xe7", "长" * 85]
        assert (inbox.names("target"), len(inbox.names("accepted")), len(inbox.names("rejected"))) == ([], 4, 4)


class TestWholeness:
    def test_a_file_that_is_open_for_writing_is_never_taken(self, inbox):
        with inbox.put("target/t.csv").open("ab"):
            assert inbox.wait(100 * PATIENCE_S) == []
        assert inbox.wait(0) == ["t"]

    def test_a_share_that_refuses_every_lease_is_not_waited_on_for_ever(self, inbox, monkeypatch, tmp_path):
        device = inbox.put("target/t.csv").stat().st_dev
        (tmp_path / "mounts").write_text(
            f"9 1 {os.major(device)}:{os.minor(device)} / /mnt rw shared:1 - nfs4 a:/ rw\n"
        )
        monkeypatch.setattr(completeness, "MOUNTS", tmp_path / "mounts")
        monkeypatch.setattr(completeness.fcntl, "fcntl", refuse(errno.EAGAIN))
        assert inbox.wait() == ["t"]

    @pytest.mark.parametrize("form", ["grid", "list", "json"])
    def test_a_writer_may_close_the_file_and_pause_at_any_line(self, make_inbox, form):
        inbox, tray = make_inbox(SHORT_TRAY), tray_of(4)  # of which the first half is a whole short tray
        whole = {
            "grid": MAP,
            "list": "".join(["cell,grade\n", *(f"{cell},{grade}\n" for cell, grade in tray.items())]).encode(),
            "json": json.dumps({"grades": tray.grades}, indent=0).encode(),
        }[form]
        lines = whole.splitlines(keepends=True)
        for count in range(len(lines)):
            inbox.put("target/t.txt", b"".join(lines[:count]))
            assert inbox.wait(PATIENCE_S - 1) == []
        inbox.put("target/t.txt", whole)
        assert inbox.wait(PATIENCE_S) == ["t"]
        assert (inbox.bench.service.tray("t").now, inbox.names("rejected")) == (tray, [])

    def test_only_a_map_that_could_go_on_waits_long(self, make_inbox):
        inbox, short = make_inbox(SHORT_TRAY), tray_of(1, tray_type="short", shape=(5, 5))
        inbox.put("target/sealed.json", json.dumps({"grades": short.grades}).encode(), written_s=1)
        inbox.put("target/short/named.csv", csv_of(short), written_s=2)
        inbox.put("target/open.csv", csv_of(short), written_s=3)
        assert inbox.wait() == ["sealed", "named"]
        assert inbox.wait(PATIENCE_S - QUIET_S) == ["sealed", "named", "open"]

    def test_a_list_of_boxes_waits_long_because_it_never_shows_its_end(self, make_inbox):
        inbox = make_inbox(DETECTOR)
        cells = [f"0 {(column + 0.5) / 5} {(row + 0.5) / 10} 0.1 0.05\n" for row in range(10) for column in range(5)]
        inbox.put("target/50/t.txt", "".join(["1 0.5 0.5 1 1\n", *cells[:47]]).encode())
        assert inbox.wait(PATIENCE_S - 1) == []
        assert inbox.wait(1) == ["t"]
        assert len(inbox.bench.service.tray("t").now.holes) == 3

    def test_a_marker_is_waited_for_however_long_and_covers_one_file(self, make_inbox):
        inbox = make_inbox('marker = ".done"')
        inbox.put("target/t.csv.done", b"", written_s=1000)
        inbox.put("target/t.csv", written_s=2000)
        assert inbox.wait(100 * PATIENCE_S) == []
        inbox.put("target/t.csv.done", b"", written_s=2000)
        assert inbox.wait(0) == ["t"]
        assert inbox.names("target") == []

    def test_a_slow_file_keeps_its_turn_within_its_role_but_not_for_ever(self, inbox):
        inbox.put("target/slow.csv", MAP[:20])
        inbox.wait(0)
        inbox.now_s += 1
        inbox.put("target/quick.csv")
        inbox.put("supply/s.csv")
        assert inbox.wait() == ["s"]
        inbox.put("target/slow.csv")
        assert inbox.wait() == ["s", "slow", "quick"]
        with inbox.put("target/stuck.csv", written_s=1).open("ab"):
            inbox.put("target/last.csv")
            assert "last" not in inbox.wait(PATIENCE_S)
            assert inbox.wait(PATIENCES_IN_LINE * PATIENCE_S)[3:] == ["last"]


class TestOneNameForEveryTray:
    def test_by_default_the_reason_says_what_to_set(self, inbox):
        for data in (MAP, MAP, OTHER_MAP):
            inbox.put("target/latest.csv", data)
            assert inbox.wait() == ["latest"]
        assert "names_repeat" in inbox.reason("accepted/latest.2.csv")
        assert "names_repeat" in inbox.reason("rejected/latest.csv")

    def test_when_names_repeat_even_equal_maps_are_different_trays(self, make_inbox):
        inbox = make_inbox("names_repeat = true")
        for written_s in (86_400, 86_430.25):
            inbox.put("target/latest.csv", written_s=written_s)
            inbox.wait()
        assert inbox.wait() == ["latest-19700102T000000.000Z", "latest-19700102T000030.250Z"]

    def test_a_map_that_is_overwritten_while_it_waits_is_warned_of(self, make_inbox, monkeypatch, caplog):
        inbox = make_inbox("names_repeat = true")
        monkeypatch.setattr(queue, "LONGEST_QUEUE", 0)
        for written_s in (1, 2):
            assert "may have been lost" not in caplog.text
            inbox.put("target/latest.csv", written_s=written_s)
            inbox.wait()
        assert "may have been lost" in caplog.text

    @pytest.mark.parametrize(("owner", "step"), [(watcher, "file_away"), (Path, "rename")])
    def test_a_file_that_is_rewritten_as_we_move_it_is_not_lost(self, make_inbox, monkeypatch, owner, step):
        inbox, go_on = make_inbox("names_repeat = true"), getattr(owner, step)

        def rewrite_first(*arguments):
            monkeypatch.undo()
            inbox.put("target/latest.csv", OTHER_MAP, written_s=2)
            return go_on(*arguments)

        inbox.put("target/latest.csv", written_s=1)
        monkeypatch.setattr(owner, step, rewrite_first)
        inbox.wait()
        ids = inbox.wait()
        assert [inbox.bench.service.tray(each).now for each in ids] == [tray_of(4), tray_of(9)]
        assert [(inbox.folder / f"accepted/{each}.csv").read_bytes() for each in ids] == [MAP, OTHER_MAP]


class TestTrouble:
    @pytest.mark.parametrize("keys", ["", "names_repeat = true"])
    def test_a_crash_between_storing_and_moving_queues_nothing_twice(self, make_inbox, monkeypatch, keys):
        inbox = make_inbox(keys)
        inbox.put("target/t.csv")
        with monkeypatch.context() as patch:
            patch.setattr(watcher, "file_away", lambda *_: 1 / 0)
            with pytest.raises(ZeroDivisionError):
                inbox.wait()
        inbox.bench.restart()
        inbox.restart()
        [tray_id] = inbox.wait()
        assert "already known" in inbox.reason(f"accepted/{tray_id}.csv")

    def test_a_full_queue_or_disk_leaves_files_to_be_tried_again_in_order(self, inbox, monkeypatch):
        def full_disk(*_, **__):
            raise StorageFailure("The disk is full.")

        for number in range(3):
            inbox.put(f"target/t{number}.csv", written_s=number)
        with monkeypatch.context() as patch:
            patch.setattr(queue, "LONGEST_QUEUE", 1)
            assert inbox.wait(100 * PATIENCE_S) == ["t0"]
        with monkeypatch.context() as patch:
            patch.setattr(inbox.bench.service.ledger, "submit", full_disk)
            assert inbox.wait() == ["t0"]
        assert inbox.names("target") == ["t1.csv", "t2.csv"]
        assert (inbox.wait(0), inbox.bench.service.rejections) == (["t0", "t1", "t2"], [])

    def test_a_file_that_cannot_be_moved_is_judged_once_and_moved_later(self, inbox, monkeypatch, caplog):
        inbox.put("target/bad.csv", b"?", written_s=1)
        inbox.put("target/t.csv")
        with monkeypatch.context() as patch:
            patch.setattr(Path, "rename", refuse(errno.EACCES))
            assert inbox.wait(PATIENCE_S) == inbox.wait() == ["t"]
        inbox.wait()
        assert inbox.names("rejected") == ["bad.csv", "bad.csv.reason.txt"]
        assert inbox.reason("accepted/t.csv").startswith("Queued")
        assert (len(inbox.bench.service.rejections), caplog.text.count("cannot move a file")) == (1, 2)

    def test_the_folder_may_be_missing_at_first_and_may_vanish(self, inbox, tmp_path, caplog):
        inbox.folder = tmp_path / "share" / "inbox"
        inbox.restart()
        assert inbox.wait() == []
        assert "cannot watch a folder" in caplog.text
        inbox.put("target/a.csv")
        assert inbox.wait() == ["a"]
        shutil.rmtree(inbox.folder)
        inbox.wait()
        assert inbox.names("") == ["supply", "target"]
        inbox.put("target/b.csv")
        assert inbox.wait() == ["a", "b"]

    def test_pipes_and_links_are_rejected_unopened(self, inbox):
        elsewhere = inbox.put("../elsewhere.csv")
        target = inbox.put("target/t.csv", written_s=4e9).parent
        os.mkfifo(target / "pipe.csv")
        (target / "link.csv").symlink_to(elsewhere)
        (target / "loop.csv").symlink_to("loop.csv")
        (inbox.folder / "loop").symlink_to("loop")
        assert inbox.wait(PATIENCE_S) == ["t"]
        for name in ("pipe", "link", "loop"):
            assert "a link, a pipe or a device" in inbox.reason(f"rejected/{name}.csv")
        assert elsewhere.read_bytes() == MAP

    def test_an_unreadable_file_gets_a_second_chance_and_then_a_reason(self, inbox, monkeypatch):
        inbox.put("target/a.csv")
        with monkeypatch.context() as patch:
            patch.setattr(os, "open", refuse(errno.EACCES))
            inbox.wait()
        assert inbox.wait(PATIENCE_S) == ["a"]
        inbox.put("target/b.csv")
        with monkeypatch.context() as patch:
            patch.setattr(os, "open", refuse(errno.EACCES))
            inbox.wait(PATIENCE_S)
        assert "Permission denied" in inbox.reason("rejected/b.csv")


def test_a_type_of_tray_saved_on_the_setup_screen_gets_its_subfolder_without_a_restart(bench, tmp_path):
    inbox = Inbox(bench, tmp_path / "inbox")
    bench.service.refit(rig_with(SHORT_TRAY))
    inbox.put("target/short/new.csv", csv_of(tray_of(2, shape=(5, 5))))
    assert inbox.wait() == ["new"]


def test_a_files_name_can_tell_a_new_visit_from_a_repeat(inbox):
    for visit, expected in (("0830", ["T-7"]), ("0830", []), ("1415", ["T-7"])):
        inbox.put(f"target/T-7.visit={visit}.csv")
        assert inbox.wait(PATIENCE_S) == expected
        inbox.bench.service.cancel("T-7")
    assert (inbox.bench.service.tray("T-7").visit, inbox.bench.service.tray("T-7").label) == (2, "1415")
