"""Routes for commissioning. All but those of a held jog answer with the whole set-up state."""

from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Body, FastAPI, Request
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field

from controller.commissioning import held_jog
from controller.commissioning.findings import Declined
from controller.commissioning.requests import Action, HoldJog, Save, Shape, Teaching
from controller.commissioning.setup_service import SetupService
from controller.commissioning.views import Saved, Setup
from controller.http.camera_routes import camera_routes
from controller.http.problems import STATUS, Problem, documented
from controller.service import Service
from controller.service.views import NoticeView


class SetupProblem(Problem):
    code: str | None = Field(default=None, description="Stable, for translation. Absent if the request is malformed.")
    values: dict[str, str] = Field(default={}, description="What `detail` names.")


class HeldJogView(BaseModel):
    id: str
    lapse_s: float = Field(description="Without a renewal for this long, the jog has ended for good.")


def add_setup(app: FastAPI, service: Service, rig_file: Path | None) -> None:
    app.add_exception_handler(Declined, _declined)
    app.include_router(_routes(SetupService(service, rig_file)))


def _routes(setup_service: SetupService) -> APIRouter:
    router = APIRouter(prefix="/api/v1/setup", tags=["set-up"])
    refusals = _documented(
        e404="No such tray type, cell or gripper.", e409="Not possible now.", e422="Not possible at all."
    )

    @router.get("")
    def setup() -> Setup:
        """The board against the rig file, how far the head may jog, the draft, and what is doubtful about it."""
        return Setup.of(setup_service)

    @router.post("/actions", status_code=202, responses=refusals)
    def act(action: Annotated[Action, Body(discriminator="action")]) -> Setup:
        """Begin one action. The rig is in the state `setup` until it ends, and then `stopped`.

        Meanwhile `hold` and `stop` brake, `abort` halts, and a further action is refused, never queued.
        """
        setup_service.act(action)
        return Setup.of(setup_service)

    @router.post("/held-jogs", status_code=201, responses=refusals)
    def hold_jog(request: HoldJog) -> HeldJogView:
        """Begin a jog that moves from its first renewal, and only for as long as renewals keep coming."""
        return HeldJogView(id=setup_service.hold_jog(request).id, lapse_s=held_jog.LAPSE_S)

    # These two wait for nothing, so they need not queue for a thread behind slow requests.
    @router.put("/held-jogs/{jog_id}", status_code=204, responses=_documented(e409="It has ended."))
    async def renew_jog(jog_id: str) -> None:
        setup_service.renew_jog(jog_id)

    @router.delete("/held-jogs/{jog_id}", status_code=204)
    async def end_jog(jog_id: str) -> None:
        """The step under way is the last."""
        setup_service.end_jog(jog_id)

    @router.put("/homing-order", responses=refusals)
    def confirm_homing_order() -> Setup:
        """Record that you have watched Z reach the top before X or Y moved. The rig must be homed."""
        setup_service.confirm_homing_order()
        return Setup.of(setup_service)

    @router.post("/draft/teach", responses=refusals)
    def teach(teaching: Annotated[Teaching, Body(discriminator="teach")]) -> Setup:
        """Take a position into the draft, from where the head is or as it is typed. Nothing moves."""
        setup_service.teach(teaching)
        return Setup.of(setup_service)

    @router.put("/draft/tray-types/{name:path}", responses=refusals)
    def put_tray_type(name: str, shape: Shape) -> Setup:
        """Add a tray type to the draft, or give one another shape or other stations. New corners are nominal."""
        setup_service.put_type(name, shape)
        return Setup.of(setup_service)

    @router.delete("/draft/tray-types/{name:path}", responses=refusals)
    def remove_tray_type(name: str) -> Setup:
        setup_service.remove_type(name)
        return Setup.of(setup_service)

    @router.delete("/draft")
    def discard() -> Setup:
        """Forget all that has not been saved."""
        setup_service.discard()
        return Setup.of(setup_service)

    @router.post("/draft/save", responses=_documented(e409="Not as it is, or not now.", e507="It cannot be written."))
    def save(request: Save | None = None) -> Saved:
        """Write the draft into the rig file, keep a backup, and put it in force. The rig is left stopped."""
        outcome = setup_service.save(request.despite if request else ())
        return Saved.of(setup_service).model_copy(update={"outcome": [NoticeView.of(notice) for notice in outcome]})

    router.include_router(camera_routes(setup_service, refusals | _documented(e413="The file is too big.")))
    return router


def _documented(**meanings: str) -> dict[int | str, dict[str, Any]]:
    return {status: answer | {"model": SetupProblem} for status, answer in documented(**meanings).items()}


async def _declined(_: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, Declined)
    notice = error.notice
    status = next(STATUS[kind] for kind in type(error).__mro__ if kind in STATUS)
    return JSONResponse({"detail": notice.text, "code": notice.wording.code, "values": notice.values}, status)
