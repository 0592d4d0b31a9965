"""Set-up on a running service: keeps the draft, and hands the worker one checked action at a time."""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from controller.choices import State
from controller.commissioning import calibration, plausibility
from controller.commissioning.actions import Actions, position
from controller.commissioning.draft import Draft
from controller.commissioning.findings import Declined, Doubt, Finding, Impossible, Level, Obstacle, Untimely
from controller.commissioning.held_jog import HeldJog
from controller.commissioning.requests import Action, HoldJog, Shape, Teaching
from controller.commissioning.saving import RigFile
from controller.commissioning.teaching import taught
from controller.errors import BadInput, TooBig
from controller.machine import Snapshot, homing
from controller.machine.notices import Notice
from controller.maps import read_detections
from controller.maps.flaws import Flaw
from controller.service import Service


class SetupService:
    """`rig_file` is the file that the service's rig came from, or None for the reference rig."""

    def __init__(self, service: Service, rig_file: Path | None) -> None:
        self.service = service
        self.draft = Draft(service.rig)
        self.file = RigFile(service, rig_file)
        self.actions = Actions(service)
        self._held: HeldJog | None = None  # the latest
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
        if busy := _not_at_rest(now):
            return busy
        if not now.board.connected:
            return Untimely(Obstacle.NO_BOARD, why=self.service.machine.no_board)
        return Untimely(Obstacle.STOP_ACTIVE) if now.board.stop_input else None

    def act(self, action: Action) -> None:
        with self._free_to_act() as now:
            self.service.machine.set_up(self.actions.work_for(action, self.draft, now))

    def hold_jog(self, request: HoldJog) -> HeldJog:
        with self._free_to_act() as now:
            self._held = held = HeldJog(self.draft, request)
            self.service.machine.set_up(self.actions.work_while(held, self.draft, now))
        return held

    def renew_jog(self, jog_id: str) -> None:
        held = self._held
        if held is None or held.id != jog_id:
            raise Untimely(Obstacle.JOG_ENDED)
        held.renew()

    def end_jog(self, jog_id: str) -> None:
        if (held := self._held) and held.id == jog_id:
            held.end()

    def confirm_homing_order(self) -> None:
        with self._at_rest() as now:
            position(now)  # only someone who has seen it home can say
            self.service.ledger.remember(homing.HOMING_ORDER, True)

    def teach(self, teaching: Teaching) -> None:
        with self._at_rest() as now:
            at = now.board.position if now.board.homed else None
            self.draft = taught(self.draft, teaching, at, self.actions.lowered(now))

    def put_type(self, name: str, shape: Shape) -> None:
        with self._at_rest():
            self._retype(self.draft.with_type(name, shape.rows, shape.columns, shape.stations), name)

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

    @contextmanager
    def _free_to_act(self) -> Iterator[Snapshot]:
        with self._at_rest() as now:
            if obstacle := self.obstacle(now):
                raise obstacle
            yield now

    def _retype(self, draft: Draft, name: str) -> None:
        found = plausibility.consequences(draft, self.service.ledger.stock)
        _refuse(each for each in found if each.level is Level.ERROR and each.notice.values["tray_type"] == name)
        self.draft = draft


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
