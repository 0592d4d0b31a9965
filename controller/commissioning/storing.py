"""Puts a rig file on disk so that a power cut at any moment leaves the old file or the new one, whole."""

import os
import re
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import structlog

PRIVATE = 0o600  # tokens go into a rig file

log = structlog.get_logger()


@contextmanager
def staged(data: bytes, beside: Path) -> Iterator[Path]:
    """A file that is whole on disk, with the mode and owner of `beside`. It is removed unless it has been renamed.

    It lies in the same folder, because a rename cannot cross file systems, and a service's /tmp is another.
    """
    descriptor, name = tempfile.mkstemp(prefix=f".{beside.name}.", suffix=".new", dir=beside.parent)
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(data)
            file.flush()
            with suppress(FileNotFoundError):
                _take_after(descriptor, beside.stat())
            os.fsync(descriptor)
        yield Path(name)
    finally:
        Path(name).unlink(missing_ok=True)


@contextmanager
def replacing(file: Path, data: bytes) -> Iterator[Path | None]:
    """Yields the backup, once all that is likely to fail is done. The file is replaced unless the block fails."""
    with staged(data, file) as new:
        backup = back_up(file) if file.exists() else None
        try:
            yield backup
            new.replace(file)
        except BaseException:
            if backup:
                backup.unlink()
            raise
    try:
        sync_folder(file.parent)
    except OSError as error:  # too late to refuse: the file has the new rig
        log.error("the rig file may not outlast a power cut", file=str(file), cause=error.strerror)


def back_up(file: Path) -> Path:
    """Backups are numbered, not dated, because a rig without a network may not know the date."""
    pattern = re.compile(rf"{re.escape(file.name)}\.([0-9]+)\.bak")
    taken = [int(match[1]) for other in file.parent.iterdir() if (match := pattern.fullmatch(other.name))]
    backup = file.with_name(f"{file.name}.{max(taken, default=0) + 1}.bak")
    with staged(file.read_bytes(), file) as copy:
        copy.replace(backup)
    sync_folder(file.parent)
    return backup


def create(file: Path, data: bytes) -> None:
    """Raises FileExistsError rather than overwrite, even a link that leads nowhere."""
    with os.fdopen(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, PRIVATE), "wb") as new:
        try:
            new.write(data)
            new.flush()
            os.fsync(new.fileno())
        except OSError:
            file.unlink()
            raise


def sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _take_after(descriptor: int, old: os.stat_result) -> None:
    # Tried only where it can succeed and is needed: under a system call filter, even trying can end the process.
    new, is_root = os.fstat(descriptor), os.geteuid() == 0
    owner = old.st_uid if is_root else new.st_uid
    group = old.st_gid if is_root or old.st_gid in os.getgroups() else new.st_gid
    if (owner, group) != (new.st_uid, new.st_gid):
        os.fchown(descriptor, owner, group)
    mode = stat.S_IMODE(old.st_mode)
    os.fchmod(descriptor, mode if group == old.st_gid else mode & ~stat.S_IRWXG)  # or another group could read tokens
