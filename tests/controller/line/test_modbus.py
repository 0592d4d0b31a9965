"""The server, through raw sockets and through mbpoll, which shares no code with it."""

import os
import re
import shutil
import socket
import struct
import subprocess
from contextlib import ExitStack
from random import Random

import pytest

from controller.errors import BadInput, Failure
from controller.transports.modbus.server import MOST_CONNECTIONS
from tests.bench import rig_with
from tests.controller.line.site import block
from tests.waiting import wait_for

READ_STATE = bytes.fromhex("03 0066 0001")
STOPPED = bytes.fromhex("03 02 0002")


def connect(address, source="127.0.0.1"):
    return socket.create_connection(address, timeout=30, source_address=(source, 0))


def framed(message, unit=1):
    return struct.pack(">HHHB", 7, 0, len(message) + 1, unit) + message


def reply(connection, unit=1):
    """None if the server has hung up."""
    try:
        header = connection.recv(7, socket.MSG_PEEK) and b"".join(connection.recv(1) for _ in range(7))
    except ConnectionResetError:
        return None
    if not header:
        return None
    transaction, protocol, length, echoed = struct.unpack(">HHHB", header)
    assert (transaction, protocol, echoed) == (7, 0, unit)
    return connection.recv(length - 1)


def ask(connection, message, unit=1):
    connection.sendall(framed(message, unit))
    return reply(connection, unit)


@pytest.fixture
def mbpoll():
    if shutil.which("mbpoll") is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("mbpoll is not installed.")

    def run(address, first, *values, count=None):
        options = ["-1", "-0", "-o", "10", "-p", address.port, "-r", first, *(["-c", count] if count else [])]
        done = subprocess.run(["mbpoll", *map(str, [*options, address.host, *values])], capture_output=True, text=True)
        return done.stderr if done.returncode else [int(word) for word in re.findall(r"\]:\s+(\d+)", done.stdout)]

    return run


def test_mbpoll_runs_a_tray_through_the_handshake(site, mbpoll):
    address = site.ready(holes=2).serve_modbus()
    mbpoll(address, 12, *block(1, b"t")[2:])
    mbpoll(address, 11, 1)
    mbpoll(address, 10, 1)
    mbpoll(address, 1, 2, 9)
    site.until(111, 1)
    assert mbpoll(address, 110, count=6) == [1, 1, 1, 2, 0, 0]
    assert mbpoll(address, 104, count=2) == [9, 0]
    assert mbpoll(address, 10, count=3) == [1, 1, ord("t") << 8]
    assert "Illegal data address" in mbpoll(address, 102, 6)
    site.bench.check()


def test_a_bad_request_gets_an_exception_and_changes_nothing(site):
    requests = {
        "01 0000 0001": 1,
        "04 0000 0001": 1,
        "05 0000 ff00": 1,
        "08 0001 0000": 1,
        "16 0002 0000 0001": 1,
        "2b 0e 01 00": 1,
        "03 00c7 0002": 2,
        "06 0064 0001": 2,
        "10 0063 0002 04 0001 0001": 2,
        "17 00c8 0001 0001 0002 04 0008 0001": 2,
        "17 0000 0001 0063 0002 04 0008 0001": 2,
        "03": 3,
        "03 0000 0000": 3,
        "03 0000 007e": 3,
        "06 0002 0001 00": 3,
        "06 000b 0002": 3,
        "10 0001 0000 00": 3,
        "10 0001 0002 04 0008": 3,
        "10 0001 0003 04 0008 0001": 3,
        "10 0001 0002 06 0008 0001 0000": 3,
        "10 0001 000b 16 0008 0001" + " 0002" * 9: 3,
        "17 0000 0000 0001 0002 04 0008 0001": 3,
        "17 0000 0001 0001 0003 04 0008 0001": 3,
    }
    with connect(site.serve_modbus()) as connection:
        for request, code in requests.items():
            message = bytes.fromhex(request)
            assert ask(connection, message) == bytes([message[0] | 0x80, code]), request
        assert ask(connection, bytes.fromhex("03 0000 0064")) == bytes([3, 200]) + bytes(200)
        assert ask(connection, READ_STATE) == STOPPED


def test_no_request_however_garbled_makes_the_server_fail(site):
    random = Random(0)
    with connect(site.serve_modbus()) as connection:
        for _ in range(1000):
            rest = random.choices([0, 0, 0, 1, 2, 4, 150, 255], k=random.randrange(14))
            answer = ask(connection, bytes([random.choice([0, 3, 6, 16, 23, 131, 255]), *rest]))
            assert answer[0] < 0x80 or answer[1] in (1, 2, 3)


