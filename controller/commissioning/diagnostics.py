"""What `replanter doctor` looks at. It moves nothing, and opens the port only if nobody else has it."""

import grp
import os
import pwd
import stat
from collections.abc import Iterator
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from shlex import quote
from typing import NamedTuple

from controller.commissioning import plausibility
from controller.commissioning.draft import Draft
from controller.commissioning.findings import Doubt
from controller.commissioning.port_users import Process, is_running, port_users
from controller.planning.spacing import Spacing, spacing_on
from controller.rig import Rig
from controller.trays import Role
from drivers.ports import list_ports

UDEV_DATA = Path("/run/udev/data")
_KEEP_MODEMS_OFF = "Install the udev rule 70-replanter.rules, or run: sudo systemctl mask --now ModemManager"


class Verdict(StrEnum):
    OK = "ok"
    NOTE = "note"
    WRONG = "wrong"


class Check(NamedTuple):
    verdict: Verdict
    found: str
    remedy: str = ""


def check_contents(rig: Rig) -> Iterator[Check]:
    if untaught := [name for name, tray_type in rig.trays.items() if not tray_type.taught]:
        found = f"A real board will not run these tray types, whose corners are nominal: {', '.join(untaught)}."
        yield Check(Verdict.NOTE, found, "Teach those that you use on the set-up screen.")
    for finding in plausibility.findings(Draft(rig)):
        if finding.notice.wording is not Doubt.UNTAUGHT:
            yield Check(Verdict.NOTE, finding.notice.text)
    for name, tray_type in rig.trays.items() if len(rig.planters) > 1 else ():
        role = Role.SUPPLY if Role.SUPPLY in tray_type.roles else Role.TARGET
        yield _check_spacing(name, "pick" if role is Role.SUPPLY else "plant", spacing_on(rig, tray_type.grid(role)))


def check_rig_permissions(file: Path, rig: Rig | None) -> Iterator[Check]:
    real = file.resolve()
    details, folder = real.stat(), real.parent
    if rig and (rig.access.operator_token or rig.mqtt.password) and details.st_mode & stat.S_IROTH:
        yield Check(Verdict.WRONG, f"Every user can read the secrets in {file}.", f"Run: chmod o= {quote(str(file))}")
    if details.st_mode & stat.S_IWOTH:
        yield Check(Verdict.WRONG, f"Every user can change {file}.", f"Run: chmod o= {quote(str(file))}")
    if os.geteuid() == 0 and details.st_uid != 0:
        owner = _user(details.st_uid)
        found = f"Root passes every check of permissions, but the rig file belongs to {owner}."
        yield Check(Verdict.NOTE, found, f"To check that user's, run this again after: sudo -u {owner}")
    if _is_writable(folder):
        yield Check(Verdict.OK, f"The set-up screen can save in {folder}.")
    else:
        found = f"User {_user()} cannot write in {folder}, so the set-up screen cannot save."
        yield Check(Verdict.WRONG, found, _hand_over(folder))


def check_state(folder: Path) -> Iterator[Check]:
    folder = folder.absolute()
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not os.path.isdir(nearest):  # noqa: PTH112 - Path.is_dir raises where permission is lacking
        yield Check(Verdict.WRONG, f"{nearest} is not a folder, so it cannot hold the ledger.", "Give another --state.")
    elif not _is_writable(nearest):
        yield Check(Verdict.WRONG, f"User {_user()} cannot keep the ledger in {folder}.", _hand_over(folder))
    elif locked := [path for path in folder.glob("*.sqlite3*") if not os.access(path, os.R_OK | os.W_OK)]:
        yield Check(Verdict.WRONG, f"User {_user()} cannot write {locked[0]}.", _hand_over(folder))
    else:
        yield Check(Verdict.OK, f"The ledger can be kept in {folder}.")


