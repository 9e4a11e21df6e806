"""What a whole command costs, as a user would time it."""

import os
import subprocess
import sys
import time
from typing import NamedTuple


class Cost(NamedTuple):
    seconds: float
    peak_gb: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.peak_gb:.2f} GB"


def cost(*arguments: object) -> Cost:
    """Run ``heliocal`` with these arguments, in a process of its own."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "heliocal", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"This failed: {' '.join(command)}")
    per_gb = 1e9 if sys.platform == "darwin" else 1e9 / 1024
    return Cost(time.perf_counter() - start, usage.ru_maxrss / per_gb)
