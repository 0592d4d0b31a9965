"""Set-up on a running service: keeps the draft, and hands the worker one checked action at a time."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from controller.choices import State
from controller.commissioning import calibration, moves, plausibility
from controller.commissioning.draft import Draft
from controller.commissioning.findings import Declined, Doubt, Finding, Impossible, Level, Obstacle, Untimely
from controller.commissioning.requests import (
    Action,
    GoTo,
    Home,
    Jog,
    Rehearse,
    TeachCorner,
    TeachHeight,
    Teaching,
    TeachPark,
    WorkGripper,
    WriteSettings,
)
from controller.commissioning.saving import RigFile
from controller.errors import BadInput, TooBig
from controller.machine import Snapshot
from controller.machine.notices import Notice
from controller.maps import read_detections
from controller.maps.flaws import Flaw
from controller.service import Service
from drivers.board import Board
from drivers.motion import Grip, Motion, Position, Release


class SetupService:
    """`rig_file` is the file that the service's rig came from, or None for the reference rig."""

    def __init__(self, service: Service, rig_file: Path | None) -> None:
        self.service = service
        self.draft = Draft(service.rig)
        self.file = RigFile(service, rig_file)
        self._turn = threading.Lock()

    def findings(self, draft: Draft) -> list[Finding]:
        stock = self.service.ledger.stock
        unfinished = (name for name, found in draft.calibrations.items() if not found.has_turn)
        return [
            *plausibility.findings(draft),
            *plausibility.consequences(draft, stock),
            *(Finding.of(Level.ERROR, Doubt.TURN_NOT_FOUND, tray_type=name) for name in unfinished),
        ]

    def obstacle(self, now: Snapshot) -> Untimely | None:
        """What stands in the way of every action."""
        if now.board.connected:
            return _not_at_rest(now)
        return _not_at_rest(now) or Untimely(Obstacle.NO_BOARD, why=self.service.machine.no_board)

    def act(self, action: Action) -> None:
        with self._at_rest() as now:
            if obstacle := self.obstacle(now):
                raise obstacle
            self.service.machine.set_up(self._work_for(action, now))

    def teach(self, teaching: Teaching) -> None:
        with self._at_rest() as now:
            at = moves.within_travel(now.rig, _position(now))
            match teaching:
                case TeachHeight():
                    self.draft = self.draft.with_height(teaching.height, at.z_mm)
                case TeachPark():
                    self.draft = self.draft.with_park(at.point)
                case TeachCorner():
                    self.draft = self.draft.with_corner(teaching.tray_type, teaching.station, teaching.corner, at.point)

    def put_type(self, name: str, rows: int, columns: int) -> None:
        with self._at_rest():
            self._retype(self.draft.with_type(name, rows, columns), name)

    def remove_type(self, name: str) -> None:
        with self._at_rest():
            self._retype(self.draft.without_type(name), name)

    def find_corners(self, name: str, full: bytes, image_px: calibration.Size | None) -> None:
        with self._at_rest(), _using_boxes():
            rig = self.draft.without_calibration(name).rig_to_calibrate(name)
            found = calibration.find_corners(read_detections(full, rig, source="The full tray"), rig, name, image_px)
            self.draft = self.draft.with_calibration(found)

    def find_turn(self, name: str, a1_empty: bytes) -> None:
        with self._at_rest(), _using_boxes():
            rig, found = self.draft.rig_to_calibrate(name), self.draft.calibration(name)
            marked = read_detections(a1_empty, rig, source="The tray with A1 empty")
            self.draft = self.draft.with_calibration(calibration.find_turn(found, marked, rig))

    def forget_calibration(self, name: str) -> None:
        with self._turn:
            self.draft.tray(name)
            self.draft = self.draft.without_calibration(name)

    def discard(self) -> None:
        with self._turn:
            self.draft = Draft(self.service.rig)

    def save(self, despite: tuple[str, ...]) -> list[Notice]:
        with self._at_rest():
            if not self.draft.changed:
                raise Untimely(Obstacle.NOTHING_TO_SAVE)
            found = self.findings(self.draft)
            _refuse(finding for finding in found if finding.level is Level.ERROR)
            warnings = (finding for finding in found if finding.level is Level.WARNING)
            _refuse(warning for warning in warnings if warning.notice.wording.code not in despite)
            outcome = self.file.save(self.draft)
            self.draft = Draft(self.service.rig)
        return outcome

    @contextmanager
    def _at_rest(self) -> Iterator[Snapshot]:
        # Never waited for: a request that queued here would move the head long after the touch that asked for it.
        if not self._turn.acquire(blocking=False):
            raise Untimely(Obstacle.BUSY)
        try:
            now = self.service.snapshot()
            if busy := _not_at_rest(now):
                raise busy
            yield now
        finally:
            self._turn.release()

    def _retype(self, draft: Draft, name: str) -> None:
        found = plausibility.consequences(draft, self.service.ledger.stock)
        _refuse(each for each in found if each.level is Level.ERROR and each.notice.values["tray_type"] == name)
        self.draft = draft

    def _work_for(self, action: Action, now: Snapshot) -> Callable[[Board], None]:
        match action:
            case WriteSettings():
                return lambda board: board.write_settings()
            case Home():
                settings = self.service.machine.board.settings
                if wrong := [setting.key for setting in settings if setting.essential and not setting.agrees]:
                    raise Untimely(Obstacle.WRONG_SETTINGS, keys=", ".join(wrong))
                return lambda board: board.home()
            case Jog():
                end, speed_mm_s = moves.jog(self.draft, _position(now), action.axis, action.by_mm)
                return _from(now, lambda board: board.jog(end, speed_mm_s))
            case WorkGripper():
                return _steps(now, [Grip() if action.action == "close_gripper" else Release()])
            case GoTo():
                return _steps(now, moves.go_to(self.draft, action.tray_type, action.station, action.cell))
            case Rehearse():
                return _steps(now, moves.rehearsal(self.draft, action.tray_type))


@contextmanager
def _using_boxes() -> Iterator[None]:
    try:
        yield
    except (Declined, TooBig):
        raise
    except BadInput as error:
        why = f"{error.place}: {error}" if isinstance(error, Flaw) else str(error)
        raise Impossible(Obstacle.UNUSABLE_BOXES, why=why[:1].upper() + why[1:]) from None


def _refuse(findings: Iterable[Finding]) -> None:
    for finding in findings:
        raise Untimely(finding.notice.wording, **finding.notice.values)


def _not_at_rest(now: Snapshot) -> Untimely | None:
    if now.state is State.SETUP:
        return Untimely(Obstacle.BUSY)
    return None if now.state in (State.STOPPED, State.IDLE) else Untimely(Obstacle.NOT_AT_REST, state=now.state)


def _position(now: Snapshot) -> Position:
    if not now.board.homed or now.board.position is None:
        raise Untimely(Obstacle.NOT_HOMED)
    return now.board.position


def _steps(now: Snapshot, steps: list[Motion]) -> Callable[[Board], None]:
    def run(board: Board) -> None:
        board.send(steps)
        board.confirm()

    return _from(now, run)


def _from(now: Snapshot, work: Callable[[Board], None]) -> Callable[[Board], None]:
    """Work that was checked for where the head stood is dropped if a reset has got in between."""
    start = _position(now)
    return lambda board: work(board) if board.confirm().position == start else None
