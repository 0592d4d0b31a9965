"""What the plug sensors' readings mean, for a transfer and for the gripper that made it. Pure."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from controller.ledger import Stage
from controller.planning import Work
from controller.rig import Rig


class Readings(NamedTuple):
    """Whether a plug was seen, or None where there is no sensor."""

    before: bool | None = None  # above the cell for a gripper that closes, and in it for one that opens
    after: bool | None = None  # after the withdrawal


def outcome(work: Work, seen: Readings, *, tried_before: bool = False) -> Stage:
    """What became of a gripper's work at a stop. `tried_before` is for a pull."""
    if work is Work.PICK:
        return Stage.MISSED if seen.after is False else Stage.CARRYING
    if work is Work.PULL:
        missed = Stage.PULL_FAILED if tried_before else Stage.PULL_MISSED
        return missed if seen.after is False else Stage.PULLED
    delivered = seen.before is not False and not seen.after
    if work is Work.RETURN:
        return Stage.RETURNED if delivered else Stage.WRITTEN_OFF
    if work is Work.DISCARD:
        return Stage.DISCARDED if delivered else Stage.WASTE_LOST
    if delivered:
        return Stage.PLACED
    return Stage.DROPPED if seen.before is False else Stage.STUCK


MISSES = (Stage.MISSED, Stage.DROPPED, Stage.PULL_MISSED, Stage.WASTE_LOST)  # a stubborn plug counts once
_SUCCESSES = (Stage.PLACED, Stage.DISCARDED)


@dataclass(frozen=True)
class GripperHealth:
    misses: Mapping[int, int] = field(default_factory=dict)  # in a row, by gripper
    not_empty: frozenset[int] = frozenset()  # their sensors see a plug where there should be none

    def after(self, stages: Mapping[int, Stage]) -> "GripperHealth":
        misses = dict(self.misses)
        for number, stage in stages.items():
            misses[number] = 0 if stage in _SUCCESSES else misses.get(number, 0) + (stage in MISSES)
        return replace(self, misses=misses)

    def out_of_use(self, rig: Rig) -> frozenset[int]:
        return frozenset(number for number, count in self.misses.items() if count >= rig.sensor.misses_before_hold)

    def cannot_work(self, rig: Rig) -> bool:
        """Whether seedlings, or waste, have no gripper left."""
        return any(team and self.out_of_use(rig).issuperset(team) for team in (rig.planters, rig.pullers))
