"""The commands that are clients of a running service."""

import json
import sys
import time
from pathlib import Path

import click

from controller.choices import MOVING, Command, State
from controller.cli import options as opt
from controller.cli.client import Client, Json
from controller.errors import BadInput, Failure
from controller.files import read_bounded
from controller.trays import Cell, Grade, GradeMap, Role

POLL_S = 0.05
MOST_SENT_BYTES = 64 << 20  # far beyond the service's own limit, which it explains better

remote = click.Group()

_MACHINE_COMMANDS = {
    Command.RESET: "Home if need be, and park. The head moves.",
    Command.START: "Say that the next target tray is on the bed, and fill it.",
    Command.HOLD: "Brake at once, keeping the seedling.",
    Command.UNHOLD: "Carry on, or say that the next supply tray is in place.",
    Command.STOP: "Plant all that is in hand, then park.",
    Command.ABORT: "Halt now and drop all queued motion.",
    Command.CLEAR: "Acknowledge a fault.",
}


@remote.command()
@click.argument("file", type=opt.PATH)
@click.option("--role", type=opt.one_of(Role), required=True, help="Whether to fill this tray or take from it.")
@click.option("--id", "tray_id", metavar="ID", help="Default: the file's name, less its ending.")
@opt.tray_type
@click.option("--visit", metavar="TEXT", help="A name for this grading, which tells a new visit from a repeat.")
@opt.url
@opt.as_json
def submit(
    file: Path, role: Role, tray_id: str | None, tray_type: str | None, visit: str | None, url: str, as_json: bool
) -> None:
    """Queue the tray whose grade map is FILE."""
    data = read_bounded(file, "the grade map", MOST_SENT_BYTES)
    if len(data) > MOST_SENT_BYTES:
        raise BadInput(f"{file}: this is far too large for a grade map.")
    query = {"role": role, "id": file.stem if tray_id is None else tray_id, "tray_type": tray_type, "visit": visit}
    code, tray = Client(url).ask("POST", "trays", body=data, **query)
    for note in tray["notes"]:
        print(note, file=sys.stderr)
    if code != 201 or tray["admission"] == "replaced":
        print(tray["detail"], file=sys.stderr)
    verdict = "Queued" if code == 201 else f"Already known, and {tray['state']}, so nothing was queued"
    _print(tray, f"{verdict}: {role} {_summary(tray)}", as_json)


@remote.command()
@opt.url
@opt.as_json
def status(url: str, as_json: bool) -> None:
    """Show the state, the next step, the trays and the queue."""
    now = Client(url).get("status")
    position = "X {:.1f}  Y {:.1f}  Z {:.1f}".format(*now["position_mm"]) if now["position_mm"] else "not homed"
    board = f"{now['board']['firmware']}, {position}" if now["board"]["connected"] else "not connected"
    lines = [_headline(now), f"board   {board}{' (dry run)' if now['dry_run'] else ''}"]
    lines += [f"warning {warning['text']}" for warning in now["warnings"]]
    lines += [f"{role}  {_summary(now[role]) if now[role] else 'none'}" for role in Role]
    lines += [f"queued  {tray['role']} {_summary(tray)}" for tray in now["queue"]]
    _print(now, "\n".join(lines), as_json)


def _declare(command: Command, meaning: str) -> None:
    waits = command not in (Command.START, Command.UNHOLD)

    @remote.command(command.value, help=meaning)
    @click.option("--wait/--no-wait", default=waits, show_default=True, help="Return only when the rig is at rest.")
    @opt.url
    @opt.as_json
    def send(wait: bool, url: str, as_json: bool) -> None:
        client = Client(url)
        _, now = client.ask("POST", "commands", command)
        while wait and now["state"] in MOVING:
            time.sleep(POLL_S)
            now = client.get("status")
        if now["state"] == State.ABORTED and command is not Command.ABORT:
            raise Failure(_headline(now))
        _print(now, _headline(now), as_json)


for _command, _meaning in _MACHINE_COMMANDS.items():
    _declare(_command, _meaning)


