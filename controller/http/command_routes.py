"""Routes for commands, status and monitoring."""

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from controller.choices import Command
from controller.errors import Failure, NotFound, did_you_mean, quoted
from controller.http.access import Caller, caller_of
from controller.http.problems import documented
from controller.service import Service
from controller.service.views import Status

URGENT = (Command.HOLD, Command.ABORT, Command.STOP)
QUEUE_FRONT = 20  # the answer to a command must not wait for a long queue to be listed


class Health(BaseModel):
    healthy: bool


class Permission(BaseModel):
    role: Caller


def machine_routes(service: Service) -> APIRouter:
    router = APIRouter(tags=["machine"])

    @router.get("/api/v1/status")
    def status() -> Status:
        return Status.of(service)

    @router.post("/api/v1/commands/{name}", responses=documented(e404="No such command.", e409="Not possible now."))
    async def command(name: str, tray: str | None = None) -> Status:
        """One of reset, start, hold, unhold, stop, abort and clear.

        With `tray`, a start or an unhold is refused unless it is about that tray: the target, or a new supply.
        """
        if name not in list(Command):
            raise NotFound(f"{quoted(name)} is not a command.{did_you_mean(name, Command, cutoff=0)}")
        if name in URGENT:
            service.command(Command(name))  # these never block, and must not wait for a free thread
        else:
            await run_in_threadpool(service.command, Command(name), tray)
        return await run_in_threadpool(Status.of, service, QUEUE_FRONT)

    @router.get("/api/v1/access")
    def access(request: Request) -> Permission:
        """What the caller's token may do."""
        return Permission(role=caller_of(request.scope, service.rig.access) or Caller.VISION)

    @router.get("/health", responses=documented(e503="The control loop has stopped."))
    def health() -> Health:
        """Whether the service can act on a command. A fault on the rig is a state, and still healthy."""
        if not service.alive:
            raise Failure("The control loop has stopped. Restart the service.")
        return Health(healthy=True)

    @router.get("/metrics", response_class=Response)
    def metrics() -> Response:
        return Response(service.metrics.exposition(), media_type=CONTENT_TYPE_LATEST)

    return router
