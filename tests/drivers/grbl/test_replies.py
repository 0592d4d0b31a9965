import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers.grbl.replies import (
    Alarmed,
    Banner,
    DoorAjar,
    Error,
    Junk,
    Message,
    Modes,
    Ok,
    Pin,
    ReplyReader,
    Report,
    Value,
)

IDLE = b"<Idle|MPos:-302.000,-2.000,-2.000|FS:0,0>"
AT_REST = Report("Idle", machine=(-302, -2, -2), rate=0)


def read(data):
    return ReplyReader().read(data + b"\r\n")


@pytest.mark.parametrize(
    ("line", "reply"),
    [
        (b"ok", Ok()),
        (b"error:20", Error(20)),
        (b"ALARM:9", Alarmed(9)),
        (b"[MSG:Check Door]", DoorAjar()),
        (b"[MSG:'$H'|'$X' to unlock]", Message("MSG:'$H'|'$X' to unlock")),
        (b"[MSG:INFO: ALARM: Unhomed]", Message("MSG:INFO: ALARM: Unhomed")),
        (b"[GC:G1 G54 M8 F15000.]", Modes(frozenset({"G1", "G54", "M8", "F15000."}))),
        (b"$110=30000.000", Value("$110", "30000.000")),
        (b"$74=greenhouse ok", Value("$74", "greenhouse ok")),
        (b"$N0=", Value("$N0", "")),
        (b">G20G54:ok", Message(">G20G54:ok")),
        (b"[PINSTATE:DOUT|P3|17|N|-|1]", Pin(output=True, port=3, on=True)),
        (b"[PINSTATE:DIN|P4|4|N---|----|0]", Pin(output=False, port=4, on=False)),
        (b"$/macros/after_reset=G0 X1&M8", Value("$/macros/after_reset", "G0 X1&M8")),
        (b"[MSG:Machine: S\xe8me [2] <ok>]", Message("MSG:Machine: S\ufffdme [2] <ok>")),
        (IDLE, AT_REST),
        (b"<Idle|WPos:1,2,3|FS:0,0|WCO:4.5,5,6>", Report("Idle", work=(1, 2, 3), offset=(4.5, 5, 6), rate=0)),
        (b"<Hold:1|MPos:1,2,3|Bf:14,128|Pn:PZ|A:SF>", Report("Hold", 1, (1, 2, 3), pins="PZ", accessories="SF")),
        (b"<Alarm:11|MPos:1,2,3,90.0|Sc:||FW:grblHAL>", Report("Alarm", 11, (1, 2, 3))),
    ],
)
def test_each_kind_of_reply_is_read(line, reply):
    assert read(line) == [reply]


@pytest.mark.parametrize(
    "text",
    [
        "Grbl 1.1h ['$' for help]",
        "GrblHAL 1.1f ['$' or '$HELP' for help]",
        "Grbl 3.9 [FluidNC v3.9.1 (wifi) '$' for help]",
    ],
)
def test_a_banner_is_found_behind_junk(text):
    assert read(b"\xff\x00x" + text.encode())[-1] == Banner(text)


def test_replies_glued_by_a_lost_line_end_are_parted():
    assert read(b"ok" + IDLE) == [Ok(), AT_REST]
    assert read(IDLE + b"error:9") == [AT_REST, Error(9)]
    assert read(b"$132=150.000ok") == [Value("$132", "150.000"), Ok()]


@pytest.mark.parametrize(
    "line",
    [b"o+", b"token", b"\xffok", b"<Idle|MPos:1,2ok", b"<Idle|MPos:1,2>", b"<Idle|MPos:nan,2,3>", b"<Idle|FS:0,0>"],
)
def test_a_damaged_line_is_only_junk(line):
    assert [type(reply) for reply in read(line)] == [Junk]


def test_an_error_amid_junk_still_counts():
    assert Error(22) in read(b"\xfe\xfeerror:22")


def test_a_line_that_never_ends_is_not_kept():
    reader = ReplyReader()
    assert [type(reply) for reply in reader.read(b"x" * 5000)] == [Junk]
    assert reader.read(b"ok\n") == [Ok()]


@settings(derandomize=True, deadline=None)
@given(st.lists(st.binary(max_size=9) | st.sampled_from([b"ok", b"\n", b"<Run|MPos:", b"1,", b">", b"error:", IDLE])))
def test_any_bytes_read_the_same_in_pieces_as_whole(pieces):
    reader = ReplyReader()
    assert [reply for piece in [*pieces, b"\r\n"] for reply in reader.read(piece)] == read(b"".join(pieces))
