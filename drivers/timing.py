"""How long motion takes. Corners are square, so every move runs from rest to rest."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from drivers.mechanics import Mechanics
from drivers.motion import Dwell, Grip, Motion, Position, Release, SwitchLifts, after

DWELL_STEP_S = 0.05  # the board counts a dwell in whole steps of this length


def move_s(
    dx_mm: ArrayLike, dy_mm: ArrayLike, dz_mm: ArrayLike, mechanics: Mechanics, speed_mm_s: float | None = None
) -> NDArray[np.float64]:
    """The seconds that straight moves take, for one move or whole arrays of them.

    The axes move in step, so the most limited one sets the pace of all. `cruise` is the time that the move would
    take at top speed throughout, and `effort` is its length over its acceleration.
    """
    spans = [np.abs(np.asarray(span, dtype=np.float64)) for span in (dx_mm, dy_mm, dz_mm)]
    cruise = np.sqrt(sum(span**2 for span in spans)) / (speed_mm_s or math.inf)
    effort = np.zeros_like(cruise)
    for span, axis in zip(spans, mechanics.axes, strict=True):
        cruise = np.maximum(cruise, span / axis.speed_mm_s)
        effort = np.maximum(effort, span / axis.accel_mm_s2)
    reaches_top_speed = cruise**2 > effort
    trapezoid = cruise + effort / np.where(reaches_top_speed, cruise, 1.0)
    return np.where(reaches_top_speed, trapezoid, 2 * np.sqrt(effort))


def dwell_s(asked_s: float) -> float:
    return math.ceil(round(asked_s / DWELL_STEP_S, 6)) * DWELL_STEP_S


def step_s(step: Motion, start: Position, mechanics: Mechanics) -> float:
    match step:
        case Grip(numbers):
            return dwell_s(max(mechanics.grippers[number].close_s for number in numbers))
        case Release(numbers):
            return dwell_s(max(mechanics.grippers[number].open_s for number in numbers))
        case Dwell(seconds):
            return dwell_s(seconds)
        case SwitchLifts():
            return 0.0
        case _:
            dx, dy, dz = (end - begin for begin, end in zip(start, after(step, start), strict=True))
            return float(move_s(dx, dy, dz, mechanics, step.speed_mm_s))


def program_s(steps: Iterable[Motion], start: Position, mechanics: Mechanics) -> float:
    total = 0.0
    for step in steps:
        total += step_s(step, start, mechanics)
        start = after(step, start)
    return total
