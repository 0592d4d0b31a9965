"""What the trays add to the state machine: which trays a command confirms, what stands in its way, and what is next.

Pure.
"""

from collections.abc import Iterable, Iterator

from controller.choices import Command, State
from controller.errors import quoted
from controller.machine.notices import Cause, Notice, Step
from controller.machine.snapshot import Facts
from controller.machine.states import row_for, wrong_state
from controller.rig import Rig
from controller.trays import Grade, GradeMap, Role, Tray, TrayState

_STEP_WHEN_HELD = {
    Cause.MISSES: Step.CHECK_GRIPPER,
    Cause.OUT_OF_REACH: Step.CHECK_GRIPPER,
    Cause.GRIPPER_NOT_EMPTY: Step.EMPTY_GRIPPER,
    Cause.BIN_FULL: Step.EMPTY_BIN,
    Cause.UNPAIRED: Step.SORT_QUEUE,
}


def confirmed_by(command: Command, now: Facts) -> list[Tray]:
    """The trays that the operator, by giving this command, says are on the bed. A PLC confirms its own.

    `start` speaks for a new supply only when there has never been one. After that, a supply tray is replaced by
    `unhold` alone, so that nobody starts a target without being asked about the supply.
    """
    roles = []
    if command is Command.START:
        roles = [Role.TARGET] if now.stock.supply else [Role.TARGET, Role.SUPPLY]
    elif command is Command.UNHOLD and now.mode.because(Cause.SUPPLY_CHANGE):
        roles = [Role.SUPPLY]
    return [tray for role in roles if not now.rig.is_served(role) and (tray := now.stock.upcoming(role))]


def obstacle(command: Command, now: Facts) -> str | None:
    """Why the command is not possible now, if it is not."""
    if row_for(now.mode, command) is None:
        return wrong_state(now.mode, command)
    lacking = _unsafe(command, now) or _lacking(command, now)
    return f"Cannot {command}. {lacking.text}" if lacking else None


def cause(now: Facts) -> Notice:
    """A tray that was done can since have been reopened, or called the wrong one."""
    target = now.stock.target
    if not (now.mode.because(Cause.TRAY_DONE) and target) or target.state is TrayState.DONE:
        return now.mode.cause
    return Notice.of(Cause.WRONG_TRAY, tray=target.id) if target.wrong_tray else Notice.of(Cause.READY)


def next_steps(now: Facts) -> list[Notice]:
    """Remarks first. The last step is the one that leads on."""
    steps = list(_remarks(now))
    match now.mode.state:
        case State.ABORTED:
            steps.append(Notice.of(Step.CLEAR, remedy=now.mode.cause.values.get("remedy", "Check the rig.")))
        case State.STOPPED if not now.board.connected:
            steps.append(Notice.of(Step.CONNECT, why=now.no_board))
        case State.STOPPED if now.board_changes:
            steps.append(Notice.of(Step.SETUP_BOARD, keys=_listed(now.board_changes)))
        case State.STOPPED if not now.dry_run and not any(each.taught for each in now.rig.trays.values()):
            steps.append(Notice.of(Step.SETUP_NEW_RIG))
        case State.STOPPED:
            steps.append(_unsafe(Command.RESET, now) or Notice.of(Step.RESET))
        case State.IDLE:
            steps += _before(Command.START, now, _when_idle(now))
        case State.HELD:
            steps += _before(Command.UNHOLD, now, _when_held(now))
        case State.SUSPENDED:
            steps.append(Notice.of(Step.KEEP_CLEAR))
    return steps


def warnings(now: Facts) -> Iterator[Notice]:
    """What commissioning has yet to prove. The rig runs all the same."""
    if not (now.dry_run or now.stop_tested):
        yield Notice.of(Step.SETUP_STOP)
    if now.board.connected and not (now.dry_run or now.board.homing_order_known or now.homing_order_confirmed):
        yield Notice.of(Step.SETUP_HOMING_ORDER)


def misfit(tray: GradeMap, role: Role, rig: Rig, *, dry_run: bool) -> str | None:
    """Why this rig cannot run the tray, if it cannot. Its file can have changed since the tray was queued."""
    tray_type, name = rig.trays.get(tray.tray_type), quoted(tray.tray_type)
    if tray_type is None or (tray_type.rows, tray_type.columns) != (tray.rows, tray.columns):
        return f"the rig file no longer has its type, {name}, in that shape. Put the type back, or cancel the tray"
    if role not in tray_type.roles:
        return f"its type, {name}, has no place on the {role} station. Teach it there, or cancel the tray"
    if not (tray_type.taught or dry_run):
        return f"the corners of its type, {name}, have not been taught. Teach them on the set-up screen"
    return None


