"""What every long stage shares. It lives here because every package needs it."""

import contextlib
import ctypes
import os
import sys
from collections.abc import Callable, Iterator

from threadpoolctl import threadpool_limits

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, the steps of it that are done, and their total."""


def no_progress(stage: str, done: int, total: int) -> None:
    """The progress of a caller who wants none."""


def core_count() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def blas_on_one_thread() -> Iterator[None]:
    """For work on many small matrices, or on threads of our own. Also a decorator.

    NumPy and SciPy each bring a BLAS, whose threads spin while the other works. With one thread
    the work is quicker, and its last digits do not depend on the number of cores.
    """
    with threadpool_limits(1, "blas"):
        yield


def hand_back_memory() -> None:
    """Return freed memory to the system. Linux's C library keeps it, yet gives large arrays new."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
