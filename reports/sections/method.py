"""The method in brief, and all that is needed to repeat the run."""

import json
from collections.abc import Iterator
from typing import Any

from reports.html.blocks import Block, Bullets, Cell, Facts, Heading, Paragraph, Row, Table
from reports.inputs.subject import Subject
from reports.inputs.words import number

_MAP_SETTINGS = ("azimuths", "radius_km", "diffuse_sky", "albedo", "sky_factor", "beam_weight")
_MOST_LISTED = 200
"""Of files and of notes: a network may come in thousands."""


def blocks(subject: Subject) -> Iterator[Block]:
    """The steps that this run took, then its settings, inputs, notes and software."""
    words = subject.words
    stages = subject.stages.values()
    for step in _steps(subject):
        yield Paragraph(words(f"method.{step}"))
        if formulas := words.texts.get(f"formulas.{step}"):
            yield Bullets(formulas.splitlines(), "formulas")
    if settings := _settings(subject):
        yield Heading(words("method.settings"))
        yield Paragraph(words("method.defaults"))
        yield Facts(settings, "settings")
    if inputs := list({x["path"]: x for stage in stages for x in stage["inputs"]}.values()):
        rows = [Row([Cell(x["path"], x["sha256"]), number(x["bytes"])]) for x in inputs]
        header = [words("column.file"), words("column.bytes")]
        yield Heading(words("method.inputs"))
        yield Table(words("method.checksums"), header, rows[:_MOST_LISTED], style="files long")
        yield from _the_rest(subject, len(rows))
    said = (text for stage in stages for text in (*stage["warnings"], *stage["notes"]))
    if notes := list(dict.fromkeys(said)):
        yield Heading(words("method.notes"))
        yield Bullets(notes[:_MOST_LISTED], "notes")
        yield from _the_rest(subject, len(notes))
    yield Heading(words("method.software"))
    yield Paragraph(" · ".join(f"{name} {version}" for name, version in subject.versions.items()))


def _the_rest(subject: Subject, count: int) -> Iterator[Paragraph]:
    if count > _MOST_LISTED:
        yield Paragraph(subject.words("method.rest", count=count - _MOST_LISTED))


def _steps(subject: Subject) -> list[str]:
    calibration = subject.calibration
    if calibration is None:
        return ["checking"] if subject.has_stations else ["downscaling", "terrain"]
    applies = {
        "checking": True,
        "sunshine": calibration.has_sunshine_model,
        "temperature": calibration.has_temperature_model,
        "split": calibration.uncalibrated,
        "horizons": calibration.horizons_removed,
        "spatial": calibration.has_spatial_model,
        "kriging": calibration.reach and not calibration.has_spatial_model,
        "terrain": subject.rasters,
        "snow": subject.rasters and subject.rasters.has("albedo"),
        "scores": subject.scores,
        "baselines": subject.scores,
    }
    return [step for step, applied in applies.items() if applied]


def _settings(subject: Subject) -> list[tuple[str, str]]:
    """Those that shape the method are listed even where they are defaults."""
    found: dict[str, Any] = {}
    if subject.calibration:
        found |= subject.calibration.method_settings
    if subject.rasters:
        found |= {name: x for name, x in subject.rasters.tags.items() if name in _MAP_SETTINGS}
        if found.get("albedo") == "snow":  # the tag of no albedo at all
            del found["albedo"]
    for name, stage in subject.stages.items():
        if not name.startswith("map "):  # the maps of single months are not in the report
            found |= stage["settings"]
    return [(name, _as_typed(name, x)) for name, x in found.items()]


def _as_typed(name: str, value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}={each}" for key, each in value.items())
    if isinstance(value, list):
        return ("-" if name == "years" else ",").join(map(str, value))
    return value if isinstance(value, str) else json.dumps(value)
