"""`replanter run`: one tray in the foreground, through the same machine as the service."""

import json
import logging
import sys
from collections.abc import Callable
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from controller.choices import MOVING, Command, State
from controller.cli import startup
from controller.cli.doctor import state_for
from controller.cli.opening import open_service
from controller.cli.plan import Pair, listed
from controller.cli.signals import Signals
from controller.commissioning.remembered import Remembered
from controller.errors import BadInput, Failure, StorageFailure
from controller.machine import Snapshot
from controller.machine.guidance import misfit
from controller.machine.notices import Cause
from controller.service import Service
from controller.service.logs import configure_logs
from controller.trays import Role, Tray

REFRESH_S = 0.05
BRAKING_S = 5.0


def run_tray(pair: Pair, *, rig_file: Path | None, port: str | None, speed: float, as_json: bool) -> None:
    configure_logs(logging.CRITICAL)  # all that matters is said once, in words
    for role, tray in ((Role.TARGET, pair.target), (Role.SUPPLY, pair.supply)):
        if why := misfit(tray, role, pair.rig, dry_run=port is None):
            raise BadInput(f"The {role} tray cannot run: {why}.")
    rig = pair.rig.model_copy(update={"line": None})  # whoever runs one tray by hand has put it there
    with open_service(rig, port=port, speed=speed, state=None) as service:
        service.ledger.submit(Role.TARGET, Role.TARGET, pair.target)
        service.ledger.submit(Role.SUPPLY, Role.SUPPLY, pair.supply)
        with startup.loading_the_planner():
            service.wait_for_planner()
        service.wait_for_board()
        if service.machine.no_board:
            raise BadInput(service.machine.no_board)
        if port:
            _require_the_commissioned_board(service, state_for(rig_file))
        startup.end()
        trouble = _fill(service, holes=min(len(pair.target.holes), len(pair.supply.seedlings)))
    target = service.ledger.stock.upcoming(Role.TARGET) or service.ledger.stock.target
    assert target is not None
    _summarise(target, as_json)
    if trouble:
        raise Failure(f"{trouble} Grade both trays again before another run.")


def _require_the_commissioned_board(service: Service, state: Path) -> None:
    """This run's own ledger is new, and would believe any board."""
    try:
        differences = Remembered.read(state).differences(service.machine.board)
    except StorageFailure as failure:
        print(f"{failure} The board was not compared with the one that was commissioned.", file=sys.stderr)
        return
    if differences:
        raise Failure(
            f"The board is not as it was commissioned in {state}: {'; '.join(differences)}. Nothing has moved. "
            "Restore or accept the board's settings on the set-up screen of `replanter serve`."
        )


def _fill(service: Service, holes: int) -> str | None:
    """What went wrong, if anything did."""
    signals = Signals()
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TextColumn("{task.fields[left]}"))
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=holes, left="")

        def show(now: Snapshot) -> None:
            placed = now.stock.target.moved if now.stock.target else 0
            left = f"{now.progress.left_s:.0f} s of motion left" if now.progress.left_s else ""
            doing = "Homing" if now.state is State.RESETTING else "Filling"
            bar.update(task, description=doing, completed=placed, left=left)

        for command in (Command.RESET, Command.START):
            if trouble := _run_to_end(service, command, signals, show):
                return trouble
    return None


def _run_to_end(service: Service, command: Command, signals: Signals, show: Callable[[Snapshot], None]) -> str | None:
    if signals.wait(0):
        return "Interrupted."
    service.command(command)
    while (now := service.snapshot()).state in MOVING:
        show(now)
        if signals.wait(REFRESH_S):
            service.machine.begin_shutdown(brake=True)
            service.machine.wait_until(lambda state: state not in MOVING, BRAKING_S)
            return "Interrupted. The rig has braked, and may still hold a seedling."
    if now.state is State.IDLE or now.cause.wording is Cause.SUPPLY_CHANGE:
        return None  # parked either way, and there is no second supply tray to wait for
    return f"{now.cause.text} {now.cause.values.get('remedy', '')}".strip()


def _summarise(target: Tray, as_json: bool) -> None:
    unfilled = target.now.holes
    if as_json:
        cells = {"unfilled": list(map(str, unfilled)), "in_doubt": list(map(str, target.in_doubt))}
        print(json.dumps({"placed": target.moved, **cells, "cycle_s": round(target.cycle_s, 3)}))
        return
    pace = f" in {target.cycle_s:.1f} s: {3600 * target.moved / target.cycle_s:.0f} an hour" if target.cycle_s else ""
    print(f"Placed {target.moved} seedling{'' if target.moved == 1 else 's'}{pace}.")
    if unfilled:
        print(f"Not filled: {listed(unfilled)}.")
    if target.in_doubt:
        print(f"In doubt: {listed(target.in_doubt)}.")
