"""The part of the status that tells of the line. Like the rest, its fields are only ever added to."""

from typing import Self

from pydantic import BaseModel, Field

from controller.choices import State
from controller.ledger import Outcome
from controller.machine import Snapshot
from controller.machine.notices import Cause
from controller.trays import Role


class StationView(BaseModel):
    in_place: bool = Field(description="Whether the PLC says that the tray which it announced is clamped.")
    id: str | None = Field(description="The barcode of the latest tray. Null if there was none to read.")
    tray_ack: int = Field(description="The number of the latest tray that is on disk.")
    release_seq: int = Field(description="Equals tray_ack once the rig is done with that tray, and clear of it.")
    outcome: Outcome = Field(description="1 full or used up, 2 needs a person's look, 3 no map came, 4 given up.")
    moved: int = Field(description="Seedlings. Like the outcome, the counts are those of the latest release.")
    left: int = Field(description="Holes in a target, or seedlings in a supply.")
    in_doubt: int

    @classmethod
    def of(cls, role: Role, now: Snapshot) -> Self:
        station = now.stock.stations[role]
        release = station.release
        return cls(
            in_place=role in now.line.clamped,
            id=station.barcode or None,
            tray_ack=station.seq,
            release_seq=release.seq,
            outcome=release.outcome,
            moved=release.moved,
            left=release.left,
            in_doubt=release.in_doubt,
        )


class LineView(BaseModel):
    plc_alive: bool = Field(description="Whether the PLC's heartbeat has changed in the last 2 s.")
    starved: bool = Field(description="Suspended for want of a tray, its map or the PLC.")
    blocked: bool = Field(description="Suspended until the line takes a released tray away.")
    stations: dict[Role, StationView] = Field(description="Those that the PLC serves. A person changes the other.")

    @classmethod
    def of(cls, now: Snapshot) -> Self:
        suspended, blocked = now.state is State.SUSPENDED, now.mode.because(Cause.BLOCKED)
        return cls(
            plc_alive=now.line.alive,
            starved=suspended and not blocked,
            blocked=suspended and blocked,
            stations={role: StationView.of(role, now) for role in Role if now.rig.is_served(role)},
        )
