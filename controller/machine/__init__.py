"""The state machine, and the thread that moves the rig.

`Monitor` holds the state. Operators reach it through `Machine`, the worker through `Jobs`, a PLC through `Handshake`.
"""

from controller.machine.handshake import Handshake
from controller.machine.jobs import Jobs
from controller.machine.machine import Machine
from controller.machine.monitor import Monitor
from controller.machine.snapshot import Snapshot
from controller.machine.worker import Worker

__all__ = ["Handshake", "Jobs", "Machine", "Monitor", "Snapshot", "Worker"]
