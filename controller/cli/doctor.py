"""`replanter doctor`: what stands between this computer and a working rig, and how to mend it."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path

import click
import structlog

from controller.cli.options import usual_state
from controller.commissioning import board_diagnostics, diagnostics
from controller.commissioning.diagnostics import Check, Verdict
from controller.errors import BadInput, Failure
from controller.rig import REFERENCE_RIG, Rig, load_rig

INSTALLED_RIG = Path("/etc/replanter/rig.toml")
INSTALLED_STATE = Path("/var/lib/replanter")

_COLOURS = {Verdict.OK: "green", Verdict.NOTE: "yellow", Verdict.WRONG: "red"}


def examine(file: Path | None, port: str | None, state: Path | None) -> None:
    """Raises BadInput if the rig file does not load, and Failure if anything else is wrong."""
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.CRITICAL))  # the report says it all
    if file is None and os.path.lexists(INSTALLED_RIG.parent):
        file = INSTALLED_RIG
    rig, checks = _load(file)
    wrong = _report("Rig file", checks)
    state = state or state_for(file)
    wrong += _report("Permissions", _permissions(file, rig, state))
    remembered, checks = board_diagnostics.recall(state)
    wrong += _report("Emergency stop", checks)
    if port is None and file and rig:  # the reference rig's port is an example, and could be any device here
        port = rig.board.port
    blocked = _report("Port", diagnostics.check_port(port)) if rig or port else 0
    if rig and port and not blocked:
        wrong += _report("Board", board_diagnostics.check_board(port, rig, remembered))
    else:
        _report("Board", board_diagnostics.check_unseen_board(rig, remembered))
    if count := wrong + blocked:
        raise (Failure if rig else BadInput)(f"{count} {'thing is' if count == 1 else 'things are'} wrong.")
    click.echo("Nothing is wrong.")


def _load(file: Path | None) -> tuple[Rig | None, list[Check]]:
    try:
        rig = load_rig(file)
    except BadInput as problems:
        *others, last = (Check(Verdict.WRONG, line) for line in str(problems).splitlines())
        return None, [*others, last._replace(remedy=_way_to_load(file or REFERENCE_RIG))]
    if file is None:
        remedy = "Give --rig FILE. `replanter init` writes one."
        return rig, [Check(Verdict.NOTE, "None is named, so the reference rig stands in.", remedy)]
    return rig, [Check(Verdict.OK, f"{file} loads."), *diagnostics.check_contents(rig)]


def _way_to_load(file: Path) -> str:
    try:
        file.open("rb").close()
    except PermissionError:
        return "Run this as the file's owner. For the installed service: sudo -u replanter replanter doctor"
    except OSError:
        return "Check its name, or write one with `replanter init`."
    return "Mend that, or go back to a backup beside it. `replanter init` writes a file with every key explained."


def _permissions(file: Path | None, rig: Rig | None, state: Path) -> Iterable[Check]:
    if file and os.access(file, os.F_OK):
        yield from diagnostics.check_rig_permissions(file, rig)
    yield from diagnostics.check_state(state)


def state_for(file: Path | None) -> Path:
    """Where the service for this rig file keeps its ledger, unless it is told otherwise."""
    return INSTALLED_STATE if file == INSTALLED_RIG else usual_state()


def _report(heading: str, checks: Iterable[Check]) -> int:
    """Prints each check as it is made, and counts those that failed."""
    click.secho(heading, bold=True)
    wrong = 0
    for verdict, found, remedy in checks:
        click.echo(f"  {click.style(f'{verdict:5}', fg=_COLOURS[verdict])}  {found}")
        for line in remedy.splitlines():
            click.echo(f"{'':9}{line}")
        wrong += verdict is Verdict.WRONG
    return wrong
