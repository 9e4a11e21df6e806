"""The report's texts in one language, from the files in ``reports/texts/LANGUAGE``."""

import math
import re
import string
import tomllib
from collections.abc import Iterable, Iterator
from importlib import resources
from itertools import groupby
from typing import Any

import pandas as pd

_UNKNOWN = "–"
_SPACE_BEFORE_UNIT = re.compile(r"(?<=[}\d]) (?=%|k?m\b|MJ)")


def number(value: Any, spec: str = ",.0f") -> str:
    """A number with a true minus sign, never a signed zero, and a dash for what is unknown."""
    if pd.isna(value) or math.isinf(value):
        return _UNKNOWN
    text = format(value, spec)
    is_zero = not text.strip("+-0.")
    return text.lstrip("+-") if is_zero else text.replace("-", "−")


def degrees(angle_deg: float, letters: str, spec: str = ".9g") -> str:
    """A latitude (``letters`` "NS") or a longitude ("EW"), as in "46.5°N"."""
    angle_deg = float(format(round(angle_deg, 6), spec))
    letter = letters[int(angle_deg < 0)] if angle_deg % 180 else ""
    return f"{abs(angle_deg):{spec}}°{letter}"


class _Formatter(string.Formatter):
    """Adds plurals, as in ``{count:station|stations}``."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            one, many = format_spec.split("|")
            return f"{value:,} {one if value == 1 else many}"
        return number(value, format_spec) if format_spec else str(value)


def _dotted_keys(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _dotted_keys(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


class Words:
    """Called with a dotted key and the values of its blanks. All texts are plain, never HTML.

    Examples
    --------
    >>> Words("en")("scope", stations=1, period="2001")
    '1 station · 2001'
    """

    def __init__(self, language: str) -> None:
        self.texts: dict[str, str] = {}
        for file in (resources.files("reports") / "texts" / language).iterdir():
            if file.name.endswith(".toml"):
                self.texts.update(_dotted_keys(tomllib.loads(file.read_text("utf-8"))))

    def __call__(self, key: str, /, **blanks: Any) -> str:
        unbreakable = _SPACE_BEFORE_UNIT.sub("\xa0", self.texts[key])
        return _Formatter().format(unbreakable, **blanks)

    def term(self, group: str, name: str) -> str:
        """The text for a name in the results. One that has none stands for itself."""
        return self.texts.get(f"{group}.{name}", name)

    def model(self, name: str) -> str:
        """A model of scores.csv, in which a second background is ``background_2``."""
        number = name.removeprefix("background_")
        return (
            self("model.nth_background", n=number) if number.isdigit() else self.term("model", name)
        )

    def place(self, latitude_deg: float, longitude_deg: float) -> str:
        """A position, as in "46.55°N 7.98°E"."""
        return f"{degrees(latitude_deg, 'NS', '.2f')}\xa0{degrees(longitude_deg, 'EW', '.2f')}"

    def listed(self, items: Iterable[str], most: int = 12) -> str:
        """Items with commas between, and a count of those beyond the ``most``."""
        items = list(items)
        shown = self("comma").join(items[:most])
        return shown if len(items) <= most else self("more", list=shown, count=len(items) - most)

    def sentences(self, *sentences: str) -> str:
        """One paragraph of the sentences that are not empty."""
        return self("between_sentences").join(filter(None, sentences))

    def months(self) -> list[str]:
        """The twelve short names."""
        return self("months").split()

    def month_runs(self, months: Iterable[int]) -> str:
        """Months counted from 0, as in "Jan–Aug, Dec"."""
        names = self.months()
        runs = groupby(enumerate(months), lambda pair: pair[1] - pair[0])
        named = ([names[month] for _, month in run] for _, run in runs)
        return self.listed(run[0] if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in named)
