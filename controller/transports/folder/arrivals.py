"""Which files lie waiting, since when, and in what order."""

import os
import re
import stat
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple, Self

from controller.errors import quoted
from controller.rig import Rig
from controller.transports.running import ProblemLog
from controller.transports.verdict import Verdict
from controller.trays import Role

# What editors, office suites, browsers, file servers and copying tools leave beside a file, or write on the way to it.
_VISIT = ".visit="
_PASSING = re.compile(
    r"[.~#].*|.*~|thumbs\.db|desktop\.ini|.*\.(te?mp|part|partial|filepart|crdownload|download|swp|bak|lock|lck)",
    re.IGNORECASE | re.DOTALL,
)


class Stamp(NamedTuple):
    """Changes when a file is written or replaced, but not when it is moved."""

    size: int
    written_ns: int
    inode: int
    kind: int

    @classmethod
    def of(cls, status: os.stat_result) -> Self:
        return cls(status.st_size, status.st_mtime_ns, status.st_ino, stat.S_IFMT(status.st_mode))


@dataclass
class Arrival:
    """One version of one file. Its times are by our own clock: a share's clock may be hours out."""

    path: Path
    role: Role
    tray_type: str | None
    stamp: Stamp
    seen_s: float  # when the first version was
    changed_s: float
    doubtful: bool = False  # it has been read once, and may not have been whole
    judged: tuple[Verdict, bytes] | None = None  # all that is left is to move it

    @property
    def name(self) -> str:
        return legible(self.path.name)

    @property
    def turn(self) -> tuple[float, int, str]:
        """Files that were first seen together go by age, and then by name, with 9 before 10."""
        return self.seen_s, self.stamp.written_ns, re.sub(r"\d+", lambda number: number[0].zfill(20), self.path.name)

    @property
    def visit(self) -> str | None:
        """From a name such as T-7.visit=0830.csv."""
        return legible(self.path.stem).partition(_VISIT)[2] or None

    def tray_id(self, *, names_repeat: bool) -> str:
        """The same after a restart, which is why a crash can queue nothing twice."""
        stem = legible(self.path.stem)
        if self.visit:
            return stem.partition(_VISIT)[0]
        if not names_repeat:
            return stem
        seconds, nanoseconds = divmod(self.stamp.written_ns, 10**9)
        return f"{stem}-{datetime.fromtimestamp(seconds, UTC):%Y%m%dT%H%M%S}.{nanoseconds // 10**6:03}Z"


def legible(name: str) -> str:
    """Python keeps the bytes of a name that is not UTF-8 as surrogates, which JSON and SQLite refuse."""
    return os.fsencode(name).decode(errors="backslashreplace")


class Arrivals:
    def __init__(self, folder: Path, rig: Callable[[], Rig], problems: ProblemLog) -> None:
        """`rig` is asked each time, because the set-up screen can add a type of tray."""
        self._folder, self._rig, self._problems = folder, rig, problems
        self._known: dict[str, Arrival] = {}

    def scan(self, now_s: float) -> list[Arrival]:
        """All that waits, first come first."""
        for entry in self._entries(self._folder):
            if os.path.isfile(entry) and self._is_map(entry.name):  # noqa: PTH113 (the others can raise)
                self._left_alone(entry, "A map belongs in target/ or supply/.")
        earlier, self._known = self._known, {}
        for role in Role:
            for path, tray_type, stamp in self._files(self._folder / role):
                was = earlier.get(path)
                if was and was.stamp == stamp:
                    self._known[path] = was
                elif was and not was.judged:
                    self._known[path] = self._rewritten(was, stamp, now_s)
                else:
                    self._known[path] = Arrival(Path(path), role, tray_type, stamp, seen_s=now_s, changed_s=now_s)
        return sorted(self._known.values(), key=lambda arrival: arrival.turn)

    def forget(self, arrival: Arrival) -> None:
        del self._known[str(arrival.path)]

    def _rewritten(self, was: Arrival, stamp: Stamp, now_s: float) -> Arrival:
        if self._rig().inbox.names_repeat and now_s - was.changed_s >= self._rig().inbox.quiet_s:
            self._problems.note("a file changed while it waited, so a tray's map may have been lost", file=was.name)
        return replace(was, stamp=stamp, changed_s=now_s, doubtful=False)

    def _files(self, folder: Path, tray_type: str | None = None) -> Iterator[tuple[str, str | None, Stamp]]:
        for entry in self._entries(folder):
            try:
                stamp = Stamp.of(entry.stat(follow_symlinks=False))
            except FileNotFoundError:
                continue
            except OSError as error:
                self._left_alone(entry, f"{error.strerror}.")
                continue
            if stamp.kind != stat.S_IFDIR:
                if self._is_map(entry.name):
                    yield entry.path, tray_type, stamp
            elif tray_type is None and entry.name in self._rig().trays:
                yield from self._files(Path(entry.path), entry.name)
            else:
                self._left_alone(entry, f"{quoted(entry.name)} is a folder, and not one for a type of tray.")

    def _entries(self, folder: Path) -> list[os.DirEntry[str]]:
        try:
            # Never the parents: one that is missing is a slip in the rig file, or a share that is not mounted.
            folder.mkdir(exist_ok=True)
            with os.scandir(folder) as entries:
                return [entry for entry in entries if not _PASSING.fullmatch(entry.name)]
        except OSError as error:
            self._problems.note("cannot watch a folder", folder=str(folder), cause=f"{error.strerror}.")
            return []

    def _is_map(self, name: str) -> bool:
        inbox = self._rig().inbox
        return fnmatchcase(name.lower(), inbox.pattern.lower()) and not (inbox.marker and name.endswith(inbox.marker))

    def _left_alone(self, entry: os.DirEntry[str], why: str) -> None:
        self._problems.note("left alone in the watched folder", path=legible(entry.path), cause=why)
