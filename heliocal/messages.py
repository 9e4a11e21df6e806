"""How the stages speak: through the logger "heliocal"."""

import logging
from collections.abc import Iterable

log = logging.getLogger("heliocal")


def tell(notes: Iterable[str], level: int = logging.INFO) -> list[str]:
    """Log notes, and hand them back to be recorded."""
    notes = list(notes)
    for note in notes:
        log.log(level, "%s", note)
    return notes


def warn(notes: Iterable[str]) -> list[str]:
    return tell(notes, logging.WARNING)
