"""All that the rig tells the line, at one moment. Fields may be added, but never renamed or taken away."""

from typing import Self

from pydantic import Field

from controller.line import packml
from controller.line.commands import Ack
from controller.line.packml import Result, StopReason, UnitMode
from controller.machine import Snapshot
from controller.rig.line import Address
from controller.service.line_view import LineView


class Published(LineView):
    heartbeat: int = Field(description="Changes several times a second, for as long as the control loop runs.")
    starts: int = Field(description="Of the service. When it changes, say everything again.")
    state: int = Field(description="By PackML's number.")
    mode: UnitMode = Field(description="1 production, 3 manual, 4 dry run.")
    stop_reason: StopReason
    command_ack: int
    command_result: Result = Field(description="0 accepted, 1 not now, 2 unknown, 3 stale, 4 cut short.")
    command_detail: str
    design_per_hour: int = Field(description="Seedlings.")
    good: int = Field(description="Seedlings planted since the service started.")
    defective: int = Field(description="Seedlings missed, dropped, or cut short by a fault, since then.")
    modbus: str | None = Field(description="Where Modbus TCP is served, if it is.")

    @classmethod
    def at(cls, now: Snapshot, ack: Ack, modbus: Address | None, **counts: int) -> Self:
        return cls(
            **dict(LineView.of(now)),
            state=packml.STATES[now.state],
            mode=packml.unit_mode(now),
            stop_reason=packml.stop_reason(now),
            command_ack=ack.seq,
            command_result=ack.result,
            command_detail=ack.detail,
            modbus=str(modbus) if modbus else None,
            **counts,
        )
