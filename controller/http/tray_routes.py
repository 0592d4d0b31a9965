"""Routes for grade maps, the queue and cells."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import AwareDatetime, BaseModel, Field, model_validator
from pydantic_core import from_json

from controller.errors import BadInput
from controller.http.problems import documented
from controller.http.uploads import MAP_BODY, map_in
from controller.ledger import Admission
from controller.service import Service
from controller.service.views import Status, TrayView
from controller.trays import Cell, Grade, Role

UPLOADS_AT_ONCE = 8  # bounds the memory of a flood

_NO_TRAY = "There is no such tray."


class Accepted(TrayView):
    admission: Admission = Field(description="`known` means that nothing was queued.")
    detail: str
    notes: list[str] = Field(default=[], description="What the reader noticed, such as why a cell is unknown.")


class JsonBody(BaseModel):
    @model_validator(mode="before")
    @classmethod
    def _whatever_its_content_type(cls, body: object) -> object:
        return from_json(body) if isinstance(body, bytes) else body  # `curl -d` calls everything a form


class Correction(JsonBody):
    grade: Grade


class Turn(JsonBody):
    position: int = Field(ge=1, description="Among the queued trays of its role. 1 is next.")


def tray_routes(service: Service) -> APIRouter:
    router = APIRouter(prefix="/api/v1", tags=["trays"])
    uploads = asyncio.Semaphore(UPLOADS_AT_ONCE)
    # `hold` needs the event loop, and the interpreter after each of the loop's system calls. So all the work on a map,
    # down to the bytes of its answer, is done off the loop, and by one thread, since each busy one is a rival.
    intake = ThreadPoolExecutor(max_workers=1, thread_name_prefix="http-maps")

    def take(data: bytes, role: Role, tray_id: str, tray_type: str | None, visit: str | None) -> Response:
        receipt = service.submit(data, role, tray_id, tray_type=tray_type, visit=visit)
        answer = Accepted.of(receipt.tray, admission=receipt.admission, detail=receipt.detail, notes=receipt.notes)
        return Response(answer.model_dump_json(), 201 if receipt.is_new else 200, media_type="application/json")

    @router.post(
        "/trays",
        status_code=201,
        response_model=Accepted,
        openapi_extra={"requestBody": MAP_BODY},
        responses={200: {"model": Accepted, "description": "The same map was sent before."}}
        | documented(e409="The id is taken.", e413="Too big.", e422="Unreadable.", e429="The queue is full.")
        | documented(e507="The disk is full or failing."),
    )
    async def submit(
        request: Request,
        role: Role,
        tray_id: Annotated[str, Query(alias="id")],
        tray_type: str | None = None,
        visit: Annotated[str | None, Query(description="Tells a new visit from a repeated message.")] = None,
    ) -> Response:
        """Queue a tray. The body is its grade map in any supported format, and is on disk before the answer."""
        async with uploads:
            try:
                data = await map_in(request)
            except BadInput as refusal:
                service.note_rejection(tray_id, refusal)
                raise
            return await asyncio.wrap_future(intake.submit(take, data, role, tray_id, tray_type, visit))

    @router.get("/trays/{id}", responses=documented(e404=_NO_TRAY))
    def tray(id: str) -> TrayView:
        return TrayView.of(service.tray(id))

    @router.delete("/trays/{id}", responses=documented(e404=_NO_TRAY, e409="It is done."))
    def cancel(id: str) -> TrayView:
        """Take a tray out of the queue, or give up one on the bed. Its record stays."""
        return TrayView.of(service.cancel(id))

    @router.post("/trays/{id}/requeue", responses=documented(e404=_NO_TRAY, e409="It is in use, or has nothing left."))
    def requeue(id: str, as_graded: bool = False) -> TrayView:
        """Queue a given-up or set-aside tray again, with its cells as they are now. A queued tray stays as it is.

        With `as_graded`, the wrong tray was on the bed. This one is next again, as the camera saw it, and the rig puts
        the seedlings in hand back into the supply.
        """
        return TrayView.of(service.requeue(id, as_graded=as_graded))

    @router.put("/trays/{id}/position", responses=documented(e404=_NO_TRAY, e409="It is not queued."))
    def reorder(id: str, turn: Turn) -> Status:
        service.reorder(id, turn.position)
        return Status.of(service)

    @router.put("/trays/{id}/cells/{cell}", responses=documented(e404="No such tray or cell.", e409="It is in use."))
    def correct(id: str, cell: str, correction: Correction) -> TrayView:
        """Say what is really in a cell. It settles a doubt, and the plan follows."""
        return TrayView.of(service.correct(id, Cell.parse(cell), correction.grade))

    @router.post("/supply/change", responses=documented(e409="No supply tray is in use, or not the one named."))
    def change_supply(tray: str | None = None) -> TrayView:
        """Take no more from the supply tray. The rig parks and holds when it needs the next."""
        return TrayView.of(service.change_supply(tray))

    @router.post("/waste/empty")
    def empty_bin() -> Status:
        """The waste bin has been emptied. A rig that holds for it still needs `unhold`."""
        service.empty_bin()
        return Status.of(service)

    @router.delete("/rejections")
    def dismiss_rejections(up_to: AwareDatetime | None = None) -> Status:
        """Take rejected maps off the status: all of them, or those up to a moment, such as the `at` of one."""
        service.dismiss_rejections(up_to)
        return Status.of(service)

    return router
