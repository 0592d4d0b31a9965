"""The thread and the port. What is said over them is tested beside this file, without either."""

import errno
import os
import queue
import select
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

import pytest
import serial
from structlog.testing import capture_logs

from drivers.board import BoardStatus
from drivers.faults import Halted, LinkDown, Silence
from drivers.grbl import GrblBoard
from drivers.grbl.jobs import Purpose
from drivers.grbl.link import Link
from drivers.motion import Grip, Lower, Point, Travel
from drivers.simulator import Mishap, SimulatedBoard
from tests.drivers.grbl.harness import HOME, MECHANICS, PICK, TO_PICK
from tests.waiting import wait_for

CRAWL = Travel(Point(-600, -2), speed_mm_s=0.05)  # minutes, even at the simulator's speed


class Listener:
    def __init__(self):
        self.statuses, self.threads = queue.Queue(), set()

    def __call__(self, status):
        self.threads.add(threading.current_thread())
        self.statuses.put(status)

    def until(self, condition):
        while not condition(status := self.statuses.get(timeout=30)):
            pass
        return status

    def until_moving(self):
        return self.until(lambda status: status.homed and status.position.x_mm < HOME.x_mm)


@pytest.fixture
def sim():
    with SimulatedBoard(MECHANICS, speed=100) as sim:
        yield sim


@pytest.fixture
def listener():
    return Listener()


@pytest.fixture
def board(sim, listener):
    with closing(GrblBoard(sim.port, 115200, MECHANICS, on_change=listener)) as board:
        board.connect()
        board.home()
        yield board


def refusal(port, baud=115200):
    with closing(GrblBoard(str(port), baud, MECHANICS)) as board, pytest.raises(LinkDown) as raised:
        board.connect()
    assert board.status == BoardStatus(fault=raised.value)
    return f"{raised.value} {raised.value.remedy}"


def test_a_missing_port_is_named(tmp_path):
    assert f"no board on {tmp_path / 'gone'}" in refusal(tmp_path / "gone")


def test_a_file_is_not_taken_for_a_port(tmp_path):
    (tmp_path / "file").write_text("kept")
    assert "does not work as a serial port" in refusal(tmp_path / "file")
    assert (tmp_path / "file").read_text() == "kept"


def test_no_permission_names_the_group(monkeypatch, tmp_path):
    def forbidden(*_, **__):
        raise serial.SerialException(errno.EACCES, "could not open port")

    monkeypatch.setattr(serial, "Serial", forbidden)  # root may open anything
    assert "dialout" in refusal(tmp_path / "port")


def test_a_second_opener_is_refused_and_the_first_carries_on(sim, board):
    sim.reboot_on_open = False
    assert "Another program is using" in refusal(sim.port)
    board.send(TO_PICK)
    assert board.confirm().position == PICK


def test_the_same_failure_again_is_no_change(tmp_path):
    with closing(GrblBoard(str(tmp_path / "gone"), 115200, MECHANICS)) as board:
        statuses = set()
        for _ in range(3):
            with pytest.raises(LinkDown):
                board.connect()
            statuses.add(board.status)
    assert len(statuses) == 1


def test_connecting_again_does_not_reboot_the_board(board):
    board.connect()
    assert board.status.homed


def test_a_pulled_cable_wakes_the_caller_and_the_port_is_reopened_when_it_returns(sim, board, listener):
    board.send([CRAWL])
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(board.confirm)
        listener.until_moving()
        sim.inject(Mishap.UNPLUG)
        assert isinstance(waiting.exception(30), LinkDown)
    status = listener.until(lambda status: status.fault)
    assert (status.connected, status.homed, status.position) == (False, False, None)
    board.halt()
    with pytest.raises(LinkDown):
        board.connect()
    sim.reboot_on_open = False
    sim.inject(Mishap.PLUG_IN)
    board.allow_motion()
    board.connect()
    board.home()
    assert (board.status.fault, sim.position) == (None, HOME)


def test_a_dumb_port_is_tried_at_both_levels_of_dtr_and_then_let_go(monkeypatch):
    flips = []
    monkeypatch.setattr(Link, "flip_dtr", lambda link: flips.append(link) or True)
    monkeypatch.setattr("drivers.grbl.startup._BANNER_S", 0.02)
    monkeypatch.setattr("drivers.grbl.startup.PROMPT_S", 0.02)
    far_fd, near_fd = os.openpty()
    with closing(GrblBoard(os.ttyname(near_fd), 115200, MECHANICS, silence_s=0.02)) as board:
        with pytest.raises(Silence):
            board.connect()
        assert len(flips) == 1
        Link(os.ttyname(near_fd), 115200).close()
    assert select.select([far_fd], [], [], 0)[0]
    assert set(os.read(far_fd, 999)) == set(b"?\x18")
    os.close(far_fd)
    os.close(near_fd)


