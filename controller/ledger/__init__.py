"""Where each seedling is, on disk before anyone relies on it."""

from controller.ledger.archive import Archive
from controller.ledger.ledger import LONGEST_QUEUE, Ledger
from controller.ledger.stock import Stage, Stock, Transfer

__all__ = ["LONGEST_QUEUE", "Archive", "Ledger", "Stage", "Stock", "Transfer"]
