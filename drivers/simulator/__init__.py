"""A simulated Grbl board on a pseudo-terminal. It shares no code with the driver, so that each checks the other."""

from drivers.simulator.board import SimulatedBoard
from drivers.simulator.flavours import Flavour
from drivers.simulator.gantry import Stretch
from drivers.simulator.head import GripperEvent, LiftEvent, Tip
from drivers.simulator.mishaps import Mishap

__all__ = ["Flavour", "GripperEvent", "LiftEvent", "Mishap", "SimulatedBoard", "Stretch", "Tip"]
