"""The stage that finds trends."""

from pathlib import Path

from calib.calibration import Calibration
from calib.summaries import trend as trends
from calib.summaries.trend import Trend
from heliocal.messages import warn
from heliocal.store import results as stored
from heliocal.store.folder import Pending
from heliocal.store.provenance import Stage
from heliocal.store.results import Results, calibrated


def trend(results: Results | str | Path) -> Trend:
    """Yearly series and their trends, measured and modelled, overall and by region."""
    results, calibration = calibrated(results)
    results.save(trended(results, calibration))
    assert results.trend is not None
    if results.trend.slopes.empty:
        warn([f"No series has the {trends.FEWEST_YEARS} complete years that a trend needs."])
    return results.trend


def trended(results: Results, calibration: Calibration) -> Pending:
    results.trend = trends.trend(results.network, calibration)
    return {"trend": (Stage(), stored.trend_writer(results.trend, calibration))}
