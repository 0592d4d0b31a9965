"""One station of the conveyor, and the part of the PLC's program that works it."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from controller.trays import GradeMap, Role

ID_BYTES = 32


class Mishap(StrEnum):
    LOST_CLAMP = "lost-clamp"  # it opens for a while. A tray with a barcode is then announced again
    STOPPED_HEARTBEAT = "stopped-heartbeat"  # for a while. The rest of the PLC goes on
    RESTART = "restart"  # of the PLC: it is away for a while, then writes zeros for its numbers, then goes on
    REPEATED_WRITE = "repeated-write"  # all that was written is written again, a register at a time
    LOST_REPLY = "lost-reply"  # the next announcement, unclamping or command is sent again on a new connection
    NO_READ = "no-read"  # the reader gives NOREAD for the next tray
    UNKNOWN_BARCODE = "unknown-barcode"  # a tray comes that the camera never saw
    LATE_MAP = "late-map"  # the next tray to be graded has been clamped for a while before its map is sent
    JAM = "jam"  # the next tray to be released stays for a while


class Step(StrEnum):
    ARRIVED = "arrived"
    CLAMPED = "clamped"
    RELEASED = "released"  # the PLC has seen that the rig is done with it
    UNCLAMPED = "unclamped"
    LEFT = "left"


@dataclass(frozen=True, eq=False)
class LineTray:
    id: str
    role: Role
    grades: GradeMap


class Release(NamedTuple):
    outcome: int
    moved: int
    left: int
    in_doubt: int


class Event(NamedTuple):
    t_s: float
    step: Step
    tray: LineTray
    release: Release | None  # from `released` on


@dataclass(frozen=True)
class Settings:
    change_s: float  # from seeing one tray's release to clamping the next
    mishap_s: float
    has_reader: bool


class Station:
    def __init__(
        self, role: Role, settings: Settings, upstream: deque[LineTray], tell: Callable[[Event], object]
    ) -> None:
        self._role, self._settings, self._upstream, self._tell = role, settings, upstream, tell
        self.mishaps: set[Mishap] = set()  # that wait for their moment
        self._tray: LineTray | None = None
        self._release: Release | None = None
        self._step, self._stepped_s, self._due_s = Step.LEFT, 0.0, 0.0
        self._seq, self._barcode = 0, ""

    @property
    def registers(self) -> list[int]:
        data = self._barcode.encode().ljust(ID_BYTES, b"\0")
        words = [int.from_bytes(data[at : at + 2]) for at in range(0, ID_BYTES, 2)]
        return [self._seq, int(self._step in (Step.CLAMPED, Step.RELEASED)), *words]

    def scan(self, now_s: float, published: Sequence[int]) -> None:
        """Take a step, if one is due. `published` is the rig's block for this station."""
        tray_ack, release_seq, *release = published
        if now_s < self._due_s:
            return
        match self._step:
            case Step.LEFT if self._upstream:
                self._bring(now_s)
                self._clamp(now_s, tray_ack)
            case Step.CLAMPED if tray_ack == release_seq == self._seq:
                self._release = Release(*release)
                self._go(Step.RELEASED, now_s, self._settings.mishap_s if self._strikes(Mishap.JAM) else 0.0)
                self.scan(now_s, published)
            case Step.CLAMPED if self._strikes(Mishap.LOST_CLAMP):
                self._go(Step.UNCLAMPED, now_s, self._settings.mishap_s)
            case Step.RELEASED:
                self._go(Step.UNCLAMPED, now_s)
            case Step.UNCLAMPED if self._release:
                self._go(Step.LEFT, now_s, self._settings.change_s - (now_s - self._stepped_s))
            case Step.UNCLAMPED if self._barcode:
                self._clamp(now_s, tray_ack)
            case Step.UNCLAMPED:
                self._go(Step.CLAMPED, now_s)  # with no id, a new number would name the next tray in the queue

    def _bring(self, now_s: float) -> None:
        has_reader = self._settings.has_reader
        if has_reader and self._strikes(Mishap.UNKNOWN_BARCODE):
            self._tray = LineTray(f"stranger-{self._role}-{self._seq}", self._role, self._upstream[0].grades)
        else:
            self._tray = self._upstream.popleft()
        self._barcode = "" if not has_reader else "NOREAD" if self._strikes(Mishap.NO_READ) else self._tray.id
        self._release = None
        self._go(Step.ARRIVED, now_s)

    def _clamp(self, now_s: float, tray_ack: int) -> None:
        self._seq = (self._seq or tray_ack) % 0xFFFF + 1  # at first, go on from the last number that the rig knows
        self._go(Step.CLAMPED, now_s)

    def _go(self, step: Step, now_s: float, stay_s: float = 0.0) -> None:
        assert self._tray is not None
        self._step, self._stepped_s, self._due_s = step, now_s, now_s + stay_s
        self._tell(Event(now_s, step, self._tray, self._release))

    def _strikes(self, mishap: Mishap) -> bool:
        if strikes := mishap in self.mishaps:
            self.mishaps.remove(mishap)
        return strikes
