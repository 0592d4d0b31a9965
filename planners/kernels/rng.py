"""Random numbers for kernels: SplitMix64, whose whole state is one word that belongs to the call.

Numba's own generator is global to a thread, and numpy's costs more to hand to a kernel than a small plan takes.
"""

import numpy as np

from planners.kernels.arrays import Ints, Random
from planners.kernels.jit import inline

_STRIDE = np.uint64(0x9E3779B97F4A7C15)


def seeded(seed: int) -> Random:
    return np.array([seed % 2**64], dtype=np.uint64)


@inline
def _mixed(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def reserve(random: Random, draws: int) -> np.uint64:
    """Set aside a run of draws for `uniform_pair`. They do not depend on each other, so a loop over them vectorises."""
    run: np.uint64 = random[0]
    random[0] = run + np.uint64(draws) * _STRIDE
    return run


@inline
def uniform_pair(run: np.uint64, draw: int) -> tuple[float, float]:
    """Two numbers in [0, 1)."""
    bits = _mixed(run + np.uint64(draw + 1) * _STRIDE)
    return float(np.int64(bits >> np.uint64(32))) * 2.0**-32, float(np.int64(bits & np.uint64(0xFFFFFFFF))) * 2.0**-32


@inline
def uniform(random: Random) -> float:
    """A number in [0, 1)."""
    return uniform_pair(reserve(random, 1), 0)[0]


@inline
def below(random: Random, limit: int) -> int:
    """A whole number in [0, limit)."""
    return int(np.int64(_mixed(reserve(random, 1) + _STRIDE) >> np.uint64(33)) * limit >> 31)


@inline
def sample(random: Random, pool: Ints, chosen: Ints) -> None:
    """Fill `chosen` with distinct values of the pool, in random order. The pool is left in another order."""
    for i in range(len(chosen)):
        j = i + below(random, len(pool) - i)
        pool[i], pool[j] = pool[j], pool[i]
        chosen[i] = pool[i]
