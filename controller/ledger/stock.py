"""The trays on the bed and in the queue, and what the grippers hold. Pure."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from controller.ledger.stations import Station
from controller.ledger.transfers import Stage, Transfer, supply_after, target_after
from controller.trays import HOLE, Cell, Grade, Role, Tray, TrayState


@dataclass(frozen=True)
class Stock:
    """A moment's view. `target` and `supply` are the trays last put on the bed, and stay here once finished."""

    target: Tray | None = None
    supply: Tray | None = None
    queue: tuple[Tray, ...] = ()
    hand: Mapping[int, Transfer] = field(default_factory=dict)  # the open transfers, by gripper
    waste: int = 0  # plugs in the bin
    stations: Mapping[Role, Station] = field(default_factory=lambda: dict.fromkeys(Role, Station()))
    lost_waste: bool = False  # a pulled plug may have fallen, and nobody has looked or taken the target away
    edits: int = 0  # counts the changes to the bed that a plan could not foresee

    def on_bed(self, role: Role) -> Tray | None:
        return self.target if role is Role.TARGET else self.supply

    def active(self, role: Role) -> Tray | None:
        tray = self.on_bed(role)
        return tray if tray and tray.state is TrayState.ACTIVE else None

    def waiting(self, role: Role) -> Tray | None:
        return next((tray for tray in self.queue if tray.role is role), None)

    def upcoming(self, role: Role) -> Tray | None:
        """An unfinished tray comes first."""
        return self.active(role) or self.waiting(role)

    def find(self, tray_id: str) -> Tray | None:
        """The latest visit that is queued or on the bed."""
        visits = (tray for tray in (self.target, self.supply, *self.queue) if tray and tray.id == tray_id)
        return max(visits, key=lambda tray: tray.visit, default=None)

    @property
    def seedlings_in_hand(self) -> dict[int, Cell]:
        """By gripper, the supply cell that each came from."""
        return {
            number: each.pick
            for number, each in self.hand.items()
            if each.pick is not None and each.stage is not Stage.PICKING
        }

    @property
    def waste_in_hand(self) -> dict[int, Cell]:
        return {number: each.place for number, each in self.hand.items() if each.stage is Stage.PULLED}

    @property
    def has_wrong_tray(self) -> bool:
        return any(tray and tray.wrong_tray for tray in (self.target, self.supply))

    def allows(self, intent: Transfer) -> bool:
        """Whether a gripper may work as intended. This is what rules out a double planting."""
        if intent.stage is Stage.PICKING:
            supply = self.active(Role.SUPPLY)
            wanted = any(tray and tray.key == intent.target for tray in (self.active(Role.TARGET), *self.queue))
            return bool(wanted and supply and intent.pick is not None and supply.now[intent.pick] is Grade.GOOD)
        target = self.target
        if target is None or target.key != intent.target or self.has_wrong_tray:
            return False
        others = (each for each in self.hand.values() if each.gripper != intent.gripper)
        taken = any(each.stage in (Stage.PLACING, Stage.PULLING) and each.place == intent.place for each in others)
        return target.now[intent.place] in HOLE and not taken

    def is_moving(self, tray: Tray, cell: Cell) -> bool:
        """Whether a transfer under way will decide this cell's grade."""
        return any(
            (tray.key, cell) in ((each.supply, each.pick), (each.target, each.place))
            for each in self.hand.values()
            if each.stage is not Stage.PULLED
        )

    def is_on_bed(self, tray: Tray) -> bool:
        there = self.on_bed(tray.role)
        return there is not None and there.key == tray.key

    def with_on_bed(self, role: Role, tray: Tray | None) -> "Stock":
        stock = replace(self, target=tray) if role is Role.TARGET else replace(self, supply=tray)
        return replace(stock, edits=self.edits + 1)

    def with_station(self, role: Role, station: Station) -> "Stock":
        return replace(self, stations={**self.stations, role: station})

    def having(self, tray: Tray) -> "Stock":
        """With a newer version of a tray, which moves to where its state says that it belongs."""
        if tray.state is TrayState.QUEUED:
            return replace(self, queue=tuple(tray if other.id == tray.id else other for other in self.queue))
        stock = replace(self, queue=tuple(other for other in self.queue if other.key != tray.key))
        return stock.with_on_bed(tray.role, tray) if tray.state is TrayState.ACTIVE or self.is_on_bed(tray) else stock

    def at(self, transfer: Transfer) -> "Stock":
        """Once a transfer has reached its stage."""
        hand = dict(self.hand)
        before = hand.pop(transfer.gripper, None)
        target = self.target and target_after(self.target, transfer)
        if target and transfer.stage is Stage.PLACED and self.supply and self.supply.wrong_tray:
            target = target.doubting(transfer.place)
        return replace(
            self,
            target=target,
            supply=self.supply and supply_after(self.supply, transfer, before.stage if before else None),
            hand=hand | {transfer.gripper: transfer} if transfer.is_open else hand,
            waste=self.waste + (transfer.stage in (Stage.DISCARDED, Stage.WASTE_LOST)),
            lost_waste=self.lost_waste or transfer.stage in (Stage.WASTE_LOST, Stage.PULL_IN_DOUBT),
        )


def corrected(tray: Tray, cell: Cell, grade: Grade, *, on_bed: bool) -> Tray:
    """With what the operator saw in a cell. A hole reopens a target that is done and still on the bed.

    Said of a hole that the rig has lost track of, `empty` means that nothing is in it, so it needs no pull.
    """
    was_lost = cell in tray.in_doubt or (tray.now[cell] is Grade.UNKNOWN and tray.as_graded[cell] in HOLE)
    is_clear = grade is Grade.EMPTY and (was_lost or cell in tray.cleared)
    reopens = on_bed and tray.role is Role.TARGET and tray.state is TrayState.DONE and grade in HOLE
    return replace(
        tray,
        now=tray.now.regraded(cell, grade),
        in_doubt=tuple(doubt for doubt in tray.in_doubt if doubt != cell),
        cleared=tray.cleared | {cell} if is_clear else tray.cleared - {cell},
        state=TrayState.ACTIVE if reopens else tray.state,
    )
