"""What every long stage shares. It lives here because every package needs it."""

import os
from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, the steps of it that are done, and their total."""


def no_progress(stage: str, done: int, total: int) -> None:
    """The progress of a caller who wants none."""


def core_count() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
