"""The serial cable: the time that bytes take, and what can happen to them on the way."""

import re
from collections import deque
from collections.abc import Callable
from functools import partial

from drivers.simulator.mishaps import ArmedMishaps, Mishap
from drivers.simulator.timeline import Timeline, Timer

BYTE_S = 10 / 115200  # a start bit, eight of data and a stop bit
_HOST_BUFFER_S = 4096 * BYTE_S
JUNK = b"\x00x\x1b[2J#~ ets Jun  8 rst:0x1"
UNDECODABLE = b"\xff\xfe\x80\xc3("

# Only a line end or a real-time command makes the firmware act, so the bytes before one can arrive with it.
_BURST = re.compile(rb"[^\n\r?!~\x18\x80-\xff]{0,31}.", re.DOTALL)
_OK = b"ok\r\n"
_SPOILT_OK = {Mishap.LOST_OK: b"", Mishap.DAMAGED_OK: b"o+\r\n", Mishap.GLUED_OK: b"ok"}


class Wire:
    def __init__(self, timeline: Timeline, armed: ArmedMishaps, deliver: Callable[[bytes], None]) -> None:
        self._timeline, self._armed, self._deliver = timeline, armed, deliver
        self.plugged = self.carries_in = self.carries_out = True
        self.arrived = bytearray()  # at the host's end
        self.received_s = self.sent_s = 0.0  # when each direction falls quiet
        self._leaving: deque[Timer] = deque()

    @property
    def congested(self) -> bool:
        """A host that writes faster than the cable carries has to wait."""
        return self.received_s - self._timeline.now_s > _HOST_BUFFER_S

    def to_board(self, data: bytes) -> None:
        if self.plugged and self.carries_in:
            if self._armed and b"G1 Z" in data and self._armed.trigger(Mishap.FLIPPED_BIT):
                data = data.replace(b"G1 Z", b"G1 X", 1)
            for burst in _BURST.findall(data):
                self.received_s = max(self.received_s, self._timeline.now_s) + len(burst) * BYTE_S
                self._timeline.at(self.received_s, partial(self._deliver, burst))

    def to_host(self, data: bytes) -> None:
        self.sent_s = max(self.sent_s, self._timeline.now_s) + len(data) * BYTE_S
        self._leaving.append(self._timeline.at(self.sent_s, partial(self._arrive, data)))

    def say(self, *lines: str) -> None:
        for line in lines:
            data = line.encode() + b"\r\n"
            if data == _OK and self._armed:
                data = next((spoilt for mishap, spoilt in _SPOILT_OK.items() if self._armed.trigger(mishap)), data)
            self.to_host(data)

    def greet(self, banner: str) -> None:
        junk = JUNK + UNDECODABLE if self._armed.trigger(Mishap.JUNK_BEFORE_BANNER) else b""
        if not self._armed.trigger(Mishap.NO_BANNER):
            self.to_host(b"\r\n" + junk + banner.encode() + b"\r\n")

    def drop_unsent(self) -> None:
        while self._leaving:
            self._leaving.pop().cancel()
        self.sent_s = self._timeline.now_s

    def _arrive(self, data: bytes) -> None:
        self._leaving.popleft()
        if self.plugged and self.carries_out:
            self.arrived += data