def test_requests_may_come_in_pieces_or_together_and_for_any_unit(site):
    with connect(site.serve_modbus()) as connection:
        assert [ask(connection, READ_STATE, unit) for unit in (0, 1, 255)] == [STOPPED] * 3
        both = framed(READ_STATE) + framed(bytes.fromhex("17 0066 0003 0001 0002 04 0008 0005"))
        connection.sendall(both[:15])
        assert reply(connection) == STOPPED
        connection.sendall(both[15:])
        assert reply(connection) == bytes.fromhex("17 06 0009 001e 0005")


def test_what_is_not_modbus_is_cut_off(site):
    with connect(site.serve_modbus()) as connection:
        connection.sendall(b"POST / HTTP/1.1\r\n\r\n" + framed(bytes.fromhex("10 0001 0002 04 0008 0001")))
        assert (reply(connection), site[102]) == (None, 2)


def test_only_the_listed_addresses_are_answered(make_site):
    address = make_site('allow = ["127.0.0.2"]').serve_modbus()
    with connect(address) as stranger, connect(address, source="127.0.0.2") as plc:
        assert (reply(stranger), ask(plc, READ_STATE)) == (None, STOPPED)


def test_idle_readers_neither_shut_the_plc_out_nor_push_it_out(site):
    address, beat = site.serve_modbus(), bytes.fromhex("06 0000 0001")
    with ExitStack() as opened:
        plc = opened.enter_context(connect(address))
        ask(plc, beat)
        readers = []
        for _ in range(2 * MOST_CONNECTIONS):
            readers.append(opened.enter_context(connect(address)))
            assert ask(readers[-1], READ_STATE) == STOPPED
        assert {reply(reader) for reader in readers[: MOST_CONNECTIONS + 1]} == {None}
        assert ask(plc, beat) == beat


def test_a_client_that_never_reads_its_answers_holds_up_nobody(site):
    address = site.serve_modbus()
    with connect(address) as deaf, connect(address) as plc:
        deaf.sendall(framed(bytes.fromhex("03 0000 0064")) * 2000)
        ask(plc, bytes.fromhex("10 0001 0002 04 0008 0001"))
        assert site[102] == 9


def test_a_dry_run_listens_on_the_loopback_whatever_the_rig_file_says(make_site):
    site = make_site('allow = ["192.0.2.10"]', listen="0.0.0.0:0", dry_run=True)
    address = site.serve_modbus()
    assert address.host == "127.0.0.1"
    with connect(address) as connection:
        assert ask(connection, bytes.fromhex("03 006a 0001")) == bytes.fromhex("03 02 0004")


def test_a_port_that_is_taken_is_named_and_only_the_demonstration_takes_another(make_site):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        site = make_site(listen=f"127.0.0.1:{port}", dry_run=True)
        with pytest.raises(Failure, match=f"Cannot serve Modbus on 127.0.0.1:{port}: Address already in use"):
            site.serve_modbus()
        assert site.serve_modbus(demo=True).port != port


def test_a_line_that_is_run_over_http_opens_no_port(make_site):
    assert make_site(listen="off").serve_modbus() is None


def test_closing_ends_every_connection(site):
    with connect(site.serve_modbus()) as connection:
        ask(connection, READ_STATE)
        site.close()
        wait_for(lambda: reply(connection) is None)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('listen = "0.0.0.0:1502"', "line.allow is missing"),
        ('listen = "[::]:1502"\nallow = []', "line.allow is missing"),
        ('listen = "rig.example:1502"', "line.listen must be an IP address and a port"),
        ('listen = "127.0.0.1"', "line.listen must be an IP address and a port"),
        ('listen = "127.0.0.1:70000"', "line.listen must be an IP address and a port"),
        ("listen = 1502", "line.listen must be a valid string"),
        ('allow = ["0.0.0.0"]', "line.allow.* must be the IP address of one PLC"),
        ('allow = ["192.0.2.0/24"]', "line.allow.* must be the IP address of one PLC"),
        ('allow = "192.0.2.10"', "line.allow must be a list"),
    ],
)
def test_a_slip_in_the_rig_file_is_refused_by_its_key(keys, message):
    with pytest.raises(BadInput, match=message):
        rig_with(f"[line]\n{keys}")
