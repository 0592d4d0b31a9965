"""The choices that the command line, the rig file and the API share. Kept light, so that client commands start fast."""

from enum import StrEnum


class Planner(StrEnum):
    SWARM = "swarm"
    PSO = "pso"
    GA = "ga"
    FIXED = "fixed"
    GREEDY = "greedy"


class Objective(StrEnum):
    TIME = "time"
    DISTANCE = "distance"
    SHIFT = "shift"  # time, and what the seedlings that are left will cost to pick later


class Command(StrEnum):
    RESET = "reset"
    START = "start"
    HOLD = "hold"
    UNHOLD = "unhold"
    STOP = "stop"
    ABORT = "abort"
    CLEAR = "clear"


class State(StrEnum):
    """PackML's names, and `setup` for while the integrator moves the head by hand."""

    STOPPED = "stopped"
    RESETTING = "resetting"
    IDLE = "idle"
    EXECUTE = "execute"
    SUSPENDED = "suspended"  # in a line: waiting for it, and going on by itself
    HOLDING = "holding"
    HELD = "held"
    STOPPING = "stopping"
    ABORTED = "aborted"
    SETUP = "setup"


MOVING = (State.RESETTING, State.EXECUTE, State.HOLDING, State.STOPPING, State.SETUP)
