"""What the trays add to the state machine: which trays a command confirms, what stands in its way, and what comes next.

Pure.
"""

from controller.choices import Command, State
from controller.errors import quoted
from controller.ledger import Stock
from controller.machine.notices import Cause, Notice, Step
from controller.machine.states import Mode, row_for, wrong_state
from controller.rig import Rig
from controller.trays import HOLE, GradeMap, Role, Tray, TrayState


def confirmed_by(command: Command, mode: Mode, stock: Stock) -> list[Tray]:
    """The trays that the operator, by giving this command, says are on the bed.

    `start` speaks for the supply only when there has never been one. After that, a supply tray is replaced by `unhold`
    alone, so that nobody starts a target without being asked about the supply.
    """
    roles = []
    if command is Command.START:
        roles = [Role.TARGET] if stock.supply else [Role.TARGET, Role.SUPPLY]
    elif command is Command.UNHOLD and mode.because(Cause.SUPPLY_CHANGE):
        roles = [Role.SUPPLY]
    return [tray for role in roles if (tray := stock.upcoming(role))]


def obstacle(command: Command, mode: Mode, stock: Stock, rig: Rig, *, dry_run: bool) -> str | None:
    """Why the command is not possible now, if it is not."""
    if row_for(mode, command) is None:
        return wrong_state(mode, command)
    lacking = _lacking(command, mode, stock, rig, dry_run=dry_run)
    return f"Cannot {command}. {lacking.text}" if lacking else None


def next_steps(mode: Mode, stock: Stock, rig: Rig, no_board: str | None, *, dry_run: bool) -> list[Notice]:
    """`no_board` is why the board is not connected, if it is not."""
    steps = []
    if stock.target and stock.target.in_doubt:
        steps.append(Notice.of(Step.SETTLE, tray=stock.target.id, cells=", ".join(map(str, stock.target.in_doubt))))
    match mode.state:
        case State.ABORTED:
            steps.append(Notice.of(Step.CLEAR, remedy=mode.cause.values.get("remedy", "Check the rig.")))
        case State.STOPPED:
            steps.append(Notice.of(Step.RESET) if no_board is None else Notice.of(Step.CONNECT, why=no_board))
        case State.IDLE:
            steps.append(_lacking(Command.START, mode, stock, rig, dry_run=dry_run) or _when_idle(mode, stock))
        case State.HELD:
            steps.append(_lacking(Command.UNHOLD, mode, stock, rig, dry_run=dry_run) or _when_held(mode, stock))
    return steps


def _needed(command: Command, mode: Mode, stock: Stock) -> list[Role]:
    if command is Command.START:
        target = stock.upcoming(Role.TARGET)
        return [Role.TARGET, Role.SUPPLY] if target and target.now.count(*HOLE) else [Role.TARGET]
    return [Role.SUPPLY] if command is Command.UNHOLD and mode.because(Cause.SUPPLY_CHANGE) else []


def _lacking(command: Command, mode: Mode, stock: Stock, rig: Rig, *, dry_run: bool) -> Notice | None:
    for role in _needed(command, mode, stock):
        if (tray := stock.upcoming(role)) is None:
            return Notice.of(Step.SEND_TARGET if role is Role.TARGET else Step.SEND_SUPPLY)
        if why := misfit(tray.now, rig, dry_run=dry_run):
            return Notice.of(Step.MISFIT, tray=tray.id, why=why)
    return None


def misfit(tray: GradeMap, rig: Rig, *, dry_run: bool) -> str | None:
    """Why this rig cannot run the tray, if it cannot. Its file can have changed since the tray was queued."""
    tray_type, name = rig.trays.get(tray.tray_type), quoted(tray.tray_type)
    if tray_type is None or (tray_type.rows, tray_type.columns) != (tray.rows, tray.columns):
        return f"the rig file no longer has its type, {name}, in that shape. Put the type back, or cancel the tray"
    if not (tray_type.taught or dry_run):
        return f"the corners of its type, {name}, have not been taught. Teach them on the set-up screen"
    return None


def _when_idle(mode: Mode, stock: Stock) -> Notice:
    target, *supply = confirmed_by(Command.START, mode, stock)
    if supply:
        return Notice.of(Step.LOAD_BOTH, tray=target.id, supply=supply[0].id)
    return Notice.of(Step.CONTINUE if target.state is TrayState.ACTIVE else Step.LOAD_TARGET, tray=target.id)


def _when_held(mode: Mode, stock: Stock) -> Notice:
    if supply := confirmed_by(Command.UNHOLD, mode, stock):
        return Notice.of(Step.LOAD_SUPPLY, supply=supply[0].id)
    return Notice.of(Step.CHECK_GRIPPER if mode.because(Cause.MISSES) else Step.UNHOLD)
