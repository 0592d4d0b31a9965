"""The handshake with a line's PLC, whatever carries it: Modbus and HTTP are thin adapters over `Plc`."""

from controller.line.design_speed import design_per_hour
from controller.line.plc import Plc, open_plc
from controller.line.published import Published

__all__ = ["Plc", "Published", "design_per_hour", "open_plc"]
