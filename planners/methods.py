"""The one way in: check the request, then load and run the method."""

from dataclasses import dataclass
from importlib import import_module
from numbers import Integral, Real
from typing import Any

from planners.problem import Problem, Tour


@dataclass(frozen=True)
class _Number:
    default: float
    low: float
    high: float

    def checked(self, name: str, value: Any) -> float:
        whole = isinstance(self.default, int)
        fits = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
        if fits and self.low <= value <= self.high:
            return type(self.default)(value)
        kind = "a whole number" if whole else "a number"
        raise ValueError(f"{name} must be {kind} from {self.low} to {self.high}, not {value!r}.")


@dataclass(frozen=True)
class _Choice:
    default: str
    other: str

    def checked(self, name: str, value: object) -> str:
        if isinstance(value, str) and value in (self.default, self.other):
            return value
        raise ValueError(f"{name} must be {self.default!r} or {self.other!r}, not {value!r}.")


# Each has `solve(problem, seed, **settings) -> Tour`.
_MODULES = {"swarm": "search.swarm", "pso": "paper.pso", "ga": "paper.ga", "fixed": "paper.fixed", "greedy": "greedy"}

_SETTINGS: dict[str, dict[str, _Number | _Choice]] = {
    "swarm": {"effort": _Number(1.0, 0, 10_000)},
    "pso": {
        "particles": _Number(100, 1, 10_000),
        "iterations": _Number(100, 0, 100_000),
        "c1": _Number(0.3, 0, 4),
        "c2": _Number(0.3, 0, 4),
        "inertia_start": _Number(0.9, 0, 1),
        "inertia_end": _Number(0.4, 0, 1),
    },
    "ga": {
        "population": _Number(100, 2, 10_000),
        "generations": _Number(100, 0, 100_000),
        "selection": _Number(0.9, 0, 1),
        "crossover": _Number(0.9, 0, 1),
        "mutation": _Number(0.045, 0, 1),
    },
    "fixed": {"scan": _Choice("columns", "rows")},
    "greedy": {},
}

METHODS = tuple(_SETTINGS)


def plan(problem: Problem, method: str = "swarm", seed: int = 0, **settings: object) -> Tour:
    """Plan a tour. The same problem, method, seed and settings always give the same one."""
    if not isinstance(problem, Problem):
        raise ValueError(f"problem must come from Problem.from_points, not be a {type(problem).__name__}.")
    if not isinstance(seed, Integral):
        raise ValueError(f"seed must be a whole number, not {seed!r}.")
    checked = _checked(method, settings)
    if problem.moves == 0:
        return Tour((), (), float(problem.empty[-1, -1]))
    tour: Tour = import_module(f"planners.{_MODULES[method]}").solve(problem, int(seed), **checked)
    return tour


def warm_up(method: str) -> None:
    """Compile what the method needs, or load it from numba's cache, so that its first plan is as fast as any."""
    # The smallest problems take a path of their own.
    for holes in (2, 8):
        plan(Problem.from_points([(0, y) for y in range(16)], [(1, y) for y in range(holes)], (0, 0)), method)


def _checked(method: str, settings: dict[str, object]) -> dict[str, object]:
    if method not in METHODS:
        raise ValueError(f"{method!r} is not a planning method. Choose from {', '.join(METHODS)}.")
    known = _SETTINGS[method]
    for name in settings:
        if name not in known:
            raise ValueError(f"{method} has no setting {name!r}. It takes {', '.join(known) or 'none'}.")
    return {name: rule.checked(name, settings.get(name, rule.default)) for name, rule in known.items()}
