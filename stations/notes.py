"""Telling the user how the files were understood, in few lines however many there are."""

from collections.abc import Sequence

import pandas as pd

_MOST_NAMED = 5


def some_of(items: Sequence[str], most: int = _MOST_NAMED) -> str:
    """The first few items, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


class Notes:
    """One line for all the files of which the same is said."""

    def __init__(self) -> None:
        self._files: dict[str, list[str]] = {}
        self._warnings: dict[str, list[str]] = {}
        self._cautions: list[str] = []

    def about(self, file: str, text: str) -> None:
        """Say something of a file."""
        self._files.setdefault(text, []).append(file)

    def warn(self, file: str, text: str) -> None:
        """Say that something in a file may have been misread or missed."""
        self._warnings.setdefault(text, []).append(file)

    def caution(self, text: str, stations: Sequence[str]) -> None:
        """Say something of some stations, if there are any."""
        if len(stations):
            self._cautions.append(text.format(some_of(list(stations))))

    def lines(self) -> tuple[str, ...]:
        """All that was said."""
        about = [f"{some_of(files, 1)}: {text}" for text, files in self._files.items()]
        return (*about, *self.warnings(), *self._cautions)

    def warnings(self) -> tuple[str, ...]:
        """Those of the lines that the user should act on."""
        return tuple(f"{some_of(files, 1)}: {text}" for text, files in self._warnings.items())


def add_cautions(
    notes: Notes, stations: pd.DataFrame, records: pd.DataFrame, qc: pd.DataFrame
) -> None:
    """What the user should know of the network as a whole."""
    ids = stations["station"]
    notes.caution(
        "No position for {}. Give a station list with --stations; until then these stations "
        "are checked against fixed limits only, and cannot be fitted or mapped.",
        ids[stations[["latitude", "longitude"]].isna().any(axis=1)],
    )
    notes.caution(
        "Sunshine at {} is computed from radiation, so a fit of one to the other looks too good.",
        ids[stations["sunshine_derived"]],
    )
    dropped = qc[qc["action"] == "dropped"]
    if (dropped["rule"] == "direct_normal").any():  # which has a caution of its own
        dropped = dropped[dropped["variable"] != "direct_mj"]
    for (name, rule), count in dropped.groupby(["variable", "rule"]).size().items():
        if count > (records[name].count() if name in records else 0):
            notes.caution(f"Most values of {name} were dropped as {{}}: see qc.csv.", [rule])
    for rule, text in CAUTIONS_BY_RULE.items():
        notes.caution(text, qc.loc[qc["rule"] == rule, "station"].unique())


CAUTIONS_BY_RULE = {
    "swapped_coordinates": "Latitude and longitude were swapped, and have been put right: {}.",
    "wrong_hemisphere": "The seasons at {} belong to the other hemisphere. Check the signs.",
    "station_moved": "More than one position for {}. The latest is used.",
    "direct_normal": "Direct radiation at {} faces the sun, not the horizontal, and is dropped.",
    "unit_slip": "Part of the record is in another unit, or far off, and is dropped: {}.",
    "failing_sensor": "The pyranometer failed in some months, which are dropped: {}.",
    "sensor_shift": "Radiation steps or drifts at {}: see sensors.csv.",
    "sensor_level": "Radiation is unlikely for its place at {}: see sensors.csv.",
}
