"""`replanter backup`: the ledger in one checked file, whether or not the service is running."""

import os
from pathlib import Path

import click

from controller.cli import options as opt
from controller.errors import BadInput


@click.command()
@click.argument("file", type=opt.PATH)
@click.option("--state", type=opt.PATH, metavar="DIR", help="Where the ledger is. Default: the service's, or yours.")
def backup(file: Path, state: Path | None) -> None:
    """Copy the ledger to FILE, and check the copy. The rig may be running."""
    from controller.commissioning.storing import staged, sync_folder
    from controller.ledger.backup import copy_ledger

    ledger, real = _ledger_in(state), Path(os.path.realpath(file))
    try:
        _require_free(real, ledger)
        with staged(b"", real) as copy:
            copy_ledger(ledger, copy)
            copy.replace(real)
        sync_folder(real.parent)
    except OSError as error:
        raise BadInput(f"{file}: cannot write the backup: {error.strerror}. Name another place.") from None
    print(f"Backed up {ledger} to {file}, and checked the copy: {real.stat().st_size:,} bytes.")


def _ledger_in(state: Path | None) -> Path:
    from controller.cli.doctor import INSTALLED_STATE
    from controller.service.service import LEDGER

    ledger = (state or (INSTALLED_STATE if INSTALLED_STATE.exists() else opt.usual_state())) / LEDGER
    try:
        ledger.open("rb").close()
    except OSError as error:
        remedy = "Run this with sudo." if isinstance(error, PermissionError) else "Give the service's --state DIR."
        raise BadInput(f"{ledger}: cannot read the ledger: {error.strerror}. {remedy}") from None
    return ledger


def _require_free(file: Path, ledger: Path) -> None:
    from controller.ledger.backup import is_backup

    if str(file) in (f"{ledger.resolve()}{ending}" for ending in ("", "-wal", "-shm", "-journal")):
        raise BadInput(f"{file} is one of the ledger's own files. Give the backup another name.")
    if file.exists() and not is_backup(file):
        raise BadInput(f"{file} exists, and only an earlier backup is replaced. Name another file.")
