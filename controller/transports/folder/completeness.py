"""The evidence that a file has been written to its end: its marker, its writers, and its own content."""

import fcntl
import os
import signal
import stat
import sys
from pathlib import Path

from controller.errors import BadInput
from controller.maps import LARGEST_MAP_BYTES, read_map
from controller.rig import Rig
from controller.transports.folder.arrivals import Arrival, Stamp

# These refuse a lease whenever the server has delegated none, so a refusal there says nothing about writers.
SHARES = ("nfs", "nfs4", "cifs", "smb3")
MOUNTS = Path("/proc/self/mountinfo")


def marker_of(arrival: Arrival, ending: str) -> Path:
    return arrival.path.with_name(arrival.path.name + ending)


def is_marked(arrival: Arrival, ending: str) -> bool:
    """A marker that is older than the file was meant for an earlier one of the same name."""
    try:
        return marker_of(arrival, ending).lstat().st_mtime_ns >= arrival.stamp.written_ns
    except OSError:
        return False


def read_at_rest(arrival: Arrival) -> bytes | None:
    """The file, or None if it is being written or has gone. Raises BadInput if it cannot be read."""
    if arrival.stamp.kind != stat.S_IFREG:
        raise BadInput("this is a link, a pipe or a device. Put the file itself in the folder.")
    try:
        # The flags are for a file that was swapped since the scan. A pipe would never let go of us.
        with os.fdopen(os.open(arrival.path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb") as file:
            if _has_writer(file.fileno()):
                return None
            data = file.read(LARGEST_MAP_BYTES + 1)
            return data if Stamp.of(os.fstat(file.fileno())) == arrival.stamp else None
    except (FileNotFoundError, BlockingIOError):
        return None
    except OSError as error:
        raise BadInput(f"the service cannot read this file: {error.strerror}.") from None


def shows_its_end(data: bytes, rig: Rig, tray_type: str | None) -> bool:
    """Whether this is a map, and could not be the first part of another."""
    try:
        reading = read_map(data, rig, source="", tray_type=tray_type)
    except Exception:  # the service will say what is wrong, if it stays wrong
        return False
    words, tray = reading.format.split(), reading.map
    if {"JSON", "XML", "xlsx"} & {*words}:  # these do not parse without their last bytes
        return True
    if "grid" not in words and "list" not in words:  # boxes, of which there can always be one more
        return False
    larger = [other for other in rig.trays.values() if other.rows * other.columns > tray.rows * tray.columns]
    if "grid" in words:  # a turned camera writes a tray column by column
        larger = [other for other in larger if other.columns == tray.columns or other.rows == tray.rows]
    return tray_type is not None or not larger


def _has_writer(descriptor: int) -> bool:
    """Linux refuses a read lease on a file that anyone has open for writing: see F_SETLEASE in fcntl(2).

    It tells only the file's owner, or a process with CAP_LEASE. Where it does not tell, the answer is no.
    """
    if sys.platform != "linux":
        return False
    try:
        # A writer who comes while we hold the lease sets off a signal, and the default one would end the service.
        fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
        fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError) and not _is_share(os.fstat(descriptor).st_dev)
    return False


def _is_share(device: int) -> bool:
    number = f"{os.major(device)}:{os.minor(device)}"
    mounts = (line.split() for line in MOUNTS.read_text(errors="replace").split("\n") if line)
    return any(fields[2] == number and fields[fields.index("-") + 1] in SHARES for fields in mounts)
