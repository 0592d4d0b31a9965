"""Parts of a plan, and the stops that no plan has. Pure."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import takewhile

from controller.ledger import Stock
from controller.planning import Stop, Work
from controller.rig import Rig
from controller.trays import Cell, Role
from drivers.motion import Point


def next_holes(stops: Iterable[Stop]) -> dict[int, Cell]:
    """By gripper, the first hole that it plants."""
    holes: dict[int, Cell] = {}
    for stop in stops:
        if stop.work is Work.PLACE:
            holes = {**stop.cells, **holes}
    return holes


def first_trip(stops: Sequence[Stop], loaded: Collection[int]) -> tuple[Stop, ...]:
    """Until every gripper is empty."""
    loaded = set(loaded)
    for count, stop in enumerate(stops, start=1):
        loaded = loaded.union(stop.cells) if stop.work.closes else loaded.difference(stop.cells)
        if not loaded:
            return tuple(stops[:count])
    return tuple(stops)


def deliveries(stops: Sequence[Stop], loaded: Collection[int]) -> tuple[Stop, ...]:
    """Only what empties the grippers: no pick, and no pull but of a hole that a seedling in hand goes into."""
    loaded = set(loaded)
    first_work = {number: stop for stop in reversed(stops) for number in stop.cells if number in loaded}
    holes = {stop.cells[number] for number, stop in first_work.items() if stop.work is Work.PLACE}
    kept = []
    for stop in stops:
        if stop.work.closes:
            cells = {number: cell for number, cell in stop.cells.items() if stop.work is Work.PULL and cell in holes}
            loaded.update(cells)
        else:
            cells = {number: cell for number, cell in stop.cells.items() if number in loaded}
            loaded.difference_update(cells)
        if cells:
            kept.append(replace(stop, cells=cells))
    return tuple(kept)


def preloading(stops: Sequence[Stop]) -> tuple[Stop, ...]:
    """The picks before the first planting, and then the plantings, which say what each seedling is meant for.

    A gripper that would first have a plug to pull stays free for it.
    """
    before = list(takewhile(lambda stop: stop.work is not Work.PLACE, stops))
    pullers = {number for stop in before if stop.work is Work.PULL for number in stop.cells}
    picks = (
        replace(stop, cells={number: cell for number, cell in stop.cells.items() if number not in pullers})
        for stop in before
        if stop.work is Work.PICK
    )
    return (*(stop for stop in picks if stop.cells), *(stop for stop in stops if stop.work is Work.PLACE))


def putting_away(rig: Rig, stock: Stock) -> Stop:
    """One gripper's waste goes down the chute, or else its seedling goes back to the cell that it came from."""
    for number, cell in stock.waste_in_hand.items():
        assert rig.waste is not None
        place = rig.head_over_chute([number], rig.head_over(Point(*rig.waste.centre_mm), number))
        assert place is not None
        return Stop(Work.DISCARD, place, {number: cell})
    assert stock.supply is not None
    number, cell = min(stock.seedlings_in_hand.items())
    return Stop(
        Work.RETURN, rig.head_over(rig.grid(stock.supply.now, Role.SUPPLY).centre(cell), number), {number: cell}
    )
