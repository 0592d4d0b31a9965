"""What a map means when its id is known already: a repeated message, a new grading or a new visit. Pure."""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from functools import reduce
from typing import NamedTuple

from controller.errors import NotNow, quoted
from controller.trays import HOLE, Grade, Role, Tray, TrayState


class Admission(StrEnum):
    QUEUED = "queued"
    REPLACED = "replaced"  # the map of a tray that is still queued
    KNOWN = "known"  # nothing has changed


class Message(NamedTuple):
    """A map as it was sent."""

    label: str | None
    role: str
    tray_type: str
    grades: str


def admission(message: Message, latest: Tray | None, earlier: Sequence[Message], *, reusable: bool) -> Admission:
    """Raises NotNow if the id cannot be used for this map. A message that came before is never acted on again."""
    if latest is None:
        return Admission.QUEUED
    comparable = [each for each in earlier if message.label in (None, each.label)]
    if any(each._replace(label=message.label) == message for each in comparable):
        return Admission.KNOWN
    name = quoted(latest.id)
    if message.label is None and not reusable:
        other = "other grades" if latest.role == message.role else f"the role {latest.role}"
        remedy = "Give this one a new id. If ids come back, set reusable = true under [ids] in the rig file"
        raise NotNow(f"There is already a tray {name}, with {other}. {remedy}.")
    if message.label is not None and comparable and (latest.label != message.label or latest.finished):
        raise NotNow(f"Tray {name} has had a visit {quoted(message.label)}, with other grades. Name a new visit.")
    if latest.state is TrayState.ACTIVE:
        raise NotNow(f"Tray {name} is on the bed, so it cannot have been graded again. Finish it or give it up first.")
    return Admission.REPLACED if latest.state is TrayState.QUEUED else Admission.QUEUED


def next_visit(tray: Tray, *, as_graded: bool) -> Tray:
    """A tray that comes back to the queue. Raises NotNow if it cannot."""
    name = quoted(tray.id)
    grades = tray.as_graded if as_graded else tray.now
    if not as_graded and tray.state is TrayState.ACTIVE:
        first = "Give it up" if tray.role is Role.TARGET else "Set it aside"
        raise NotNow(f"Tray {name} is on the bed. {first} first.")
    if not as_graded and tray.state is TrayState.DONE:
        wanted, noun = (HOLE, "hole") if tray.role is Role.TARGET else ((Grade.GOOD,), "seedling")
        if not grades.count(*wanted):
            raise NotNow(f"Tray {name} is done and has no {noun} left, so there is nothing to queue.")
    fresh = Tray(tray.id, tray.role, TrayState.QUEUED, grades, grades, visit=tray.visit + 1)
    if as_graded:  # the rig doubts only holes, so any other doubt is one that the tray came with
        return reduce(Tray.doubting, (cell for cell in tray.in_doubt if grades[cell] not in HOLE), fresh)
    return replace(fresh, in_doubt=tray.in_doubt, cleared=tray.cleared)


def last_with_its_cells(tray: Tray, later: Sequence[Tray]) -> Tray:
    """A tray that is queued again takes its cells into the next visit. One that is graded again does not."""
    for visit in later:
        if visit.role is not tray.role or visit.as_graded != (tray.as_graded if tray.wrong_tray else tray.now):
            break
        tray = visit
    return tray
