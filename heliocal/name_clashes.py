"""A clear message where a user's own module, such as stations.py, hides one of our packages."""

import importlib.util
import sys
import warnings
from pathlib import Path

_ALWAYS_NEEDED = ("stations", "calib", "gridding", "sunsky")
_NEEDED_FOR_REPORTS_AND_RUNS = ("reports", "data_samples")


def require_own_packages() -> None:
    """Raise ImportError if a package that all stages need is hidden, and warn of the others."""
    installed = Path(__file__).resolve().parents[1]
    for name in (*_ALWAYS_NEEDED, *_NEEDED_FOR_REPORTS_AND_RUNS):
        found = _file_of(name)
        if found is None or found.parent == installed / name:
            continue
        theirs = found.parent if found.stem == "__init__" else found
        message = (
            f"{theirs} hides heliocal's own package `{name}`. Rename it, for example to "
            f"my_{theirs.name}, and start Python again."
        )
        if name in _ALWAYS_NEEDED:
            raise ImportError(message, name=name, path=str(found))
        warnings.warn(message, stacklevel=3)


def _file_of(name: str) -> Path | None:
    """The file that ``import name`` gives, found without running it."""
    if name in sys.modules:
        origin = getattr(sys.modules[name], "__file__", None)
    else:
        origin = getattr(importlib.util.find_spec(name), "origin", None)
    return Path(origin).resolve() if origin else None
