"""The report's texts in one language, from the files in ``texts/LANGUAGE``."""

import math
import re
import string
import tomllib
from collections.abc import Iterable, Iterator
from importlib import resources
from itertools import groupby
from typing import Any

import pandas as pd

UNKNOWN = "–"
_BEFORE_UNIT = re.compile(r"(?<=[}\d]) (?=%|k?m\b|MJ)")


class _Formatter(string.Formatter):
    """Adds plurals, as in ``{count:station|stations}``."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if "|" in format_spec:
            one, many = format_spec.split("|")
            return f"{value:,} {one if value == 1 else many}"
        return number(value, format_spec) if format_spec else str(value)


def number(value: Any, spec: str = ",.0f") -> str:
    """With a true minus sign, never a signed zero, and a dash for what is unknown."""
    if pd.isna(value) or math.isinf(value):
        return UNKNOWN
    text = format(value, spec)
    return text.replace("-", "−") if text.strip("+-0.") else text.lstrip("+-")


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


class Words:
    """Called with a dotted key and the values of its blanks. All texts are plain, never HTML."""

    def __init__(self, language: str) -> None:
        self.texts: dict[str, str] = {}
        for file in (resources.files("reports") / "texts" / language).iterdir():
            if file.name.endswith(".toml"):
                self.texts.update(_flattened(tomllib.loads(file.read_text("utf-8"))))

    def __call__(self, key: str, /, **blanks: Any) -> str:
        return _Formatter().format(_BEFORE_UNIT.sub("\xa0", self.texts[key]), **blanks)

    def term(self, group: str, name: str) -> str:
        """The text for a name in the results. One that has none stands for itself."""
        return self.texts.get(f"{group}.{name}", name)

    def listed(self, items: Iterable[str], most: int = 12) -> str:
        items = list(items)
        shown = self("comma").join(items[:most])
        return shown if len(items) <= most else self("more", list=shown, count=len(items) - most)

    def sentences(self, *sentences: str) -> str:
        return self("between_sentences").join(filter(None, sentences))

    def months(self) -> list[str]:
        return self("months").split()

    def month_runs(self, months: Iterable[int]) -> str:
        """Months counted from 0, as in "Jan–Aug, Dec"."""
        names, runs = self.months(), groupby(enumerate(months), lambda pair: pair[1] - pair[0])
        named = ([names[month] for _, month in run] for _, run in runs)
        return self.listed(run[0] if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in named)