def check_port(port: str | None) -> Iterator[Check]:
    if not port:
        yield Check(Verdict.WRONG, "No port is named.", f"Set port under [board], or give --port. {_ports_here()}")
        return
    try:
        node = Path(port).stat()
    except OSError as error:
        remedy = f"Check the board's power and its USB cable, and the port's name. {_ports_here()}"
        if is_running("brltty"):
            remedy += " brltty is running, and takes some USB serial adapters for braille displays."
        yield Check(Verdict.WRONG, f"There is no port {port}: {error.strerror}.", remedy)
        return
    if not stat.S_ISCHR(node.st_mode):
        yield Check(Verdict.WRONG, f"{port} is not a serial port.", _ports_here())
    elif processes := port_users(Path(port)):
        yield from (_in_use(port, process) for process in processes)
    elif not os.access(port, os.R_OK | os.W_OK):
        yield Check(Verdict.WRONG, f"User {_user()} may not open {port}.", _way_in(node))
    else:
        yield Check(Verdict.OK, f"{port} is there, and {_user()} may open it.")
        if is_running("ModemManager") and _is_probed_for_modems(node):
            yield Check(Verdict.NOTE, "ModemManager will probe the board each time it is plugged in.", _KEEP_MODEMS_OFF)


def _check_spacing(name: str, work: str, spacing: Spacing) -> Check:
    if spacing.matches:
        return Check(Verdict.OK, f"Tray type {name}: all the grippers for seedlings can {work} together.")
    groups = " or ".join("+".join(map(str, group)) for group in spacing.together)
    found = f"Tray type {name}: {f'only grippers {groups}' if groups else 'no two grippers'} can {work} together."
    pitches = f"Its rows are {spacing.row_pitch_mm:.1f} mm apart, and its columns {spacing.column_pitch_mm:.1f} mm."
    if spacing.offsets_mm is None:
        return Check(Verdict.NOTE, found, f"{pitches} It has too few cells for all of them at any spacing.")
    offsets = ", ".join(f"[{x_mm + 0.0:g}, {y_mm + 0.0:g}]" for x_mm, y_mm in spacing.offsets_mm.values())
    return Check(Verdict.NOTE, found, f"{pitches}\nAll could, if they were mounted at these offsets: {offsets}")


def _in_use(port: str, process: Process) -> Check:
    remedies = {
        "replanter": "Its set-up screen shows the board. To check it from here, stop that replanter between two trays.",
        "ModemManager": _KEEP_MODEMS_OFF,
    }
    found = f"{port} is in use by {process.name} (process {process.pid})."
    return Check(Verdict.WRONG, found, remedies.get(process.name, "Close that program."))


def _ports_here() -> str:
    ports = ", ".join(f"{port.device} ({port.description})" for port in list_ports())
    return f"This computer has: {ports}." if ports else "This computer shows no serial port at all."


def _way_in(node: os.stat_result) -> str:
    with suppress(KeyError):
        group = grp.getgrgid(node.st_gid)
        if group.gr_name != "root" and node.st_mode & stat.S_IRGRP and node.st_mode & stat.S_IWGRP:
            if _user() in group.gr_mem:
                return f"User {_user()} has joined the group {group.gr_name} since logging in. Log in again."
            return f"Run this, then log in again: sudo usermod -aG {group.gr_name} {_user()}"
    return "No group may use it. Install the udev rule 70-replanter.rules, and plug the board in again."


def _is_probed_for_modems(node: os.stat_result) -> bool:
    with suppress(OSError):
        properties = (UDEV_DATA / f"c{os.major(node.st_rdev)}:{os.minor(node.st_rdev)}").read_text(errors="replace")
        return "ID_MM_CANDIDATE=1" in properties and "ID_MM_DEVICE_IGNORE=1" not in properties
    return False


def _is_writable(folder: Path) -> bool:
    return os.access(folder, os.R_OK | os.W_OK | os.X_OK)


def _hand_over(folder: Path) -> str:
    # No command to paste: the folder may be /etc, or a home.
    return (
        f"Run this as the service's user. If that is {_user()}, use a folder of its own, or let it write in {folder}."
    )


def _user(uid: int | None = None) -> str:
    uid = os.geteuid() if uid is None else uid
    with suppress(KeyError):
        return pwd.getpwuid(uid).pw_name
    return str(uid)
