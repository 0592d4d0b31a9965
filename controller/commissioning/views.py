"""The JSON that the set-up screen reads. Fields may be added, but never renamed or taken away."""

from typing import Self, get_args

from pydantic import BaseModel, Field

from controller.choices import State
from controller.commissioning import moves, prediction
from controller.commissioning.board_views import (
    ChangeView,
    HomingOrder,
    SettingView,
    SetupGripperView,
    StopTestView,
    homing_order,
)
from controller.commissioning.camera_views import CameraView
from controller.commissioning.draft import Draft
from controller.commissioning.findings import Finding, Level
from controller.commissioning.requests import AxisName, ChuteCorner, CornerName, HeightName
from controller.commissioning.setup_service import SetupService
from controller.commissioning.tray_draft import CORNERS, STATIONS, TrayDraft
from controller.service.views import BoardView, NoticeView
from controller.trays import Role
from drivers.motion import Position

_FRESH = Field(description="Taught in this draft, and not yet saved.")


class AxisView(BaseModel):
    min_mm: float
    max_mm: float
    most_minus_mm: float = Field(description="The longest jog towards min_mm from where the head is. 0 unless homed.")
    most_plus_mm: float = Field(description="The same towards max_mm.")

    @classmethod
    def of(cls, draft: Draft, at: Position | None, axis: AxisName) -> Self:
        travel = getattr(draft.rig.axes, axis)
        minus, plus = (moves.longest_step_mm(draft, at, axis, sign) if at else 0.0 for sign in (-1, 1))
        return cls(min_mm=travel.min_mm, max_mm=travel.max_mm, most_minus_mm=minus, most_plus_mm=plus)


class HeightView(BaseModel):
    z_mm: float
    fresh: bool = _FRESH


class PlaceView(BaseModel):
    at_mm: tuple[float, float]
    fresh: bool = _FRESH


class CornerView(PlaceView):
    cell: str = Field(examples=["A6"])
    taught: bool = Field(description="False while the position is only nominal, or predicted from other corners.")


class StationView(BaseModel):
    corners: dict[CornerName, CornerView]
    column_pitch_mm: float = Field(description="From one column to the next.")
    row_pitch_mm: float
    outline_mm: list[tuple[float, float]] = Field(description="The tray's four corners in turn, from the one at A1.")

    @classmethod
    def of(cls, tray: TrayDraft, role: Role) -> Self:
        corners = {
            corner: CornerView(
                at_mm=tray.corners[role, corner],
                fresh=(role, corner) in tray.fresh,
                cell=str(tray.cell(corner)),
                taught=(role, corner) not in tray.nominal,
            )
            for corner in CORNERS
        }
        grid = tray.grid(role)
        across, down = round(abs(grid.next_column), 2), round(abs(grid.next_row), 2)
        return cls(corners=corners, column_pitch_mm=across, row_pitch_mm=down, outline_mm=[*grid.outline])


class TrayTypeView(BaseModel):
    name: str
    rows: int
    columns: int
    taught: bool = Field(description="All its corners are, in the draft.")
    supply: StationView | None = Field(description="Null if this type never lies there.")
    target: StationView | None

    @classmethod
    def of(cls, name: str, tray: TrayDraft) -> Self:
        supply, target = (StationView.of(tray, role) if role in tray.roles else None for role in STATIONS)
        return cls(
            name=name, rows=tray.rows, columns=tray.columns, taught=not tray.nominal, supply=supply, target=target
        )


class ChuteView(BaseModel):
    centre_mm: tuple[float, float]
    size_mm: tuple[float, float]
    corners: dict[ChuteCorner, PlaceView]

    @classmethod
    def of(cls, draft: Draft) -> Self | None:
        if (chute := draft.layout.waste) is None:
            return None
        corners = {
            corner: PlaceView(at_mm=draft.chute_corner(corner), fresh=corner in draft.new_chute)
            for corner in get_args(ChuteCorner)
        }
        return cls(centre_mm=chute.centre_mm, size_mm=chute.size_mm, corners=corners)


