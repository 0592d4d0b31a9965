"""What the machine announces. Listeners run on another thread, so that logging and history never delay the rig."""

from collections.abc import Callable
from dataclasses import dataclass

from controller.ledger import Transfer
from controller.machine.states import Mode
from controller.planning import Plan
from controller.trays import Tray


@dataclass(frozen=True)
class Entered:
    mode: Mode


@dataclass(frozen=True)
class Faulted:
    kind: str
    cause: str
    tray: str | None = None  # the target that was being filled


@dataclass(frozen=True)
class Planned:
    target: str
    supply: str
    plan: Plan


@dataclass(frozen=True)
class Transferred:
    """A transfer has its outcome, whichever that is."""

    transfer: Transfer


@dataclass(frozen=True)
class Finished:
    tray: Tray


Event = Entered | Faulted | Planned | Transferred | Finished
Announce = Callable[[Event], None]
