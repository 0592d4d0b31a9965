"""One `execute`. `decision` says what to do next, and `loop` does it."""

from controller.machine.filling.loop import Filling

__all__ = ["Filling"]