@remote.command()
@opt.tray_id
@opt.url
@opt.as_json
def tray(tray_id: str, url: str, as_json: bool) -> None:
    """Show a tray's cells as they are now."""
    found = Client(url).get("trays", tray_id)
    if as_json:
        print(json.dumps(found))
        return
    from rich.console import Console

    from controller.cli.tray_text import tray_text

    cells = [[Cell(row, column) for column in range(found["columns"])] for row in range(found["rows"])]
    grades = tuple(tuple(Grade(found["cells"][str(cell)]) for cell in row) for row in cells)
    print(f"{found['role']} {_summary(found)}; {found['state']}\n")
    Console(soft_wrap=True).print(tray_text(GradeMap(found["tray_type"], grades)))


@remote.command()
@opt.tray_id
@click.argument("cell")
@click.argument("grade", type=opt.one_of(Grade))
@opt.url
@opt.as_json
def correct(tray_id: str, cell: str, grade: Grade, url: str, as_json: bool) -> None:
    """Say what is really in a cell. This settles a doubt."""
    name = str(Cell.parse(cell))
    _, found = Client(url).ask("PUT", "trays", tray_id, "cells", name, body={"grade": grade})
    _print(found, f"{name} is {grade}. Tray {_summary(found)}; {found['state']}", as_json)


@remote.command()
@opt.tray_id
@opt.url
@opt.as_json
def cancel(tray_id: str, url: str, as_json: bool) -> None:
    """Take a tray out of the queue, or give up one on the bed."""
    _, found = Client(url).ask("DELETE", "trays", tray_id)
    _print(found, f"Cancelled: {found['role']} {_summary(found)}", as_json)


@remote.command()
@opt.tray_id
@click.option("--as-graded", is_flag=True, help="The wrong tray was on the bed: queue this one as the camera saw it.")
@opt.url
@opt.as_json
def requeue(tray_id: str, as_graded: bool, url: str, as_json: bool) -> None:
    """Queue a given-up or set-aside tray again, with its cells as they are now."""
    _, found = Client(url).ask("POST", "trays", tray_id, "requeue", as_graded="true" if as_graded else None)
    _print(found, f"Queued: {found['role']} {_summary(found)}", as_json)


@remote.command()
@opt.url
@opt.as_json
def empty_bin(url: str, as_json: bool) -> None:
    """Say that the waste bin has been emptied."""
    _, now = Client(url).ask("POST", "waste", "empty")
    _print(now, "The waste bin counts as empty.", as_json)


@remote.command()
@opt.tray_id
@click.argument("position", type=click.IntRange(min=1))
@opt.url
@opt.as_json
def reorder(tray_id: str, position: int, url: str, as_json: bool) -> None:
    """Move a tray among the queued ones of its role. Position 1 is next."""
    _, now = Client(url).ask("PUT", "trays", tray_id, "position", body={"position": position})
    _print(now, "\n".join(f"{tray['role']} {_summary(tray)}" for tray in now["queue"]), as_json)


@remote.command()
@opt.url
@opt.as_json
def change_supply(url: str, as_json: bool) -> None:
    """Take no more from the supply tray. The rig parks and holds when it needs the next."""
    _, found = Client(url).ask("POST", "supply", "change")
    _print(found, f"Set aside: supply {_summary(found)}. Leave it in place until the rig has parked.", as_json)


def _headline(now: Json) -> str:
    return f"{now['state']}: {now['reason']}"


def _summary(tray: Json) -> str:
    count, noun = (tray["holes"], "hole") if tray["role"] == Role.TARGET else (tray["good"], "seedling")
    parts = [f"{count} {noun}{'' if count == 1 else 's'}"]
    parts += [f"{key.replace('_', ' ')} {' '.join(tray[key])}" for key in ("unknown", "in_doubt") if tray.get(key)]
    visit = f", visit {tray['visit']}" if tray["visit"] > 1 else ""
    return f"{tray['id']} (type {tray['tray_type']}{visit}): {', '.join(parts)}"


def _print(answer: Json, words: str, as_json: bool) -> None:
    print(json.dumps(answer) if as_json else words)
