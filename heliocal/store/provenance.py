"""What ``run.json`` says of each stage: enough to repeat it."""

import hashlib
import json
import platform
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import Any

import pydantic

import heliocal
from calib.calibration import FORMAT_VERSION, require_known_format
from heliocal.store.safe_files import writing_to
from sunsky.errors import InputError
from sunsky.replacement import is_half_replaced

RUN = "run.json"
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
    marks: dict[str, str] = {}
    """The size and CRC-32 of each file as written, by which an edit is noticed."""


Stages = dict[str, Stage]


def read_stages(folder: Path) -> Stages:
    """The finished stages of a folder; none if heliocal has not written there."""
    if is_half_replaced(folder):
        with writing_to(folder):  # taking the lock puts the earlier files back
            pass
    path = folder / RUN
    if not path.is_file():
        return {}
    try:
        stored = json.loads(path.read_bytes())
        require_known_format(stored["format_version"], path)
        return pydantic.TypeAdapter(Stages).validate_python(stored["stages"])
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{path} is not as heliocal wrote it. Move it away, or choose another folder."
        ) from None


def write_stages(folder: Path, stages: Stages) -> None:
    """Write ``run.json``: all settings and inputs together, and then each stage's own."""
    settings = {name: x for stage in stages.values() for name, x in stage.settings.items()}
    inputs = {each.path: each.model_dump() for stage in stages.values() for each in stage.inputs}
    whole = {
        "format_version": FORMAT_VERSION,
        "versions": versions(),
        "settings": settings,
        "inputs": list(inputs.values()),
        "stages": {name: stage.model_dump() for name, stage in stages.items()},
    }
    text = json.dumps(whole, indent=1, ensure_ascii=False) + "\n"
    (folder / RUN).write_bytes(text.encode(errors="replace"))


def checksums(paths: Iterable[Path]) -> list[Input]:
    return [Input.of(path) for path in dict.fromkeys(paths) if path.is_file()]


def versions() -> dict[str, str]:
    own = {"heliocal": heliocal.__version__, "python": platform.python_version()}
    return own | {name: metadata.version(name) for name in _LIBRARIES}
