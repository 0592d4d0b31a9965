"""The live feed. A WebSocket, because a few open event streams would use up a browser's connections to this host,
and `hold` would then wait for one.
"""

import asyncio
import json
import time
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing, suppress
from typing import Any

import structlog
from fastapi import APIRouter, WebSocket, WebSocketDisconnect

from controller.panel.live_view import LiveView
from controller.service import Service

LOOK_S = 0.04
HEARTBEAT_S = 0.5

Fields = dict[str, Any]

log = structlog.get_logger()


class Feed:
    """Looks at the rig once for all listeners, and only while there are some.

    Nothing is queued. A listener that was slow to come back gets the difference between what it has and the latest.
    """

    def __init__(self, look: Callable[[], Fields]) -> None:
        self._look = look
        self._latest: Fields = {}
        self._looked = asyncio.Event()
        self._listeners = 0
        self._looking: asyncio.Task[None] | None = None

    async def changes(self) -> AsyncGenerator[Fields, None]:
        """Every field, then those that change. An empty one says that the rig was looked at and is the same."""
        self._listeners += 1
        self._looking = self._looking or asyncio.create_task(self._keep_looking())
        known: Fields = {}
        due = 0.0
        try:
            while True:
                await self._looked.wait()
                changed = {name: value for name, value in self._latest.items() if known.get(name, ...) != value}
                if changed or time.monotonic() >= due:
                    known, due = self._latest, time.monotonic() + HEARTBEAT_S
                    yield changed
        finally:
            self._listeners -= 1

    async def _keep_looking(self) -> None:
        while self._listeners:
            try:
                self._latest = await asyncio.to_thread(self._look)
            except Exception:
                log.exception("the live feed failed")  # and falls silent, so no panel goes on showing the past
                await asyncio.sleep(10 * HEARTBEAT_S)
                continue
            self._looked.set()
            self._looked.clear()
            await asyncio.sleep(LOOK_S)
        self._looking = None


def live_routes(service: Service) -> APIRouter:
    router = APIRouter(tags=["machine"])
    feed = Feed(lambda: LiveView.at(service).model_dump(mode="json"))

    @router.get("/api/v1/live")
    def live_view() -> LiveView:
        """The status with the front of its queue, and what is needed to draw the bed.

        A WebSocket to this address gets the whole object, then objects of just the top-level fields that changed, and
        `{}` after 0.5 s without a change. A browser offers its token as the subprotocol `token.HEX`.
        """
        return LiveView.at(service)

    @router.websocket("/api/v1/live")
    async def live(socket: WebSocket) -> None:
        await socket.accept(next(iter(socket.scope.get("subprotocols", ())), None))
        async with asyncio.TaskGroup() as tasks:
            telling = tasks.create_task(_tell(socket, feed))
            while (await socket.receive())["type"] != "websocket.disconnect":
                pass
            telling.cancel()

    return router


async def _tell(socket: WebSocket, feed: Feed) -> None:
    with suppress(WebSocketDisconnect, RuntimeError):  # uvicorn raises the second if it closed the socket itself
        async with aclosing(feed.changes()) as changes:
            async for changed in changes:
                await socket.send_text(json.dumps(changed, separators=(",", ":")))