def _remarks(now: Facts) -> Iterator[Notice]:
    target = now.stock.target
    if target and target.in_doubt:
        yield Notice.of(Step.SETTLE, tray=target.id, cells=_listed(target.in_doubt))
    unknown = target.now.cells(Grade.UNKNOWN) if target and target.state is TrayState.DONE else []
    if target and (unknown := [cell for cell in unknown if cell not in target.in_doubt]):
        yield Notice.of(Step.LOOK_AT_UNKNOWN, tray=target.id, cells=_listed(unknown))
    if now.rig.waste and target and (target.in_doubt or unknown):
        yield Notice.of(Step.OLD_PLUG)
    if now.stock.lost_waste:
        yield Notice.of(Step.LOST_WASTE)
    if (out_of_use := now.health.out_of_use(now.rig)) and not now.health.cannot_work(now.rig):
        yield Notice.of(Step.OUT_OF_USE, grippers=_listed(sorted(out_of_use)))
    if now.compiling:
        yield Notice.of(Step.COMPILING)


def _before(command: Command, now: Facts, steps: Iterable[Notice]) -> list[Notice]:
    """The steps that lead to a command, or else what it lacks. The door may be open for those very steps."""
    if lacking := _lacking(command, now):
        return [lacking]
    if unsafe := _unsafe(command, now):
        return [unsafe, *steps]
    return list(steps) if now.board.homed else [Notice.of(Step.WILL_HOME), *steps]


def _unsafe(command: Command, now: Facts) -> Notice | None:
    ends_a_hold = command is Command.UNHOLD or (command is Command.STOP and bool(now.stock.hand))
    if command in (Command.RESET, Command.START, Command.UNHOLD) and now.board.connected:
        if now.board.door_open or now.board.stop_input == "door":
            return Notice.of(Step.SHUT_DOOR)
        if now.board.stop_input:
            return Notice.of(Step.RELEASE_STOP, input=now.board.stop_input)
    if ends_a_hold and now.rig.line and not now.line.alive:
        return Notice.of(Step.CHECK_PLC)
    return None


def _needed(command: Command, now: Facts) -> list[Role]:
    if command is Command.START and not now.rig.is_served(Role.TARGET):
        target = now.stock.upcoming(Role.TARGET)
        by_hand = target and target.left and not now.rig.is_served(Role.SUPPLY)
        return [Role.TARGET, Role.SUPPLY] if by_hand else [Role.TARGET]
    return [tray.role for tray in confirmed_by(command, now)] or (
        [Role.SUPPLY] if command is Command.UNHOLD and now.mode.because(Cause.SUPPLY_CHANGE) else []
    )


def _lacking(command: Command, now: Facts) -> Notice | None:
    for role in _needed(command, now):
        if (tray := now.stock.upcoming(role)) is None:
            return Notice.of(Step.SEND_TARGET if role is Role.TARGET else Step.SEND_SUPPLY)
        if why := misfit(tray.now, role, now.rig, dry_run=now.dry_run):
            return Notice.of(Step.MISFIT, tray=tray.id, why=why, tray_type=tray.now.tray_type, role=role)
    return None


def _when_idle(now: Facts) -> Iterator[Notice]:
    trays = {tray.role: tray for tray in confirmed_by(Command.START, now)}
    target, supply = trays.get(Role.TARGET), trays.get(Role.SUPPLY)
    in_use = now.stock.active(Role.SUPPLY)
    if in_use and now.supply_unchecked and not now.rig.is_served(Role.SUPPLY):
        yield Notice.of(Step.CHECK_SUPPLY, supply=in_use.id)
    by_hand = Grade.WEAK not in now.rig.pulled_grades
    if by_hand and target and target.state is TrayState.QUEUED and (weak := target.now.cells(Grade.WEAK)):
        yield Notice.of(Step.CLEAR_WEAK, tray=target.id, cells=_listed(weak))
    if target is None:
        yield Notice.of(Step.LOAD_FOR_LINE, supply=supply.id) if supply else Notice.of(Step.START_LINE)
    elif supply:
        yield Notice.of(Step.LOAD_BOTH, tray=target.id, supply=supply.id)
    else:
        yield Notice.of(Step.CONTINUE if target.state is TrayState.ACTIVE else Step.LOAD_TARGET, tray=target.id)


def _when_held(now: Facts) -> Iterator[Notice]:
    if supply := confirmed_by(Command.UNHOLD, now):
        yield Notice.of(Step.LOAD_SUPPLY, supply=supply[0].id)
    else:
        yield Notice.of(next((step for cause, step in _STEP_WHEN_HELD.items() if now.mode.because(cause)), Step.UNHOLD))


def _listed(things: Iterable[object]) -> str:
    return ", ".join(map(str, things))
