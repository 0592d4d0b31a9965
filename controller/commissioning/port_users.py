"""Who has a serial port open, found without opening it: opening a port reboots most boards."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

PROC = Path("/proc")


class Process(NamedTuple):
    pid: int
    name: str


def port_users(port: Path) -> list[Process]:
    """Another user's open files are hidden, but locks are not, and replanter locks its port."""
    device = port.resolve()
    pids = {*_lockers(device), *(pid for pid in _pids() if _has_open(pid, device))}
    return [Process(pid, _name(pid)) for pid in sorted(pids)]


def is_running(name: str) -> bool:
    return any(_name(pid) == name for pid in _pids())


def _pids() -> list[int]:
    return [int(folder.name) for folder in PROC.glob("[0-9]*")]


def _name(pid: int) -> str:
    """A Python program goes by the name of its interpreter, so replanter is known by its arguments."""
    with suppress(OSError):
        words = (PROC / f"{pid}/cmdline").read_text(errors="replace").split("\0")
        if "replanter" in [Path(word).name for word in words[:2]] or words[1:3] == ["-m", "controller"]:
            return "replanter"
        return (PROC / f"{pid}/comm").read_text(errors="replace").strip()
    return "another program"


def _lockers(device: Path) -> Iterator[int]:
    with suppress(OSError):
        node = device.stat()
        inode = f"{os.major(node.st_dev):02x}:{os.minor(node.st_dev):02x}:{node.st_ino}"
        for words in map(str.split, (PROC / "locks").read_text().splitlines()):
            if inode in words:
                yield int(words[words.index(inode) - 1])


def _has_open(pid: int, device: Path) -> bool:
    files = _open_devices(pid)
    # By identity, for a container has a /dev/pts/0 of its own. Whoever has the far end of a pseudo-terminal too is the
    # board, such as `replanter simulate`, and not its user.
    return any(name == device.name and _is_same(link, device) for link, name in files.items()) and not any(
        name == "ptmx" and _is_far_end(link, device) for link, name in files.items()
    )


def _open_devices(pid: int) -> dict[Path, str]:
    devices = {}
    with suppress(OSError):  # it is another user's, or has ended
        for link in (PROC / f"{pid}/fd").iterdir():
            with suppress(OSError):
                if (file := link.readlink()).is_relative_to("/dev"):
                    devices[link] = file.name
    return devices


def _is_same(link: Path, device: Path) -> bool:
    with suppress(OSError):
        return link.samefile(device)
    return False


def _is_far_end(link: Path, device: Path) -> bool:
    with suppress(OSError):
        details = (link.parent.with_name("fdinfo") / link.name).read_text().splitlines()
        return f"tty-index:\t{device.name}" in details
    return False
