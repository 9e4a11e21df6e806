"""The method in brief, and all that is needed to repeat the run."""

import json
from collections.abc import Iterator
from typing import Any

from calib.options import PAPER
from reports.blocks import Block, Bullets, Cell, Facts, Heading, Paragraph, Row, Table
from reports.subject import Subject
from reports.words import number

_MAP_SETTINGS = ("azimuths", "radius_km", "diffuse_sky", "albedo", "sky_factor", "beam_weight")
_MOST_LISTED = 200
"""Of files and of notes: a network may come in thousands."""


def blocks(subject: Subject) -> Iterator[Block]:
    words, findings = subject.words, subject.findings
    stages = findings.stages.values()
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
    yield Paragraph(" · ".join(f"{name} {version}" for name, version in findings.versions.items()))


def _the_rest(subject: Subject, count: int) -> Iterator[Paragraph]:
    if count > _MOST_LISTED:
        yield Paragraph(subject.words("method.rest", count=count - _MOST_LISTED))


def _steps(subject: Subject) -> list[str]:
    calibration, rasters = subject.findings.calibration, subject.rasters
    if calibration is None:
        return ["checking"]
    applies = {
        "checking": True,
        "sunshine": calibration.sunshine,
        "temperature": calibration.temperature,
        "split": calibration.uncalibrated,
        "horizons": calibration.horizons_deg is not None,
        "kriging": subject.reach,
        "terrain": rasters,
        "scores": subject.headlines,
        "baselines": subject.headlines,
    }
    return [step for step, applied in applies.items() if applied]


def _settings(subject: Subject) -> list[tuple[str, str]]:
    """Those that shape the method are listed even where they are defaults."""
    found: dict[str, Any] = {}
    if calibration := subject.findings.calibration:
        found |= calibration.options.model_dump(include={"method", *PAPER})
    if subject.rasters:
        found |= {name: x for name, x in subject.rasters.tags.items() if name in _MAP_SETTINGS}
    for name, stage in subject.findings.stages.items():
        if not name.startswith("map "):  # the maps of single months are not in the report
            found |= stage["settings"]
    return [(name, _shown(name, x)) for name, x in found.items()]


def _shown(name: str, value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key}={each}" for key, each in value.items())
    if isinstance(value, list):
        return ("-" if name == "years" else ",").join(map(str, value))
    return value if isinstance(value, str) else json.dumps(value)
