"""The JSON that other programs read, over HTTP and MQTT alike. Fields may be added, but never renamed or taken away."""

from datetime import datetime
from typing import Any, Literal, Self

from pydantic import BaseModel, Field

from controller.choices import Command, State
from controller.machine import Snapshot
from controller.machine.notices import Notice
from controller.service.line_view import LineView
from controller.service.service import Service
from controller.trays import HOLE, Grade, Role, Tray, TrayState


class QueuedTray(BaseModel):
    id: str
    visit: int = Field(description="Counts the stays of this id at the rig, from 1.")
    role: Role
    tray_type: str
    good: int
    holes: int = Field(description="Empty and weak cells.")

    @classmethod
    def of(cls, tray: Tray, **more: object) -> Self:
        return cls(**cls._fields(tray) | more)

    @classmethod
    def _fields(cls, tray: Tray) -> dict[str, Any]:
        counts = {"good": tray.now.count(Grade.GOOD), "holes": tray.now.count(*HOLE)}
        return {"id": tray.id, "visit": tray.visit, "role": tray.role, "tray_type": tray.now.tray_type, **counts}


class TraySummary(QueuedTray):
    state: TrayState
    unknown: list[str] = Field(description="Cells that are never touched, because their grade is not known.")
    in_doubt: list[str] = Field(description="Holes that a fault may have left planted or not. Each is also unknown.")
    moved: int = Field(description="Seedlings that the rig has taken from this tray, or planted in it.")
    cycle_s: float = Field(description="How long the head has been away from park for this target.")
    pulled: int = Field(description="Plugs that the rig has pulled out of it.")
    trips: int = Field(description="From the supply to this target.")
    visit_label: str | None = Field(description="The `visit` that its map was sent with.")
    wrong_tray: bool = Field(description="Another tray was on the bed in its place, and its map was queued again.")

    @classmethod
    def _fields(cls, tray: Tray) -> dict[str, Any]:
        return super()._fields(tray) | {
            "state": tray.state,
            "unknown": [str(cell) for cell in tray.now.cells(Grade.UNKNOWN)],
            "in_doubt": [str(cell) for cell in tray.in_doubt],
            "moved": tray.moved,
            "pulled": tray.pulled,
            "trips": tray.trips,
            "visit_label": tray.label,
            "wrong_tray": tray.wrong_tray,
            "cycle_s": round(tray.cycle_s, 3),
        }


class TrayView(TraySummary):
    rows: int
    columns: int
    cells: dict[str, Grade] = Field(description="Every cell as it is now.")

    @classmethod
    def _fields(cls, tray: Tray) -> dict[str, Any]:
        cells = {str(cell): grade for cell, grade in tray.now.items()}
        return super()._fields(tray) | {"rows": tray.now.rows, "columns": tray.now.columns, "cells": cells}


class NoticeView(BaseModel):
    code: str
    text: str
    values: dict[str, str]

    @classmethod
    def of(cls, notice: Notice) -> Self:
        return cls(code=notice.wording.code, text=notice.text, values=notice.values)


class BoardView(BaseModel):
    connected: bool
    firmware: str
    homed: bool
    sensor: bool
    door_open: bool
    stop_input: str = Field(description="The active one of its e-stop, reset and door inputs, or empty.")


class GripperView(BaseModel):
    number: int
    holds: Literal["seedling", "waste"] | None
    lowered: bool
    in_use: bool = Field(description="False once it has kept missing, until the next reset.")

    @classmethod
    def of(cls, number: int, now: Snapshot) -> Self:
        stock = now.stock
        return cls(
            number=number,
            holds="seedling"
            if number in stock.seedlings_in_hand
            else "waste"
            if number in stock.waste_in_hand
            else None,
            lowered=number in now.progress.lowered or now.rig.grippers[number].lift is None,
            in_use=number not in now.health.out_of_use(now.rig),
        )


class WasteView(BaseModel):
    plugs: int = Field(description="In the bin, since it was last emptied.")
    capacity: int | None


class RejectionView(BaseModel):
    at: datetime
    id: str
    reason: str


class Status(BaseModel):
    state: State
    reason: str = Field(description="The cause and the next steps, as sentences.")
    cause: NoticeView
    next_steps: list[NoticeView]
    warnings: list[NoticeView] = Field(description="What commissioning has yet to prove. The rig runs all the same.")
    commands: list[Command] = Field(description="Those that would be accepted now.")
    dry_run: bool
    board: BoardView
    position_mm: tuple[float, float, float] | None = Field(description="X, Y and Z. Null unless the rig is homed.")
    grippers: list[GripperView]
    waste: WasteView | None = Field(description="Null for a rig without a chute.")
    line: LineView | None = Field(description="Null for a rig that is in no line.")
    target: TraySummary | None = Field(description="The active target tray.")
    supply: TraySummary | None = Field(description="The active supply tray.")
    queue: list[QueuedTray]
    queued: int = Field(description="The length of the whole queue. Live feeds and commands list only its front.")
    left_s: float = Field(description="Motion still needed to fill the target.")
    seedlings_per_hour: float | None = Field(description="On this tray, or else on the last one.")
    rejected: list[RejectionView] = Field(description="The latest maps that were turned down, newest first.")

    @classmethod
    def of(cls, service: Service, most_queued: int | None = None) -> Self:
        now = service.snapshot()
        board, progress = now.board, now.progress
        target, supply = now.stock.active(Role.TARGET), now.stock.active(Role.SUPPLY)
        return cls(
            state=now.state,
            reason=now.reason,
            cause=NoticeView.of(now.cause),
            next_steps=[NoticeView.of(step) for step in now.next_steps],
            warnings=[NoticeView.of(warning) for warning in now.warnings],
            commands=list(now.commands),
            dry_run=service.machine.dry_run,
            board=BoardView.model_validate(board, from_attributes=True),
            position_mm=board.position if board.homed else None,
            grippers=[GripperView.of(number, now) for number in now.rig.grippers],
            waste=WasteView(plugs=now.stock.waste, capacity=now.rig.waste.capacity) if now.rig.waste else None,
            line=LineView.of(now) if now.rig.line else None,
            target=TraySummary.of(target) if target else None,
            supply=TraySummary.of(supply) if supply else None,
            queue=[QueuedTray.of(tray) for tray in now.stock.queue[:most_queued]],
            queued=len(now.stock.queue),
            left_s=round(progress.left_s, 1),
            seedlings_per_hour=round(progress.per_hour) if progress.per_hour else None,
            rejected=[RejectionView(at=each.at, id=each.tray_id, reason=each.reason) for each in service.rejections],
        )
