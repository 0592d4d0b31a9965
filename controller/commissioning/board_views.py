"""The JSON about the board, and what it works. Fields may be added, but never renamed or taken away."""

from typing import Literal, Self

from pydantic import BaseModel, Field

from controller.commissioning.actions import Actions
from controller.commissioning.draft import Draft
from controller.ledger import Ledger
from controller.machine import Snapshot, homing
from drivers.board import Board

HomingOrder = Literal["read", "confirmed", "unknown"]


class SettingView(BaseModel):
    key: str = Field(examples=["$22"])
    meaning: str
    actual: str
    wanted: str
    agrees: bool
    essential: bool = Field(description="The rig does not home while this one disagrees.")
    advice: str
    writable: bool = Field(description="By `write_settings`. Otherwise the advice says where to change it.")


class ChangeView(BaseModel):
    key: str = Field(examples=["$100"])
    meaning: str
    remembered: str
    actual: str = Field(description="Empty if this board has no such setting.")

    @classmethod
    def all_of(cls, board: Board, ledger: Ledger) -> list[Self]:
        changes = homing.changes(ledger.record(homing.IDENTITY), board)
        return [cls(meaning=board.meaning(change.key), **change._asdict()) for change in changes]


class StopTestView(BaseModel):
    input: str | None = Field(description="The board's input that the emergency stop reached. Null until it has.")
    waiting: bool = Field(description="For someone to press it.")
    missed: bool = Field(description="The last test ended without the board seeing it.")

    @classmethod
    def of(cls, actions: Actions, ledger: Ledger) -> Self:
        reached = ledger.record(homing.STOP_CONTACT) or None
        return cls(input=reached, waiting=actions.awaiting_stop, missed=actions.stop_missed)


class SetupGripperView(BaseModel):
    number: int
    offset_mm: tuple[float, float]
    fresh: bool = Field(description="Its offset was taught in this draft, and is not yet saved.")
    has_lift: bool
    has_plug_sensor: bool
    has_lift_sensor: bool
    sees_plug: bool | None = Field(description="As last read. Null without a sensor, and before the first reading.")
    seen_raised: bool | None

    @classmethod
    def all_of(cls, draft: Draft, now: Snapshot) -> list[Self]:
        return [
            cls(
                number=number,
                offset_mm=gripper.offset_mm,
                fresh=number in draft.new_offsets,
                has_lift=gripper.lift is not None,
                has_plug_sensor=gripper.plug_sensor is not None,
                has_lift_sensor=bool(gripper.lift and gripper.lift.sensor),
                sees_plug=now.board.plugs.get(number),
                seen_raised=now.board.raised.get(number),
            )
            for number, gripper in draft.layout.grippers.items()
        ]


def homing_order(now: Snapshot) -> HomingOrder:
    return "read" if now.board.homing_order_known else "confirmed" if now.homing_order_confirmed else "unknown"
