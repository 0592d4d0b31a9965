"""Routes for calibrating the camera. They change the set-up draft, which `/draft/save` then saves."""

import asyncio
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from controller.commissioning.setup_service import SetupService
from controller.commissioning.views import Setup
from controller.errors import BadInput
from controller.http.uploads import MAP_BODY, map_in

Pixels = Annotated[int | None, Query(ge=1, le=999_999, description="Needed only if the file has no size of its own.")]


def camera_routes(setup_service: SetupService, refusals: dict[int | str, dict[str, Any]]) -> APIRouter:
    router = APIRouter(prefix="/draft/camera/{tray_type:path}", responses=refusals)
    one_at_a_time = asyncio.Lock()  # bounds the memory of a flood

    @router.put("/full", openapi_extra={"requestBody": MAP_BODY})
    async def full_tray(
        request: Request, tray_type: str, image_width: Pixels = None, image_height: Pixels = None
    ) -> Setup:
        """The body is the detector's output for a full tray against its stops. It gives the corners."""
        image_px = (image_width, image_height) if image_width and image_height else None
        if (image_width or image_height) and not image_px:
            raise BadInput("Give both image_width and image_height, or neither.")
        async with one_at_a_time:
            await run_in_threadpool(setup_service.find_corners, tray_type, await map_in(request), image_px)
        return await run_in_threadpool(Setup.of, setup_service)

    @router.put("/a1-empty", openapi_extra={"requestBody": MAP_BODY})
    async def a1_empty(request: Request, tray_type: str) -> Setup:
        """The body is the output for the same tray with A1 taken out, and A2 too if it is square. It gives the turn."""
        async with one_at_a_time:
            await run_in_threadpool(setup_service.find_turn, tray_type, await map_in(request))
        return await run_in_threadpool(Setup.of, setup_service)

    @router.get("/picture", response_class=Response, responses={200: {"content": {"image/svg+xml": {}}}})
    def picture(tray_type: str) -> Response:
        """The cells that were found, with the latest file's boxes over them."""
        svg = setup_service.draft.calibration(tray_type).picture
        return Response(svg, media_type="image/svg+xml", headers={"Cache-Control": "no-store"})

    @router.delete("")
    def forget(tray_type: str) -> Setup:
        """Take this type's calibration out of the draft. The one in force stays."""
        setup_service.forget_calibration(tray_type)
        return Setup.of(setup_service)

    return router
