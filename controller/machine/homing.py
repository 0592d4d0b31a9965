"""Homing, on the board that was commissioned and on no other."""

from controller.ledger import Ledger
from drivers.board import Board


def home(board: Board, ledger: Ledger) -> None:
    board.home()
