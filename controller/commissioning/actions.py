"""What the worker does for each action. Whatever is refused is refused before the worker gets it."""

from collections.abc import Callable
from typing import NamedTuple

from controller.commissioning import approaches, moves
from controller.commissioning import requests as asked
from controller.commissioning.approaches import Approach
from controller.commissioning.draft import Draft
from controller.commissioning.findings import Obstacle, Untimely
from controller.commissioning.held_jog import HeldJog
from controller.machine import Snapshot, homing
from controller.machine.snapshot import Progress
from controller.service import Service
from drivers.board import Board
from drivers.motion import Grip, Position, Release

STOP_TEST_S = 30.0

Work = Callable[[Board], None]


class _Lifts(NamedTuple):
    lowered: int | None
    progress: Progress  # a reset or a tray replaces this as it moves the head, and with it the lifts


class Actions:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._lifts: _Lifts | None = None  # as the last action left them, if it ran to its end
        self.awaiting_stop = False
        self.stop_missed = False  # by the last test

    def lowered(self, now: Snapshot) -> int | None:
        """The gripper that teaches. One without a lift always does."""
        if now.rig.grippers[1].lift is None:
            return 1
        return lifts.lowered if (lifts := self._known_lifts(now)) else None

    def work_for(self, action: asked.Action, draft: Draft, now: Snapshot) -> Work:
        ledger = self._service.ledger
        match action:
            case asked.WriteSettings():
                return lambda board: board.write_settings()
            case asked.RestoreBoard():
                _require_changes(now)
                return lambda board: homing.restore(board, ledger)
            case asked.AcceptBoard():
                _require_changes(now)
                return self._accept
            case asked.TryStop():
                return self._test_stop
            case asked.Home():
                return self._home(now)
            case asked.Jog():
                end, speed_mm_s = moves.jog(draft, position(now), action.axis, action.by_mm)
                return self._moving(draft, now, lambda board: board.jog(end, speed_mm_s), self.lowered(now))
            case asked.WorkGripper():
                return self._work_gripper(action, draft, now)
            case asked.ReadSensors():
                return self._following(draft, now, Approach([], self.lowered(now)))
            case _:
                return self._following(draft, now, _approach(action, draft, position(now), self.lowered(now)))

    def work_while(self, held: HeldJog, draft: Draft, now: Snapshot) -> Work:
        start = position(now)
        return self._moving(draft, now, lambda board: held.run(board, start), self.lowered(now))

    def _home(self, now: Snapshot) -> Work:
        if now.board_changes:
            raise Untimely(Obstacle.BOARD_CHANGED, keys=", ".join(now.board_changes))
        settings = self._service.machine.board.settings
        if wrong := [setting.key for setting in settings if setting.essential and not setting.agrees]:
            raise Untimely(Obstacle.WRONG_SETTINGS, keys=", ".join(wrong))

        def home(board: Board) -> None:
            self._lifts = None
            homing.home(board, self._service.ledger)
            self._lifts = _Lifts(None, now.progress)

        return home

    def _accept(self, board: Board) -> None:
        """It may be another board, or another build of the firmware, and so home in another order."""
        self._service.ledger.remember(homing.HOMING_ORDER, False)
        homing.accept(board, self._service.ledger)

    def _test_stop(self, board: Board) -> None:
        """A test that fails takes back an earlier one that passed."""
        self.awaiting_stop, self.stop_missed = True, False
        try:
            reached = board.await_stop(STOP_TEST_S)
        finally:
            self.awaiting_stop = False
        self._service.ledger.remember(homing.STOP_CONTACT, reached)
        self.stop_missed = not reached

    def _work_gripper(self, action: asked.WorkGripper, draft: Draft, now: Snapshot) -> Work:
        number, lowered, at = draft.gripper(action.gripper), self.lowered(now), position(now)
        if action.action in ("close_gripper", "open_gripper"):
            step = Grip((number,)) if action.action == "close_gripper" else Release((number,))
            return self._following(draft, now, Approach([step], lowered))
        if draft.rig.grippers[number].lift is None:
            raise Untimely(Obstacle.NO_LIFT, gripper=number)
        if action.action == "raise_gripper":
            lowered = None if number == lowered else lowered
        elif moves.is_low(draft, at.z_mm):  # the tip would drop by its whole stroke, into whatever is there
            raise Untimely(Obstacle.TOO_LOW_FOR_LIFT, clearance_mm=moves.jog_clearance_mm(draft))
        else:
            lowered = number
        return self._following(draft, now, Approach(approaches.lifts(draft, lowered), lowered))

    def _following(self, draft: Draft, now: Snapshot, approach: Approach) -> Work:
        def follow(board: Board) -> None:
            board.send(approach.steps)
            board.confirm()
            board.read_sensors()

        return self._moving(draft, now, follow, approach.lowered)

    def _moving(self, draft: Draft, now: Snapshot, work: Work, lowered: int | None) -> Work:
        """`lowered` is the gripper that the work leaves down. Lifts that may be anywhere are raised first."""
        start, first = position(now), [] if self._known_lifts(now) else approaches.lifts(draft, None)

        def move(board: Board) -> None:
            if board.confirm().position != start:
                return  # it was checked for where the head stood, and a reset has got in between
            self._lifts = None
            if first:
                board.send(first)
                board.confirm()  # or a held jog's first step would wait behind them, whatever the button does
            work(board)
            self._lifts = _Lifts(lowered, now.progress)

        return move

    def _known_lifts(self, now: Snapshot) -> _Lifts | None:
        lifts = self._lifts
        return lifts if lifts and now.board.homed and lifts.progress is now.progress else None


def position(now: Snapshot) -> Position:
    if not now.board.homed or now.board.position is None:
        raise Untimely(Obstacle.NOT_HOMED)
    return now.board.position


def _approach(action: asked.Going, draft: Draft, at: Position, lowered: int | None) -> Approach:
    match action:
        case asked.MoveTo():
            clear = at._replace(z_mm=max(at.z_mm, moves.jog_clearance_mm(draft)))
            return approaches.to_position(draft, at, clear._replace(**action.typed), lowered)
        case asked.GoTo():
            return approaches.to_cell(draft, action.tray_type, action.station, action.cell, action.gripper)
        case asked.GoNear():
            return approaches.near_corner(draft, action.tray_type, action.station, action.corner)
        case asked.GoToMark():
            return approaches.near(draft, draft.taught_mark, [action.gripper])
        case asked.GoToChute():
            return approaches.near(draft, draft.chute_corner(action.corner), draft.rig.grippers)
        case asked.Rehearse():
            return approaches.rehearsal(draft, action.tray_type)


def _require_changes(now: Snapshot) -> None:
    if not now.board_changes:
        raise Untimely(Obstacle.BOARD_UNCHANGED)
