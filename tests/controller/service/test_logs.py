import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from controller.service.queued_stream import MOST_QUEUED_BYTES, QueuedStream
from tests.process import ROOT

PREAMBLE = """
import logging, structlog, threading, warnings
from controller.service.logs import configure_logs
configure_logs()
log = structlog.get_logger()
"""
FORGERY = """log.info("tray queued", tray='a"\\n{"level": "forged"}')"""
LINES = 3000
TORRENT = f"""
for number in range({LINES // 2}):
    log.info("ours", number=number, padding="x" * 1000)
    logging.getLogger("library").warning("x" * 1000)
"""


def logging_process(script, stderr=subprocess.PIPE):
    command = [sys.executable, "-c", f"{PREAMBLE}{script}\nprint('still running', flush=True)"]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, text=True, cwd=ROOT)


def test_a_full_disk_costs_a_line_of_the_log_and_not_the_thread_that_wrote_it():
    with Path("/dev/full").open("w") as full, logging_process(FORGERY, full) as process:
        assert (process.stdout.read(), process.wait()) == ("still running\n", 0)


def test_a_users_text_cannot_begin_a_line_of_the_log():
    assert logging_process(FORGERY).communicate()[1].count("\n") == 1


def test_every_line_is_written_or_counted_once_a_stalled_reader_returns():
    with logging_process(TORRENT) as process:
        assert process.stdout.readline() == "still running\n"
        lines = [json.loads(line) for line in process.stderr]
    reports = [line["lines"] for line in lines if line["event"] == "log lines were dropped"]
    numbers = [line["number"] for line in lines if line["event"] == "ours"]
    assert reports
    assert len(lines) - len(reports) + sum(reports) == LINES
    assert numbers == sorted(numbers)


def test_neither_a_warning_a_traceback_nor_the_exit_waits_for_a_reader_that_never_returns():
    failing = "thread = threading.Thread(target=lambda: 1 / 0); thread.start(); thread.join()"
    with logging_process(f"{TORRENT}warnings.warn('odd')\n{failing}") as process:
        assert (process.stdout.read(), process.wait()) == ("still running\n", 0)


@pytest.fixture
def pipe():
    near, far = os.pipe()
    with os.fdopen(near, "rb") as reader, os.fdopen(far, "w") as writer:
        yield reader, writer


def test_nothing_is_lost_in_a_pipe_that_another_program_made_non_blocking(pipe):
    reader, writer = pipe
    os.set_blocking(writer.fileno(), False)
    QueuedStream(writer).write(text := "x" * (MOST_QUEUED_BYTES // 2) + "\n")
    assert reader.readline() == text.encode()


def test_lines_that_a_full_disk_refused_are_counted_when_it_has_room_again(pipe):
    reader, writer = pipe
    with Path("/dev/full").open("w") as file:
        stream = QueuedStream(file, "{} dropped\n".format)
        stream.write("one\ntwo\n")
        assert stream.drain(30)
        os.dup2(writer.fileno(), file.fileno())
        stream.write("three\n")
        assert [reader.readline(), reader.readline()] == [b"2 dropped\n", b"three\n"]
