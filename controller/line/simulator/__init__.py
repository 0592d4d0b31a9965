"""A simulated line: a camera, a conveyor, and a PLC that speaks real Modbus. It shares no register with the server."""

from controller.line.simulator.conveyor import Event, LineTray, Mishap, Step
from controller.line.simulator.generated import generated_trays
from controller.line.simulator.line import SimulatedLine

__all__ = ["Event", "LineTray", "Mishap", "SimulatedLine", "Step", "generated_trays"]
