"""What became of a map whose sender is not waiting on the line."""

from dataclasses import dataclass
from enum import StrEnum

import structlog

from controller.errors import BadInput, NotNow, QueueFull, Refusal, StorageFailure
from controller.service import Service
from controller.trays import Role

RETRY_S = 1.0
TRY_LATER = (QueueFull, StorageFailure)  # no fault of the map, so it gets no verdict yet

log = structlog.get_logger()


class Outcome(StrEnum):
    QUEUED = "queued"
    KNOWN = "known"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Verdict:
    id: str
    outcome: Outcome
    detail: str
    notes: tuple[str, ...] = ()
    id_taken: bool = False  # by an earlier tray, whether or not its grades were the same


def offer(
    service: Service,
    data: bytes,
    role: Role,
    tray_id: str,
    tray_type: str | None,
    source: str | None = None,
    *,
    visit: str | None = None,
) -> Verdict:
    """Raises nothing but TRY_LATER."""
    try:
        receipt = service.submit(data, role, tray_id, tray_type=tray_type, source=source, visit=visit)
    except TRY_LATER:
        raise
    except Refusal as refusal:
        return Verdict(tray_id, Outcome.REJECTED, str(refusal), id_taken=isinstance(refusal, NotNow))
    except Exception as error:  # tried again and again, this map would hold up all those behind it
        log.exception("a map could not be read", tray=tray_id)
        return reject(service, tray_id, f"The service failed with {type(error).__name__}. Its log says more.")
    outcome = Outcome.QUEUED if receipt.is_new else Outcome.KNOWN
    return Verdict(tray_id, outcome, receipt.detail, receipt.notes, id_taken=not receipt.is_new)


def reject(service: Service, tray_id: str, reason: str) -> Verdict:
    service.note_rejection(tray_id, BadInput(reason))
    return Verdict(tray_id, Outcome.REJECTED, reason)
