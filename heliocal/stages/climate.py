"""From a result folder to the climate of some periods, which every map and site query needs."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from calib.calibration import Calibration, Reported
from calib.predict.climate import Climate
from calib.predict.station_reports import StationReports
from calib.prepare.observations import NO_YEAR
from heliocal.inputs.dates import periods_between
from heliocal.store.results import Results, calibrated
from sunsky.errors import InputError
from sunsky.periods import MONTHS, Period


def climate_of(
    results: Results | str | Path,
    periods: Sequence[Period] = MONTHS,
    *,
    fill_with_normal: bool = False,
    at_points: bool = False,
    calibration: Calibration | None = None,
) -> Climate:
    """The climate of a result in the normal months, in real months or in real days.

    Parameters
    ----------
    results
        What `fit` or `run` returned, or its folder.
    periods
        All of one step.
    fill_with_normal
        Give the normal, not NaN, in a period in which too few stations reported.
    at_points
        Accept a network that is too small for a map, down to one station.
    calibration
        The result's calibration under later settings, in place of the stored one.
    """
    results, stored = calibrated(results)
    calibration = calibration or stored
    if periods[0].step != "day":
        return Climate(calibration, periods, fill_with_normal, at_points)

    months = sorted({period.name[:7] for period in periods})
    days = [day for month in months for day in periods_between(month, month, "day")]
    calibration, reported = _days(results, calibration, days)
    whole_months = Climate(calibration, days, fill_with_normal, at_points, reported)
    position = {day.name: index for index, day in enumerate(days)}
    climate = whole_months.part(np.array([position[period.name] for period in periods]))
    if "diffuse" in calibration.uncalibrated and climate.beam_departures is None:
        climate.whole_months = whole_months
    return climate


def _days(
    results: Results, calibration: Calibration, days: Sequence[Period]
) -> tuple[Calibration, Reported]:
    """Days are too many for calibration.json, so they come from the folder's records."""
    calibrator = results.calibrator
    observations = calibrator.observations
    if not len(observations.day_grid.days):
        raise InputError(
            f"{results.folder or 'This result'} was fitted on monthly records, which say nothing "
            "of single days. Ask for months (--month, --step month), or fit on daily records."
        )
    _ = calibration.normal_field  # refused here if there is none
    if "day" not in calibration.variability:  # as in format 1
        calibration = calibrator.with_real_periods(calibration, calibrator.everyone).calibration
    if "day" not in calibration.variability:
        raise InputError(
            f"{results.folder or 'This result'} has no day with radiation, or with sunshine or "
            "temperature that a model can turn into it. Ask for months, or add daily radiation."
        )
    reported = StationReports(calibration, observations, calibrator.everyone).reported(
        "day", calibration
    )
    position = {day.name: index for index, day in enumerate(observations.periods("day"))}
    return calibration, reported.in_periods(np.array([position.get(day.name, -1) for day in days]))


def require_known(climate: Climate, flag: str) -> None:
    """Refuse a single real period that too few stations reported. ``flag`` asked for it."""
    period = climate.periods[0]
    if period.step == "normal" or climate.known.any() or climate.fill_with_normal:
        return
    raise InputError(
        f"{flag} {period.name}: {climate.reporting[0]} stations have a whole record of it, and a "
        f"map needs {climate.fewest_stations}. {what_is_held(climate)} "
        f"Choose another {period.step}, or fit again with records that cover this one."
    )


def what_is_held(climate: Climate) -> str:
    """A sentence on the years that can be mapped."""
    years = climate.calibration.years
    years = years[years != NO_YEAR]
    span = f"{years[0]} to {years[-1]}" if len(years) else "only normals"
    return f"The calibration holds {span}."
