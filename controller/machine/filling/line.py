"""What a line adds to the decision: taking a station's tray, releasing it, and using the wait. Pure."""

from controller.ledger import Outcome, Station
from controller.machine.filling.actions import (
    Action,
    AskOperator,
    DoStop,
    GiveUp,
    MakePlan,
    MoveAway,
    Posture,
    ReleaseTray,
    TakeTray,
    WaitForLine,
)
from controller.machine.filling.situation import Situation
from controller.machine.notices import Cause, Notice
from controller.planning import Work
from controller.trays import Grade, Role, Tray, TrayState


def handshake(now: Situation) -> Action | None:
    for role in Role:
        station = now.stock.stations[role]
        may_need_it = role is Role.SUPPLY and now.stock.seedlings_in_hand  # to put them back
        if now.rig.is_served(role) and station.has_tray and not may_need_it and (action := _at(role, station, now)):
            return action
    return None


def wait(now: Situation) -> Action:
    """A tray is lacking at a station that the PLC serves."""
    lacking = Role.SUPPLY if now.active(Role.TARGET) else Role.TARGET
    if lacking is Role.TARGET and now.preloads and now.active(Role.SUPPLY) and (action := _preload(now)):
        return action
    return now.clear(WaitForLine(_why_waiting(lacking, now)))


def _at(role: Role, station: Station, now: Situation) -> Action | None:
    active, on_bed = now.stock.active(role), now.stock.on_bed(role)
    if (station.unclamped or station.unpaired) and active:
        return GiveUp(active)
    if station.unpaired:
        question = AskOperator(Notice.of(Cause.UNPAIRED, role=role, seq=station.seq), for_this_tray=False)
        return None if now.stopping else now.parked(question)
    # Without a barcode its map is taken all the same, and given up. Otherwise the next tray would get that map.
    if station.unclamped and (station.taken or station.barcode):
        return now.clear(ReleaseTray(role, station, Outcome.NEEDS_A_LOOK))
    if station.taken and active:
        return None if now.fits(active) else GiveUp(active)
    if station.taken and on_bed:
        return now.clear(ReleaseTray(role, station, _outcome(on_bed, now)))
    if now.stopping or not now.line.alive or not (role in now.line.clamped or station.unclamped):
        return None
    # Only a barcode shows that a tray which was unclamped is back.
    tray = now.stock.find(station.barcode) if station.barcode else now.stock.waiting(role)
    if active and tray is not active:
        return GiveUp(active)
    if tray and not tray.finished:
        return (
            TakeTray(station, tray)
            if tray.role is role
            else now.clear(ReleaseTray(role, station, Outcome.NEEDS_A_LOOK))
        )
    assert now.rig.line is not None
    is_late = now.waited_s.get(role, 0.0) >= now.rig.line.map_wait_s
    return now.clear(ReleaseTray(role, station, Outcome.NO_MAP)) if is_late else None


def _outcome(tray: Tray, now: Situation) -> Outcome:
    if not now.fits(tray):
        return Outcome.NEEDS_A_LOOK
    if tray.state is TrayState.CANCELLED or tray.left:
        return Outcome.GIVEN_UP
    doubtful = tray.role is Role.TARGET and (tray.now.count(Grade.UNKNOWN) or now.stock.lost_waste)
    return Outcome.NEEDS_A_LOOK if doubtful else Outcome.FINISHED


def _preload(now: Situation) -> Action | None:
    if (stops := now.planned) is None:
        queued = (tray for tray in now.stock.queue if tray.role is Role.TARGET and tray.left)
        expected = next((tray for tray in queued if now.fits(tray)), None)
        return MakePlan(expected, preload=True) if expected else None
    if stops and stops[0].work is Work.PICK:
        return DoStop(stops[0], stops[1:]) if now.may_wait_after_taking(len(stops[0].cells)) else None
    return MoveAway(Posture.BESIDE_TARGET) if stops and now.posture is Posture.WORKING else None


def _why_waiting(role: Role, now: Situation) -> Notice:
    station, clamped = now.stock.stations[role], role in now.line.clamped
    if not now.line.alive:
        return Notice.of(Cause.NO_PLC)
    if clamped and station.has_tray:
        return Notice.of(Cause.AWAITING_MAP, role=role, tray=station.barcode)
    return Notice.of(Cause.BLOCKED if clamped else Cause.STARVED, role=role)
