"""What a whole command costs, as a user would time it."""

import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from typing import NamedTuple

FIRST_RELEASE = "9b51f4bbca0c7deb684eb8b5e8e0a2a07425c142"


class Cost(NamedTuple):
    seconds: float
    peak_gb: float
    cpu_seconds: float = 0.0

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.cpu_seconds:.1f} CPU s, {self.peak_gb:.2f} GB"


def cost(*arguments: object, source: Path | None = None) -> Cost:
    """Run ``heliocal`` with these arguments, from this tree or from another ``source``."""
    return cost_of_python("-m", "heliocal", *arguments, source=source)


def cost_of_python(*arguments: object, source: Path | None = None) -> Cost:
    """Run Python in a process of its own, with the packages of ``source`` before any installed."""
    environment = os.environ | {"PYTHONPATH": str(source)} if source else None
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=source, env=environment) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"This failed: {' '.join(command)}")
    per_gb = 1e9 if sys.platform == "darwin" else 1e9 / 1024
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Cost(time.perf_counter() - start, usage.ru_maxrss / per_gb, cpu_seconds)


def first_release(folder: Path) -> Path:
    """The source of 0.1.0, taken from git's history into a folder."""
    archive = folder / "first_release.tar"
    repository = Path(__file__).parents[1]
    subprocess.run(["git", "archive", "-o", archive, FIRST_RELEASE], cwd=repository, check=True)
    with tarfile.open(archive) as files:
        files.extractall(folder / "first_release", filter="data")
    return folder / "first_release"
