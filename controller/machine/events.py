"""What the machine announces. Listeners run on another thread, so that logging and history never delay the rig."""

from collections.abc import Callable
from dataclasses import dataclass

from controller.ledger import Release, Transfer
from controller.machine.states import Mode
from controller.planning import Plan
from controller.trays import Role, Tray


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


@dataclass(frozen=True)
class Released:
    """The line may take a tray away."""

    role: Role
    barcode: str
    release: Release


Event = Entered | Faulted | Planned | Transferred | Finished | Released
Announce = Callable[[Event], None]
