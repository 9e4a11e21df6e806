"""What limits the results, worded from the facts so that it can be said in any language."""

from collections.abc import Iterator

import numpy as np

from calib.predict.open_ground import BEYOND_HEIGHTS, FAR_FROM_STATIONS
from reports.inputs.calibration import CalibrationFacts
from reports.inputs.rasters import Rasters
from reports.inputs.scores import where
from reports.inputs.subject import Subject
from reports.inputs.weak_points import Finding

_FEW_STATIONS = 10
_MUCH_SUSPECT = 0.03
_POOR_COVERAGE_PCT = 85


def cautions(subject: Subject) -> Iterator[tuple[str, str]]:
    """A title and a text for each, the gravest first."""
    found: list[Finding] = []
    if subject.calibration:
        found += _of_calibration(subject, subject.calibration)
    if subject.rasters:
        found += _of_maps(subject, subject.rasters)
    found += _of_scores(subject)
    for key, figures in found:
        title = subject.words(f"caution.{key}.title", **figures)
        yield title, subject.words(f"caution.{key}.text", **figures)


def _of_calibration(subject: Subject, calibration: CalibrationFacts) -> Iterator[Finding]:
    words = subject.words
    assert subject.coverage is not None
    if calibration.simulated:
        yield Finding("simulated", {})
    if calibration.preset:
        yield Finding("preset", {"preset": words(f"preset.{calibration.preset}")})
    elif calibration.uncalibrated:
        yield Finding("uncalibrated_diffuse", {})
    stations = subject.coverage.stations
    derived = stations["station"][stations["sunshine_derived"]]
    if len(derived) and calibration.has_sunshine_model:
        yield Finding("derived", {"count": len(derived), "stations": words.listed(derived, 5)})
    if "sunshine" in subject.coverage.by_station and not calibration.has_sunshine_model:
        yield Finding("sunshine_unused", {})
    network = subject.results.network
    suspect = where(network.qc, variable="global_mj", action="flagged")
    count = len(suspect.drop_duplicates(["station", "date"]))
    if count > _MUCH_SUSPECT * (values := network.records["global_mj"].count()):
        yield Finding("suspect", {"share": 100 * count / values})
    if calibration.missing_months:
        yield Finding("part_of_year", {"months": words.month_runs(calibration.missing_months)})
    if subject.rasters and calibration.keeps_station_shade:
        yield Finding("shade_twice", {})


def _of_maps(subject: Subject, rasters: Rasters) -> Iterator[Finding]:
    reach = subject.calibration.reach if subject.calibration else None
    if reach and rasters.extrapolated is not None:
        codes = rasters.fine("extrapolation").known.astype(np.uint8)
        figures = {
            "any": _percent(codes > 0),
            "high": _percent(codes & BEYOND_HEIGHTS > 0),
            "far": _percent(codes & FAR_FROM_STATIONS > 0),
            "lowest": reach.lowest_m,
            "highest": reach.highest_m,
            "km": reach.distance_km,
        }
        yield Finding("extrapolation", figures)
    if reach and reach.sites.size > 1:
        cell = subject.words("metres", value=np.sqrt(np.prod(rasters.grid.cell_sides_m)))
        yield Finding("spacing", {"km": np.median(reach.sites.gaps_km()), "cell": cell})
    if rasters.has("clipped") and (months := rasters.fine("clipped").known).any():
        cells_each = np.prod(rasters.grid.window.shape) / rasters.fine("clipped").values.size
        count = months.sum() * cells_each
        yield Finding("clipped", {"count": count, "share": _percent(months > 0)})
    if rasters.layers.keys() & {"global", "direct", "diffuse", "reflected"}:
        yield Finding("slopes", {})


def _of_scores(subject: Subject) -> Iterator[Finding]:
    words = subject.words
    few = []
    narrow = []
    for variable, score in subject.scores.strictest.items() if subject.scores else ():
        name = words(f"quantity.{variable}_mj")
        if score["test"] in ("site_out", "station_out") and score["stations"] < _FEW_STATIONS:
            few.append(words("caution.few_stations.item", variable=name, count=score["stations"]))
        if (share := score["coverage_90_pct"]) < _POOR_COVERAGE_PCT:
            narrow.append(words("caution.narrow.item", variable=name, share=share))
    for key, items in ("few_stations", few), ("narrow", narrow):
        if items:
            yield Finding(key, {"items": words("and").join(items)})


def _percent(marked: np.ndarray) -> str:
    """The share that is marked, never rounded to nothing."""
    percent = 100 * marked.mean()
    return "< 0.1" if 0 < percent < 0.1 else f"{percent:.{int(0 < percent < 10)}f}"
