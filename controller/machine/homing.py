"""Homing, on the board that was commissioned and on no other.

A board that has lost its settings moves every distance wrongly, and nothing in its protocol shows that. So the ledger
remembers those settings from the first homing.
"""

from typing import NamedTuple

from controller.ledger import Ledger
from drivers.board import Board
from drivers.faults import NotReady

# Names of the ledger's records
IDENTITY = "board identity"
STOP_CONTACT = "emergency stop contact"  # the input that it reached when set-up tested it
HOMING_ORDER = "homing order confirmed"  # by the integrator, for a board that cannot tell it


class BoardChanged(NotReady):
    kind = "board_changed"


class Change(NamedTuple):
    key: str
    remembered: str
    actual: str  # empty if this board has no such setting


def changes(identity: dict[str, str] | None, board: Board) -> list[Change]:
    """How a connected board differs from a remembered identity."""
    actual = board.identity
    if not (identity and actual):
        return []
    return [Change(key, value, actual.get(key, "")) for key, value in identity.items() if actual.get(key) != value]


def home(board: Board, ledger: Ledger) -> None:
    remembered = ledger.record(IDENTITY)
    if changed := changes(remembered, board):
        key, was, now = changed[0]
        more = f", and {len(changed) - 1} more differ" if changed[1:] else ""
        raise BoardChanged(
            f'The board is not as it was commissioned: {key} ({board.meaning(key)}) is "{now}" and was "{was}"{more}.',
            "Restore or accept the board's settings on the set-up screen.",
        )
    board.home()
    if remembered is None:
        accept(board, ledger)


def accept(board: Board, ledger: Ledger) -> None:
    """From now on, the board is right as it is."""
    ledger.remember(IDENTITY, dict(board.identity))


def restore(board: Board, ledger: Ledger) -> None:
    board.write_settings({change.key: change.remembered for change in changes(ledger.record(IDENTITY), board)})