class FindingView(NoticeView):
    level: Level = Field(description="An error bars saving. A warning does until `despite` names its code.")

    @classmethod
    def graded(cls, finding: Finding) -> Self:
        return cls(level=finding.level, **NoticeView.of(finding.notice).model_dump())


class DraftView(BaseModel):
    changed: bool = Field(description="There is something to save or discard.")
    heights: dict[HeightName, HeightView]
    park: PlaceView
    tray_types: list[TrayTypeView]
    camera: dict[str, CameraView] = Field(description="By tray type.")
    chute: ChuteView | None = Field(description="Null if the rig file has no [waste].")
    mark_mm: tuple[float, float] | None = Field(description="What the grippers' offsets are taught against.")

    @classmethod
    def of(cls, draft: Draft) -> Self:
        return cls(
            changed=draft.changed,
            heights={
                name: HeightView(z_mm=draft.heights[name], fresh=name in draft.new_heights)
                for name in get_args(HeightName)
            },
            park=PlaceView(at_mm=draft.park, fresh=draft.new_park is not None),
            tray_types=[TrayTypeView.of(name, prediction.with_nominal_predicted(draft, name)) for name in draft.trays],
            camera={name: CameraView.of(draft, name) for name in draft.trays},
            chute=ChuteView.of(draft),
            mark_mm=draft.mark,
        )


class Setup(BaseModel):
    state: State = Field(description="`setup` while an action is being carried out.")
    obstacle: NoticeView | None = Field(description="Why no action would be accepted now, if none would.")
    board: BoardView
    settings: list[SettingView] = Field(description="The board's, beside what the rig file needs.")
    board_changes: list[ChangeView] = Field(description="Since it was commissioned. With any, the rig does not home.")
    homing_order: HomingOrder = Field(description="That Z homes first: read from the board, confirmed, or neither.")
    stop_test: StopTestView
    sensor_fitted: bool
    has_head: bool = Field(description="The rig file has [head] in place of [gripper].")
    grippers: list[SetupGripperView]
    lowered: int | None = Field(description="The gripper whose tip teaches. One without a lift is always lowered.")
    position_mm: tuple[float, float, float] | None = Field(description="X, Y and Z. Null unless the rig is homed.")
    low: bool = Field(description="The head is below the clearance, where jogs are small and slow.")
    axes: dict[AxisName, AxisView]
    draft: DraftView = Field(description="The rig in force, with what has been taught since it was saved.")
    findings: list[FindingView]
    file: str = Field(description="Where a save goes.")
    file_is_copy: bool = Field(description="In a dry run, and for the shipped reference rig: the original stays.")

    @classmethod
    def of(cls, setup_service: SetupService) -> Self:
        now, draft = setup_service.service.snapshot(), setup_service.draft
        at, obstacle = now.board.position if now.board.homed else None, setup_service.obstacle(now)
        board, ledger = setup_service.service.machine.board, setup_service.service.ledger
        settings = board.settings if now.board.connected else ()
        return cls(
            state=now.state,
            obstacle=NoticeView.of(obstacle.notice) if obstacle else None,
            board=BoardView.model_validate(now.board, from_attributes=True),
            settings=[SettingView.model_validate(setting, from_attributes=True) for setting in settings],
            board_changes=ChangeView.all_of(board, ledger) if now.board.connected else [],
            homing_order=homing_order(now),
            stop_test=StopTestView.of(setup_service.actions, ledger),
            sensor_fitted=draft.rig.sensor.fitted,
            has_head=draft.rig.head is not None,
            grippers=SetupGripperView.all_of(draft, now),
            lowered=setup_service.actions.lowered(now),
            position_mm=at,
            low=at is not None and moves.is_low(draft, at.z_mm),
            axes={axis: AxisView.of(draft, at, axis) for axis in get_args(AxisName)},
            draft=DraftView.of(draft),
            findings=[FindingView.graded(finding) for finding in setup_service.findings(draft)],
            file=str(setup_service.file.destination),
            file_is_copy=setup_service.file.saves_a_copy,
        )


class Saved(Setup):
    outcome: list[NoticeView] = Field(default=[], description="Where the file and its backup are.")
