"""`replanter conveyor`: a simulated line for a dry run. `serve --demo` runs the same line inside the service."""

import queue
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import TYPE_CHECKING

import click

from controller.choices import Command, State
from controller.cli import options as opt
from controller.cli import startup
from controller.cli.client import Client, Json
from controller.cli.signals import Signals
from controller.errors import BadInput, Failure, Refusal, quoted
from controller.trays import Role

if TYPE_CHECKING:
    from controller.line import Plc
    from controller.line.simulator import Event, LineTray, SimulatedLine
    from controller.service import Service

CHANGE_S = 4.0
LOOK_S = 0.05
TRAYS_BETWEEN_MISHAPS = 3
OUTCOMES = {1: "done", 2: "needs a look", 3: "no map came", 4: "given up"}


@click.command()
@opt.url
@click.option("--rig", type=opt.PATH, metavar="FILE", required=True, help="The service's rig file, for its trays.")
@click.option("--trays", type=click.IntRange(min=1), metavar="N", help="End after so many targets. Default: never.")
@click.option(
    "--change-s", type=click.FloatRange(0, 3600), metavar="S", default=CHANGE_S, show_default=True,
    help="Seconds for each change of tray.",
)  # fmt: skip
@click.option("--start", is_flag=True, help="Give Reset and Start through the registers.")
@click.option("--no-reader", is_flag=True, help="Read no barcodes: each tray is the next in the queue.")
@click.option(
    "--mishap", "mishaps", metavar="NAME", multiple=True,
    help="Such as jam or lost-clamp, at every third target. Repeat the option for several, which take turns.",
)  # fmt: skip
def conveyor(
    url: str, rig: Path, trays: int | None, change_s: float, start: bool, no_reader: bool, mishaps: tuple[str, ...]
) -> None:
    """Play a camera, a conveyor and its PLC for a dry run that has [line]."""
    from controller.line.simulator import Mishap, SimulatedLine, generated_trays
    from controller.rig.line import Address

    if unknown := [name for name in mishaps if name not in list(Mishap)]:
        raise BadInput(f"--mishap {quoted(unknown[0])} is not one of {', '.join(Mishap)}.")
    shapes, published = opt.rig_from(rig), _line_of_a_dry_run(url)
    prefix = f"generated-{int(time.time()):x}"  # an id serves once, and the dry run may have seen an earlier conveyor
    coming = {role: generated_trays(shapes, role, prefix) for role in map(Role, published["stations"])}
    counted = Role.TARGET if Role.TARGET in coming else Role.SUPPLY
    coming[counted] = islice(coming[counted], trays)
    events: queue.SimpleQueue[Event] = queue.SimpleQueue()
    address, send, signals = Address.parse(published["modbus"]), partial(_send_map, url), Signals()
    with SimulatedLine(address, coming, send, change_s=change_s, has_reader=not no_reader, on_event=events.put) as line:
        startup.end()
        print(f"A simulated PLC is talking to {address}", flush=True)
        if start:
            _set_going(line, Client(url), signals)
        else:
            print("If the rig is at rest, reset and start it.", flush=True)
        graded = (tray for tray in _leaving(line, events, signals) if tray.id.startswith(prefix))
        turns = cycle(map(Mishap, mishaps))
        for count, _ in enumerate(islice((tray for tray in graded if tray.role is counted), trays)):
            if mishaps and count % TRAYS_BETWEEN_MISHAPS == 0:
                line.inject(mishap := next(turns), counted)
                print(f"Next: {mishap}", flush=True)


@contextmanager
def playing_the_line(service: "Service", plc: "Plc", speed: float) -> Iterator[None]:
    """For the demonstration."""
    from controller.line.simulator import SimulatedLine, generated_trays

    assert plc.modbus is not None
    prefix = f"generated-{plc.published().starts}"
    coming = {role: generated_trays(service.rig, role, prefix) for role in plc.roles}
    with SimulatedLine(
        plc.modbus, coming, lambda tray: service.queue(tray.id, tray.role, tray.grades), change_s=CHANGE_S / speed
    ):
        yield


def _line_of_a_dry_run(url: str) -> Json:
    published = Client(url).get("line")
    if not Client(url).get("status")["dry_run"]:
        raise BadInput(f"The service at {url} has a real board, and these trays are not real. Use serve --dry-run.")
    if published["modbus"] is None:
        raise BadInput(f"The service at {url} serves no Modbus. Set listen under [line] in its rig file.")
    return published


def _send_map(url: str, tray: "LineTray") -> None:
    _line_of_a_dry_run(url)  # the real service may have taken its place
    body = "".join(",".join(row) + "\n" for row in tray.grades.grades).encode()
    query = {"role": tray.role, "id": tray.id, "tray_type": tray.grades.tray_type}
    try:
        Client(url).ask("POST", "trays", body=body, **query)
    except Refusal as refusal:
        raise BadInput(f"The service refused a generated map. Is --rig the file that it runs? {refusal}") from None


def _set_going(line: "SimulatedLine", client: Client, signals: Signals) -> None:
    while (state := client.get("status")["state"]) in (State.STOPPED, State.RESETTING, State.IDLE):
        command = {State.STOPPED: Command.RESET, State.IDLE: Command.START}.get(state)
        if command and line.command(command) not in (0, 3):  # 3 asks for the command again
            raise Failure(client.get("line")["command_detail"])
        if signals.wait(LOOK_S):
            raise Failure("Interrupted before the rig had started.")


def _leaving(line: "SimulatedLine", events: "queue.SimpleQueue[Event]", signals: Signals) -> Iterator["LineTray"]:
    """Prints each tray that leaves, until a signal comes."""
    while not (line.failure or signals.wait(LOOK_S)):
        while not events.empty():
            _, step, tray, release = events.get()
            if step == "left" and release:
                counts = f"{release.moved} moved, {release.left} left, {release.in_doubt} in doubt"
                print(f"{tray.role} {tray.id}: {OUTCOMES[release.outcome]}, {counts}", flush=True)
                yield tray
