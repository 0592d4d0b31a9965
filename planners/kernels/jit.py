"""How kernels are compiled."""

from collections.abc import Callable, Iterator
from hashlib import sha256
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

# An index that is known not to count from the end. That spares numba a test at every access.
unsigned = np.uint64
# Numba gives a literal 0 a type of its own, and would compile whatever a counter is passed to a second time.
ZERO = cast(int, np.int64(0))


def _sources(folder: Traversable) -> Iterator[bytes]:
    for entry in folder.iterdir():
        if entry.is_dir():
            yield from _sources(entry)
        elif entry.name.endswith(".py"):
            yield entry.read_bytes()


_VERSION = sha256(b"".join(sorted(_sources(files("planners"))))).hexdigest()[:8]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, so planning never holds up another thread."""
    # Numba files its cache by name and watches only the kernel's own source, not that of the steps compiled into it.
    function.__qualname__ += f"_{_VERSION}"
    try:
        return _compiled(function, nogil=True, cache=True)
    except RuntimeError:
        # Numba found nowhere to write its cache. Compiling at every start is slow, but it works.
        return _compiled(function, nogil=True)


def step(function: Function) -> Function:
    """Compile a function that only kernels may call. Leaving out Python's way in saves compile time."""
    return _compiled(function, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """A step without the cost of a call, which is high: every array is handed over as seven words or more."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


def merged(function: Function) -> Function:
    """A step that is compiled only as a part of its caller.

    Numba optimises a step anew with everything that it calls, so a small one above many large ones is slow to compile.
    """
    return _compiled(function, no_cpython_wrapper=True, inline="always")


def _compiled(function: Function, **options: Any) -> Function:
    # Without numba's runtime (_nrt) a function cannot allocate, and passes arrays without counting references.
    options |= {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, njit(**options)(function))
