"""A simulated Grbl board on a pseudo-terminal. It shares no code with the driver, so that each checks the other."""

from drivers.simulator.board import SimulatedBoard
from drivers.simulator.flavours import Flavour
from drivers.simulator.gantry import GripperEvent, Stretch
from drivers.simulator.mishaps import Mishap

__all__ = ["Flavour", "GripperEvent", "Mishap", "SimulatedBoard", "Stretch"]
