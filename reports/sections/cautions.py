"""What limits the results, worded from the facts so that it can be said in any language."""

from collections.abc import Iterator

import numpy as np

from calib.calibration import Calibration
from calib.predict.open_ground import BEYOND_HEIGHTS, FAR_FROM_STATIONS
from calib.summaries.cautions import dem_mismatch
from reports.rasters import Rasters
from reports.subject import Subject

_FEW_STATIONS = 10
_POOR_COVERAGE_PCT = 85


def cautions(subject: Subject) -> Iterator[tuple[str, str]]:
    """A title and a text for each, the gravest first."""
    calibration = subject.findings.calibration
    if calibration is None:
        return
    found = list(_of_calibration(subject, calibration))
    if subject.rasters:
        found += _of_maps(subject, calibration, subject.rasters)
    for name, blanks in (*found, *_of_scores(subject)):
        title, text = (subject.words(f"caution.{name}.{x}", **blanks) for x in ("title", "text"))
        yield title, text


_Caution = tuple[str, dict[str, object]]


def _of_calibration(subject: Subject, calibration: Calibration) -> Iterator[_Caution]:
    words, network = subject.words, subject.findings.network
    if subject.simulated:
        yield "simulated", {}
    if preset := calibration.options.preset:
        yield "preset", {"preset": words(f"preset.{preset}")}
    elif calibration.uncalibrated:
        yield "uncalibrated_diffuse", {}
    derived = network.stations[network.stations["sunshine_derived"]]
    if len(derived) and calibration.sunshine:
        yield "derived", {"count": len(derived), "stations": words.listed(derived["station"], 5)}
    if not calibration.sunshine and network.records["sunshine_h"].notna().any():
        yield "sunshine_unused", {}
    if calibration.sky is not None and not calibration.sky.covered.all():
        missing = np.flatnonzero(~calibration.sky.covered).tolist()
        yield "part_of_year", {"months": words.month_runs(missing)}


def _of_scores(subject: Subject) -> Iterator[_Caution]:
    words, few, narrow = subject.words, [], []
    for variable, rows in subject.headlines.items():
        score, name = rows.iloc[0], words(f"quantity.{variable}_mj")
        if score["test"] in ("site_out", "station_out") and score["stations"] < _FEW_STATIONS:
            few.append(words("caution.few_stations.item", variable=name, count=score["stations"]))
        if (share := score["coverage_90_pct"]) < _POOR_COVERAGE_PCT:
            narrow.append(words("caution.narrow.item", variable=name, share=share))
    for caution, items in (("few_stations", few), ("narrow", narrow)):
        if items:
            yield caution, {"items": words("and").join(items)}


def _of_maps(subject: Subject, calibration: Calibration, rasters: Rasters) -> Iterator[_Caution]:
    words, reach = subject.words, subject.reach
    if dem_mismatch(calibration, has_dem=True):
        yield "shade_twice", {}
    if reach and "extrapolation" in rasters.layers:
        codes = rasters.fine("extrapolation").known.astype(np.uint8)
        if codes.any():
            shares = {
                "any": codes,
                "high": codes & BEYOND_HEIGHTS,
                "far": codes & FAR_FROM_STATIONS,
            }
            limits = {"lowest": reach.lowest_m, "highest": reach.highest_m, "km": reach.distance_km}
            yield "extrapolation", {**limits, **{k: _share(x > 0) for k, x in shares.items()}}
    if reach and reach.sites.size > 1:
        cell = words("metres", value=np.sqrt(np.prod(rasters.grid.cell_sides_m)))
        yield "spacing", {"km": np.median(reach.sites.gaps_km()), "cell": cell}
    if "clipped" in rasters.layers and (months := rasters.fine("clipped").known).any():
        band = rasters.fine("clipped").grid
        cells_each = rasters.grid.height * rasters.grid.width / (band.height * band.width)
        yield "clipped", {"count": months.sum() * cells_each, "share": _share(months > 0)}
    if rasters.layers.keys() & {"global", "direct", "diffuse", "reflected"}:
        yield "slopes", {}


def _share(marked: np.ndarray) -> str:
    percent = 100 * marked.mean()
    return "< 0.1" if 0 < percent < 0.1 else f"{percent:.{int(0 < percent < 10)}f}"
