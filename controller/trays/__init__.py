"""Trays, their cells and their grades."""

from controller.trays.cell import Cell, row_name
from controller.trays.generated import generate
from controller.trays.tray import HOLE, Grade, GradeMap, Role, Tray, TrayState, Visit, checked_id

__all__ = [
    "HOLE",
    "Cell",
    "Grade",
    "GradeMap",
    "Role",
    "Tray",
    "TrayState",
    "Visit",
    "checked_id",
    "generate",
    "row_name",
]
