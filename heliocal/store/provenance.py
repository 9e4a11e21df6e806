"""What ``run.json`` says of each stage: enough to repeat it."""

import hashlib
import platform
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

import pydantic

import heliocal

_LIBRARIES = ("numpy", "pandas", "scipy", "numba", "pykrige", "rasterio", "pyproj")


class Input(pydantic.BaseModel):
    path: str
    bytes: int
    sha256: str

    @classmethod
    def of(cls, path: Path) -> "Input":
        with path.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
        near = path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
        printable = str(near).encode(errors="replace").decode()
        return cls(path=printable, bytes=path.stat().st_size, sha256=digest)


class Stage(pydantic.BaseModel):
    """One finished stage."""

    settings: dict[str, Any] = {}
    """Those that differ from the defaults."""
    inputs: list[Input] = []
    notes: list[str] = []
    """How the inputs were understood."""
    warnings: list[str] = []
    files: list[str] = []
    """What it wrote, from the result folder."""


def checksums(paths: Iterable[Path]) -> list[Input]:
    return [Input.of(path) for path in dict.fromkeys(paths) if path.is_file()]


def versions() -> dict[str, str]:
    own = {"heliocal": heliocal.__version__, "python": platform.python_version()}
    return own | {name: metadata.version(name) for name in _LIBRARIES}
