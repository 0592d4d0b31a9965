"""What to do next, given the ledger, the plan and the sensors. Pure."""

from controller.ledger import Stage, Transfer
from controller.machine.filling import line, routes
from controller.machine.filling.actions import Action, AskOperator, DoStop, End, MakePlan, Retire
from controller.machine.filling.situation import Situation
from controller.machine.notices import Cause, Notice
from controller.planning import Stop, Work
from controller.trays import Cell, Role, Tray, TrayState


def next_action(now: Situation) -> Action:
    """The first of these that has something to do decides. So nothing waits for a person with a seedling in hand."""
    return _deliver(now) or _close_trays(now) or _end(now) or _ask(now) or _fill(now) or line.wait(now)


def intents(stop: Stop, rest: tuple[Stop, ...], now: Situation) -> list[Transfer]:
    """What the ledger must have on disk before the head sets out for a stop. Putting a load away needs nothing."""
    stock, route = now.stock, now.route
    if stop.work in (Work.RETURN, Work.DISCARD):
        return []
    assert route is not None
    trips = stock.target.trips if stock.target and not route.preload else 0
    trip = max((each.trip for each in stock.hand.values() if each.pick is not None), default=max(trips, 1))
    if stop.work is Work.PULL:
        return [Transfer(number, Stage.PULLING, route.target, cell, trip=trip) for number, cell in stop.cells.items()]
    if stop.work is Work.PLACE:
        held = ((stock.hand[number], cell) for number, cell in stop.cells.items())
        return [
            Transfer(it.gripper, Stage.PLACING, route.target, cell, it.supply, it.pick, it.trip) for it, cell in held
        ]
    assert stock.supply is not None
    holes = routes.next_holes(rest)
    return [
        Transfer(number, Stage.PICKING, route.target, holes[number], stock.supply.key, cell, trips + 1)
        for number, cell in stop.cells.items()
    ]


def is_still_wanted(stop: Stop, now: Situation) -> bool:
    """Asked on the way to a stop, and again before the grippers work."""
    stock = now.stock
    if stop.work in (Work.RETURN, Work.DISCARD):
        return True
    if stop.work is Work.PICK and now.stopping:
        return False
    if stop.work is Work.PULL and not stock.seedlings_in_hand and (now.stopping or not stock.active(Role.TARGET)):
        return False
    if stop.work is Work.PLACE and stock.target and any(_has_plug(stock.target, at, now) for at in stop.cells.values()):
        return False
    return all(stock.allows(stock.hand[number]) for number in stop.grippers)


def _deliver(now: Situation) -> Action | None:
    """See to what is in hand."""
    stock, route, target = now.stock, now.current_route, now.active(Role.TARGET)
    if not stock.hand:
        return None
    if now.disk_failed or stock.has_wrong_tray:
        return _put_away(now)  # a planting that is not on record could be made twice
    stops = now.planned
    if stops is None and target and target.left:
        return MakePlan(target)
    if route:
        if stops is None or now.picks_no_more or _overfills_bin(routes.first_trip(stops, stock.hand), now):
            stops = routes.deliveries(route.stops, stock.hand)
        if stops and not route.preload:
            return _put_away(now) if _overfills_bin(stops[:1], now) else DoStop(stops[0], stops[1:])
    for_next_tray = now.preloads and not (target and target.left) and now.may_wait_after_taking(0)
    return None if for_next_tray and not now.picks_no_more and not stock.waste_in_hand else _put_away(now)


def _has_plug(target: Tray, cell: Cell, now: Situation) -> bool:
    return target.now[cell] in now.rig.pulled_grades and cell not in target.cleared


def _put_away(now: Situation) -> Action:
    return DoStop(routes.putting_away(now.rig, now.stock), None)


def _close_trays(now: Situation) -> Action | None:
    if now.disk_failed:
        return None
    supply, target = now.stock.active(Role.SUPPLY), now.stock.active(Role.TARGET)
    if supply and not supply.left and not now.stock.seedlings_in_hand:
        return Retire(Role.SUPPLY)
    if target and not target.left:
        return now.clear(Retire(Role.TARGET))
    return line.handshake(now)


def _end(now: Situation) -> Action | None:
    target = now.stock.target
    if now.stopping:
        return now.parked(End(Notice.of(Cause.STOPPED)))
    if now.unanswered and now.stock.active(Role.TARGET):
        return End(Notice.of(Cause.READY))
    if now.rig.is_served(Role.TARGET) or now.health.not_empty or target is None or not target.finished:
        return None
    given_up = Cause.WRONG_TRAY if target.wrong_tray else Cause.TRAY_GIVEN_UP
    return now.parked(End(Notice.of(Cause.TRAY_DONE if target.state is TrayState.DONE else given_up, tray=target.id)))


def _ask(now: Situation) -> Action | None:
    health, stock = now.health, now.stock
    if health.not_empty:
        grippers = ", ".join(map(str, sorted(health.not_empty)))
        return now.parked(AskOperator(Notice.of(Cause.GRIPPER_NOT_EMPTY, grippers=grippers), for_this_tray=False))
    # Someone who sees an empty supply tray will reach in, so the rig must not be one that may move at any moment.
    by_hand = not now.rig.is_served(Role.SUPPLY) and (stock.supply or now.active(Role.TARGET))
    if by_hand and not stock.active(Role.SUPPLY):
        return _hold(now, Notice.of(Cause.SUPPLY_CHANGE))
    if health.cannot_work(now.rig):
        return _hold(now, Notice.of(Cause.MISSES, count=now.rig.sensor.misses_before_hold))
    return None


def _fill(now: Situation) -> Action | None:
    target, stops = now.active(Role.TARGET), now.planned
    if not (target and now.active(Role.SUPPLY)):
        return None
    if stops is None:
        return MakePlan(target)
    if not stops:
        return _hold(now, Notice.of(Cause.OUT_OF_REACH))
    if _overfills_bin(routes.first_trip(stops, {}), now):
        return _hold(now, Notice.of(Cause.BIN_FULL, count=now.stock.waste))
    return DoStop(stops[0], stops[1:])


def _hold(now: Situation, cause: Notice) -> Action:
    return now.parked(AskOperator(cause, for_this_tray=not now.rig.is_served(Role.TARGET)))


def _overfills_bin(stops: tuple[Stop, ...], now: Situation) -> bool:
    pulls, stock = sum(len(stop.cells) for stop in stops if stop.work is Work.PULL), now.stock
    capacity = now.rig.waste.capacity if now.rig.waste else None
    return bool(capacity and pulls and stock.waste and stock.waste + len(stock.waste_in_hand) + pulls > capacity)
