"""What a gripper does with one seedling or one pulled plug, and what each stage of that means for the cells. Pure."""

from dataclasses import dataclass, replace
from enum import StrEnum

from controller.trays import Cell, Grade, Tray, Visit


class Stage(StrEnum):
    # A seedling. `picking` and `placing` are intents, written before the motion that they announce.
    PICKING = "picking"  # the gripper may close on the supply cell
    CARRYING = "carrying"
    PLACING = "placing"  # it may be let go at the hole
    PLACED = "placed"
    RETURNED = "returned"  # to its supply cell
    ABANDONED = "abandoned"  # called off before the gripper closed; a pull can end so too
    MISSED = "missed"  # the sensor saw no plug after the lift
    DROPPED = "dropped"  # the sensor saw no plug before the release
    STUCK = "stuck"  # the sensor still saw a plug after the withdrawal
    WRITTEN_OFF = "written_off"  # cut short before it was on its way to a hole
    IN_DOUBT = "in_doubt"  # cut short while placing
    # A plug that is pulled. `pulling` is an intent.
    PULLING = "pulling"
    PULLED = "pulled"  # and in the gripper
    DISCARDED = "discarded"
    PULL_MISSED = "pull_missed"  # it is tried once more
    PULL_FAILED = "pull_failed"
    PULL_IN_DOUBT = "pull_in_doubt"  # cut short while pulling
    WASTE_LOST = "waste_lost"  # it was not seen to go down the chute


# The recovery decision: the outcome of a transfer that a fault or a crash ended at this stage. No other is open.
CUT_SHORT = {
    Stage.PICKING: Stage.WRITTEN_OFF,
    Stage.CARRYING: Stage.WRITTEN_OFF,
    Stage.PLACING: Stage.IN_DOUBT,
    Stage.PULLING: Stage.PULL_IN_DOUBT,
    Stage.PULLED: Stage.WASTE_LOST,
}

# The grade that a stage gives to the supply cell. Let go during the lift, a seedling falls back into it.
_PICK_GRADES = {
    Stage.CARRYING: Grade.EMPTY,
    Stage.RETURNED: Grade.GOOD,
    Stage.MISSED: Grade.UNKNOWN,
    Stage.STUCK: Grade.UNKNOWN,  # a sensor that is stuck on has never proved the pick
    Stage.WRITTEN_OFF: Grade.UNKNOWN,
    Stage.IN_DOUBT: Grade.UNKNOWN,
}
_PLACE_GRADES = {Stage.PLACED: Grade.GOOD, Stage.PULLED: Grade.EMPTY, Stage.PULL_FAILED: Grade.UNKNOWN}
_DOUBTFUL = (Stage.DROPPED, Stage.STUCK, Stage.IN_DOUBT, Stage.PULL_IN_DOUBT)


@dataclass(frozen=True)
class Transfer:
    gripper: int
    stage: Stage
    target: Visit
    place: Cell  # until `placing`, only the hole that is planned. For a pull, the cell that is pulled
    supply: Visit | None = None  # None for a pull, as `pick` is
    pick: Cell | None = None
    trip: int = 1

    @property
    def is_open(self) -> bool:
        return self.stage in CUT_SHORT


def supply_after(supply: Tray, transfer: Transfer, before: Stage | None) -> Tray:
    if transfer.pick is None or (grade := _PICK_GRADES.get(transfer.stage)) is None:
        return supply
    taken = (before, transfer.stage) == (Stage.PICKING, Stage.CARRYING)
    moved = supply.moved + taken - (transfer.stage is Stage.RETURNED)
    return replace(supply, now=supply.now.regraded(transfer.pick, grade), moved=moved)


def target_after(target: Tray, transfer: Transfer) -> Tray:
    if transfer.stage in _DOUBTFUL:
        return target.doubting(transfer.place)
    if (grade := _PLACE_GRADES.get(transfer.stage)) is None:
        return target
    target = replace(target, now=target.now.regraded(transfer.place, grade))
    if transfer.stage is Stage.PLACED:
        return replace(target, moved=target.moved + 1, trips=max(target.trips, transfer.trip))
    if transfer.stage is Stage.PULLED:
        return replace(target, pulled=target.pulled + 1, cleared=target.cleared | {transfer.place})
    return target