def test_changes_are_announced_from_the_ports_thread_alone(board, listener):
    board.hold()
    assert listener.until(lambda status: status.held).holding
    assert [thread.name for thread in listener.threads] == ["grbl"]


def test_a_hold_reaches_the_board_while_the_listener_waits_for_the_callers_lock(sim, monkeypatch):
    lock, calling, written = threading.Lock(), threading.Event(), bytearray()
    write = Link.write
    monkeypatch.setattr(Link, "write", lambda link, data: written.extend(data) or write(link, data))

    def on_change(_):
        if lock.locked():
            calling.set()
        with lock:
            pass

    with closing(GrblBoard(sim.port, 115200, MECHANICS, on_change=on_change)) as board:
        board.connect()
        board.home()
        with lock:
            board.send([CRAWL])
            assert calling.wait(30)
            board.hold()
            assert b"!" in written


def test_a_listener_that_raises_stops_nothing(sim):
    with capture_logs() as logs, closing(GrblBoard(sim.port, 115200, MECHANICS, on_change=lambda _: 1 / 0)) as board:
        board.connect()
        board.home()
        assert board.confirm().position == HOME
    assert "listener" in logs[0]["event"]


def test_a_blocked_log_delays_neither_a_fault_nor_a_halt(sim, board, listener, monkeypatch):
    blocked, freed = threading.Event(), threading.Event()
    monkeypatch.setattr("drivers.grbl.background_log._write", lambda *_: blocked.set() or freed.wait(30))
    sim.inject(Mishap.JUNK)
    assert blocked.wait(30)
    sim.inject(Mishap.HARD_LIMIT)
    assert listener.until(lambda status: status.fault).fault.kind == "alarm"
    board.connect()
    board.halt()
    assert not freed.is_set()
    freed.set()


def test_set_up_hears_of_the_stop_or_that_it_never_came(sim, board):
    assert board.await_stop(0.01) == ""
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(board.await_stop, 30)
        wait_for(lambda: board._sender._jobs.doing(Purpose.AWAIT_STOP))
        sim.inject(Mishap.STOP_WITH_CONTACT)
        assert waiting.result(30) == "reset"


def test_a_cancelled_jog_raises_once_the_board_is_usable_again(board, listener):
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(board.jog, HOME._replace(x_mm=-600), 0.05)
        listener.until_moving()
        board.cancel()
        assert isinstance(waiting.exception(30), Halted)
    board.allow_motion()
    board.send(TO_PICK)
    assert board.confirm().position == PICK


def test_close_brakes_keeps_the_seedling_and_wakes_the_caller(sim, board, listener):
    board.send([Grip(), CRAWL, Lower(-120)])
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(board.confirm)
        listener.until_moving()
        board.close()
        assert isinstance(waiting.exception(30), Halted)
    sim.reboot_on_open = False
    with serial.Serial(sim.port, timeout=30, exclusive=True) as port:
        port.write(b"?")
        assert b"<Hold:0" in port.read_until(b">")
    assert sim.gripper_closed


def test_close_leaves_no_thread_and_a_late_connect_does_not_reopen_the_port(sim, board, listener):
    board.send([Grip()])
    board.confirm()
    board.close()
    board.close()
    with pytest.raises(LinkDown):
        board.home()
    with pytest.raises(Halted):
        board.connect()
    assert not any(thread.is_alive() for thread in listener.threads)
    assert (board.status.connected, sim.gripper_closed) == (False, True)


def test_a_close_that_meets_the_port_being_opened_still_closes_it(sim, monkeypatch):
    board, opening = GrblBoard(sim.port, 115200, MECHANICS), threading.Event()

    def open_late(*arguments):
        opening.set()
        wait_for(lambda: closed and (closed[0].running() or closed[0].done()))
        wait(closed, timeout=0.2)  # time enough for a `close` that does not wait its turn
        return Link(*arguments)

    monkeypatch.setattr("drivers.grbl.board.Link", open_late)
    closed = []
    with ThreadPoolExecutor() as pool:
        pool.submit(board.connect)
        assert opening.wait(30)
        closed.append(pool.submit(board.close))
    assert not board.status.connected
    Link(sim.port, 115200).close()  # refused while another holds the port
