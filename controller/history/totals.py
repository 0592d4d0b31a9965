"""What was done in a period, and where its time went."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from enum import StrEnum

from pydantic import BaseModel, Field

from controller.choices import State
from controller.errors import BadInput
from controller.history.period import Period
from controller.ledger import Archive
from controller.machine.notices import Cause
from controller.service.metrics import LOST

LONGEST_PERIOD = timedelta(days=32)
LOOK_BACK_S = 600  # spells are indexed by their start, and are written in pieces far shorter than this


class Activity(StrEnum):
    RUNNING = "running"
    TRAY_CHANGE = "tray_change"
    SUPPLY_CHANGE = "supply_change"
    STARVED = "starved"
    BLOCKED = "blocked"
    HELD = "held"
    FAULT = "fault"
    SETUP = "setup"
    STOPPED = "stopped"


ACTIVITY_IN = {
    State.EXECUTE: Activity.RUNNING,
    State.STOPPING: Activity.RUNNING,
    State.SUSPENDED: Activity.STARVED,
    State.IDLE: Activity.TRAY_CHANGE,
    State.HOLDING: Activity.HELD,
    State.HELD: Activity.HELD,
    State.ABORTED: Activity.FAULT,
    State.SETUP: Activity.SETUP,
    State.RESETTING: Activity.STOPPED,
    State.STOPPED: Activity.STOPPED,
}
_ACTIVITY_FOR = {Cause.SUPPLY_CHANGE.code: Activity.SUPPLY_CHANGE, Cause.BLOCKED.code: Activity.BLOCKED}
_NOT_MEANT_TO_WORK = (Activity.STOPPED, Activity.SETUP)


class Totals(BaseModel):
    since: datetime
    until: datetime
    trays: int = Field(description="Target trays that were done.")
    planted: int
    lost: int = Field(description="Transfers that were missed, dropped, or cut short by a fault.")
    pulled: int = Field(description="Plugs that went down the chute.")
    faults: int
    time_s: dict[Activity, float] = Field(description="Time when the service was not running counts nowhere.")
    availability: float | None = Field(description="Running time, over all time but stopped and set-up.")
    performance: float | None = Field(description="Planted and lost, over what the design speed gives in running time.")
    quality: float | None = Field(
        description="Planted, over planted and lost. Like the others, null for a divisor of 0."
    )


class Report(Totals):
    parts: list[Totals] = Field(description="The same for each equal part of the period, in order.")


def report_on(archive: Archive, period: Period, parts: int, design_per_hour: float = 0) -> Report:
    if period.until - period.since > LONGEST_PERIOD:
        raise BadInput(f"Totals cover at most {LONGEST_PERIOD.days} days. Ask for a month at a time, or export CSV.")
    each = [_totals(archive, part, design_per_hour) for part in period.split(parts)]
    planted, lost = sum(part.planted for part in each), sum(part.lost for part in each)
    time_s = {activity: round(sum(part.time_s[activity] for part in each), 3) for activity in Activity}
    return Report(
        since=period.since,
        until=period.until,
        trays=sum(part.trays for part in each),
        planted=planted,
        lost=lost,
        pulled=sum(part.pulled for part in each),
        faults=sum(part.faults for part in each),
        time_s=time_s,
        parts=each,
        **_ratios(planted, lost, time_s, design_per_hour),
    )


def _totals(archive: Archive, period: Period, design_per_hour: float) -> Totals:
    [counts] = archive.read(_COUNTS, period.bounds)
    spent = dict.fromkeys(Activity, 0.0)
    for state, cause, seconds in archive.read(_SPELLS, period.bounds):
        spent[_ACTIVITY_FOR.get(cause) or ACTIVITY_IN[state]] += seconds
    time_s = {activity: round(seconds, 3) for activity, seconds in spent.items()}
    ratios = _ratios(counts["planted"], counts["lost"], time_s, design_per_hour)
    return Totals(since=period.since, until=period.until, time_s=time_s, **dict(counts), **ratios)


def _ratios(
    planted: int, lost: int, time_s: Mapping[Activity, float], design_per_hour: float
) -> dict[str, float | None]:
    """The three whose product is the overall equipment effectiveness."""
    running_s = time_s[Activity.RUNNING]
    meant_s = sum(seconds for activity, seconds in time_s.items() if activity not in _NOT_MEANT_TO_WORK)
    fractions = {
        "availability": (running_s, meant_s),
        "performance": (planted + lost, design_per_hour * running_s / 3600),
        "quality": (planted, planted + lost),
    }
    return {name: round(part / whole, 4) if whole else None for name, (part, whole) in fractions.items()}


_COUNTS = f"""
    SELECT count(*) FILTER (WHERE stage = 'placed') AS planted,
           count(*) FILTER (WHERE stage IN {tuple(map(str, LOST))}) AS lost,
           count(*) FILTER (WHERE stage = 'discarded') AS pulled,
           (SELECT count(*) FROM faults WHERE at >= :since AND at < :until) AS faults,
           (SELECT count(*) FROM trays WHERE finished_at >= :since AND finished_at < :until
                                         AND role = 'target' AND state = 'done') AS trays
    FROM transfers WHERE at >= :since AND at < :until
"""
_SPELLS = f"""
    SELECT state, cause, sum(min(at + seconds, :until) - max(at, :since)) FROM spells
    WHERE at >= :since - {LOOK_BACK_S} AND at < :until AND at + seconds > :since GROUP BY state, cause
"""
