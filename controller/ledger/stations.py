"""What the rig remembers of a station that a PLC serves, so that a restart of either side loses nothing. Pure."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self


class Outcome(IntEnum):
    """How a tray leaves. The numbers are those that the PLC reads."""

    NONE = 0
    FINISHED = 1  # full, or used up
    NEEDS_A_LOOK = 2
    NO_MAP = 3
    GIVEN_UP = 4


@dataclass(frozen=True)
class Release:
    seq: int = 0
    outcome: Outcome = Outcome.NONE
    moved: int = 0
    left: int = 0  # holes, or seedlings
    in_doubt: int = 0


@dataclass(frozen=True)
class Station:
    seq: int = 0  # of the tray that the PLC announced last
    barcode: str = ""  # or empty, for the next in the queue
    was_clamped: bool = False
    unclamped: bool = False  # since then, and before the release: it may be another tray now
    taken: bool = False  # the ledger's tray on the bed is this one
    unpaired: bool = False  # it has no barcode, and came before the last was released: it may be that one, or any
    release: Release = Release()  # the latest

    @property
    def has_tray(self) -> bool:
        """One has been announced, and not yet released."""
        return self.seq not in (0, self.release.seq)

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        release = record["release"] | {"outcome": Outcome(record["release"]["outcome"])}
        fields: dict[str, Any] = record | {"release": Release(**release)}
        return cls(**fields)
