"""Where each seedling is, on disk before anyone relies on it."""

from controller.ledger.archive import Archive
from controller.ledger.ledger import Ledger
from controller.ledger.queue import LONGEST_QUEUE
from controller.ledger.stations import Outcome, Release, Station
from controller.ledger.stock import Stock
from controller.ledger.transfers import Stage, Transfer
from controller.ledger.visits import Admission

__all__ = [
    "LONGEST_QUEUE",
    "Admission",
    "Archive",
    "Ledger",
    "Outcome",
    "Release",
    "Stage",
    "Station",
    "Stock",
    "Transfer",
]
