"""The line's handshake, for a line that a PC runs. The names and numbers are those of the Modbus registers."""

import asyncio
import time
from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictInt

from controller.errors import NotFound
from controller.http.problems import documented
from controller.line import Plc, Published
from controller.trays import Role

ECHO_S = 0.5  # short, because the same client has a heartbeat to send
LOOK_S = 0.005

Word = Annotated[StrictInt, Field(ge=0, le=0xFFFF)]


class Message(BaseModel):
    model_config = ConfigDict(extra="forbid")


class HeartbeatMessage(Message):
    heartbeat: Word = Field(description="Change it at least once a second.")


class CommandMessage(Message):
    command: Word = Field(description="By PackML's number.")
    command_seq: Word = Field(description="Only a changed number acts, and 0 never does.")


class StationMessage(Message):
    tray_seq: Word = Field(description="Change it once a new tray is clamped. 0 names no tray.")
    in_place: StrictBool
    id: str = Field(max_length=1000, description="The tray's barcode. Empty means the next in the queue.")


def line_routes(plc: Plc | None) -> APIRouter:
    """None of them waits for a free thread or for the disk before it acts."""
    router = APIRouter(prefix="/api/v1/line", tags=["line"], responses=documented(e404="The rig is in no line."))

    def line() -> Plc:
        if plc is None:
            raise NotFound("This rig is in no line. Add [line] to its rig file.")
        return plc

    async def once(is_echoed: Callable[[Published], bool]) -> Published:
        deadline = time.monotonic() + ECHO_S
        while not is_echoed(now := line().published()) and time.monotonic() < deadline:
            await asyncio.sleep(LOOK_S)
        return now

    @router.get("")
    async def published() -> Published:
        """All that the rig publishes to the line, from one moment."""
        return line().published()

    @router.put("/heartbeat")
    async def heartbeat(message: HeartbeatMessage) -> Published:
        line().heartbeat(message.heartbeat)
        return line().published()

    @router.put("/command")
    async def command(message: CommandMessage) -> Published:
        """The answer waits up to 0.5 s for `command_ack`. A refusal shows in `command_result`, and is still a 200."""
        line().command(message.command, message.command_seq)
        return await once(lambda now: message.command_seq in (0, now.command_ack))

    @router.put("/stations/{role}")
    async def station(role: Role, message: StationMessage) -> Published:
        """The answer waits up to 0.5 s for `tray_ack`."""
        if role not in line().roles:
            raise NotFound(f"A person changes the {role} tray. Add it to stations under [line] in the rig file.")
        seq, in_place = message.tray_seq, message.in_place
        line().station(role, seq, message.id.encode(errors="surrogatepass"), in_place=in_place)
        return await once(
            lambda now: not seq or (now.stations[role].tray_ack, now.stations[role].in_place) == (seq, in_place)
        )

    return router
