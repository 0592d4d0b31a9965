"""Which command is possible in which state, and what it does. Pure."""

from dataclasses import dataclass
from enum import Enum, auto

from controller.choices import Command, State
from controller.machine.notices import Cause, Notice


class Signal(Enum):
    """What the board is told at the moment of a transition."""

    NONE = auto()
    HOLD = auto()
    RESUME = auto()
    CANCEL = auto()
    HALT = auto()


@dataclass(frozen=True)
class Mode:
    state: State
    cause: Notice
    stop_asked: bool = False  # survives a hold, so that `unhold` goes on stopping

    def because(self, *causes: Cause) -> bool:
        return self.cause.wording in causes


Row = tuple[State, Cause, Signal]

_BRAKE: Row = (State.STOPPING, Cause.BRAKING, Signal.CANCEL)
_FINISH: Row = (State.STOPPING, Cause.STOPPING, Signal.RESUME)
_HOLD: Row = (State.HOLDING, Cause.OPERATOR_HOLD, Signal.HOLD)

# `reset` and `start` resume too, in case the board's own hold button was pressed while nothing was moving.
TRANSITIONS: dict[Command, dict[State, Row]] = {
    Command.RESET: {State.STOPPED: (State.RESETTING, Cause.RESETTING, Signal.RESUME)},
    Command.START: {State.IDLE: (State.EXECUTE, Cause.FILLING, Signal.RESUME)},
    Command.HOLD: {
        State.EXECUTE: _HOLD,
        State.SUSPENDED: _HOLD,
        State.STOPPING: _HOLD,
        State.RESETTING: _BRAKE,
        State.SETUP: _BRAKE,
    },
    Command.UNHOLD: {State.HELD: (State.EXECUTE, Cause.FILLING, Signal.RESUME)},
    Command.STOP: {
        State.EXECUTE: _FINISH,
        State.SUSPENDED: _FINISH,
        State.HOLDING: _FINISH,
        State.HELD: _FINISH,
        State.IDLE: (State.STOPPED, Cause.STOPPED, Signal.NONE),
        State.RESETTING: _BRAKE,
        State.SETUP: _BRAKE,
    },
    Command.ABORT: dict.fromkeys(State, (State.ABORTED, Cause.ABORTED, Signal.HALT)),
    Command.CLEAR: {State.ABORTED: (State.STOPPED, Cause.CLEARED, Signal.NONE)},
}

_WAY_ON = {
    State.STOPPED: "Reset first.",
    State.ABORTED: "Clear the fault first, then reset.",
    State.HELD: "Unhold or stop first.",
}


def row_for(mode: Mode, command: Command) -> Row | None:
    if command is Command.CLEAR and mode.because(Cause.INTERRUPTED):
        return TRANSITIONS[command][State.ABORTED]  # the same three commands recover from a crash as from any fault
    if command is Command.HOLD and mode.because(Cause.BRAKING):
        return State.STOPPING, Cause.BRAKING, Signal.NONE
    if command is Command.UNHOLD and mode.state is State.HELD and mode.stop_asked:
        return _FINISH
    return TRANSITIONS[command].get(mode.state)


def after_command(mode: Mode, command: Command, tray_id: str | None) -> tuple[Mode, Signal]:
    """The next mode and the board's signal, for a command that the state allows."""
    row = row_for(mode, command)
    assert row is not None
    state, cause, signal = row
    if state is mode.state is State.ABORTED:
        return mode, signal  # the first cause is the one worth knowing
    stop_asked = state is State.STOPPING or (state is State.HOLDING and mode.stop_asked)
    return Mode(state, working_on(tray_id) if cause is Cause.FILLING else Notice.of(cause), stop_asked), signal


def working_on(tray_id: str | None) -> Notice:
    """Only a rig in a line works without a target."""
    return Notice.of(Cause.FILLING, tray=tray_id) if tray_id else Notice.of(Cause.IN_LINE)


def wrong_state(mode: Mode, command: Command) -> str:
    *others, last = TRANSITIONS[command]
    allowed = f"{', '.join(others)} or {last}" if others else last
    way_on = _WAY_ON.get(mode.state, "") if command in (Command.RESET, Command.START) else ""
    return f"Cannot {command}: the rig is {mode.state}, and {command} needs it to be {allowed}. {way_on}".strip()
