"""What every long stage shares. It lives here because every package needs it."""

import ctypes
import os
import sys
from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, the steps of it that are done, and their total."""


def no_progress(stage: str, done: int, total: int) -> None:
    """The progress of a caller who wants none."""


def core_count() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def hand_back_memory() -> None:
    """Return freed memory to the system. Linux's C library keeps it, yet gives large arrays new."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
