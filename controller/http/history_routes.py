"""Routes that read the history."""

import re
from typing import Annotated

from fastapi import APIRouter, Depends, Query
from fastapi.responses import StreamingResponse
from pydantic import AwareDatetime, BeforeValidator

from controller import history
from controller.history import FaultRecord, Period, Report, Table, TrayDetails, TrayRecord
from controller.http.problems import documented
from controller.line import design_per_hour
from controller.service import Service

MOST_PARTS = 100
LONGEST_PAGE = 200
FARTHEST_PAGE = 1_000_000


def _with_plus(moment: str) -> str:
    """An unescaped + in a query arrives as a space. A space after the time of day can mean nothing else."""
    return re.sub(r"(:[0-9]{2}(?:[.,][0-9]+)?) (?=[0-9]{2}:?[0-9]{2}$)", r"\1+", moment)


Moment = Annotated[AwareDatetime, BeforeValidator(_with_plus)]


def _period(
    since: Annotated[Moment, Query(description="With its UTC offset or Z, as in 2026-03-01T06:00:00+08:00.")],
    until: Annotated[Moment, Query(description="The first moment that is left out.")],
) -> Period:
    return Period(since, until)


Asked = Annotated[Period, Depends(_period)]
Limit = Annotated[int, Query(ge=1, le=LONGEST_PAGE)]
Offset = Annotated[int, Query(ge=0, le=FARTHEST_PAGE, description="How many of the newest to skip.")]


def history_routes(service: Service) -> APIRouter:
    router = APIRouter(prefix="/api/v1/history", tags=["history"])
    past = service.ledger.archive

    @router.get("/totals", responses=documented(e422="The period is empty, or longer than 32 days."))
    def totals(period: Asked, parts: Annotated[int, Query(ge=1, le=MOST_PARTS)] = 1) -> Report:
        """Trays, seedlings, faults and where the time went, for a period and for equal parts of it."""
        return history.report_on(past, period, parts, design_per_hour(service.rig))

    @router.get("/trays")
    def finished_trays(period: Asked, limit: Limit = 50, offset: Offset = 0) -> list[TrayRecord]:
        """The trays that were done or cancelled in a period, newest first."""
        return history.trays_in(past, period, limit, offset)

    @router.get("/trays/{id}", responses=documented(e404="There is no such tray."))
    def tray_details(id: str, visit: Annotated[int | None, Query(ge=1, le=FARTHEST_PAGE)] = None) -> TrayDetails:
        """A tray before and after, with where each seedling came from or went, and the operator's corrections."""
        return history.details_of(past, id, visit)

    @router.get("/doubts")
    def doubts(limit: Limit = 50) -> list[TrayRecord]:
        """Finished trays that still have a cell in doubt, newest first."""
        return history.doubtful_trays(past, limit)

    @router.get("/faults")
    def faults(period: Asked, limit: Limit = 50, offset: Offset = 0) -> list[FaultRecord]:
        """The faults and aborts of a period, newest first."""
        return history.faults_in(past, period, limit, offset)

    @router.get("/{table}.csv", response_class=StreamingResponse, responses={200: {"content": {"text/csv": {}}}})
    def export(table: Table, period: Asked) -> StreamingResponse:
        """A table for Excel, oldest first, with times in the UTC offset of `since`. `spells` is the time in each state.

        Text that a spreadsheet would take for a formula, a number or a date has an apostrophe put before it.
        """
        saved_as = {"Content-Disposition": f'attachment; filename="{table}-{period.since:%Y-%m-%d}.csv"'}
        return StreamingResponse(history.csv_of(past, table, period), media_type="text/csv", headers=saved_as)

    return router
