"""Observed against predicted: at four scales, pooled and broken down."""

import numpy as np
import pandas as pd

from calib.models.angstrom.regression import FEWEST_YEARS
from calib.prepare.observations import NO_YEAR
from calib.spatial.interpolation import INTERVAL_90
from calib.spatial.neighbours import ratio
from calib.stored import Array, Indices

LEAST_MJ_A_DAY = 0.1
"""A relative error means nothing below this."""
_SUMMED = ["days", "observed_mj", "predicted_mj", "standard_error_mj"]


def normals(months: pd.DataFrame) -> pd.DataFrame:
    """Each station's mean for a calendar month, if it has enough years or is a normal already."""
    years = np.where(months["date"].dt.year == NO_YEAR, FEWEST_YEARS, 1)
    groups = months.assign(years=years).groupby(["site", "month_index"])
    return groups[_SUMMED].mean()[groups["years"].sum() >= FEWEST_YEARS].reset_index()


def annual(normals: pd.DataFrame) -> pd.DataFrame:
    """The sum of each station's normals, where it has all twelve."""
    groups = normals.groupby("site")
    sums = groups[_SUMMED].sum()[groups.size() == 12].reset_index()
    return sums.assign(standard_error_mj=np.nan, month_index=-1)


def _about_mean(values: Array, groups: Indices) -> Array:
    return values - ratio(np.bincount(groups, values), np.bincount(groups))[groups]


def score(pairs: pd.DataFrame, scale: str, groups: Indices) -> pd.DataFrame:
    """One row of scores for each group number that occurs.

    ``skill`` is Nash-Sutcliffe against the seasons: for days and months against each station's own
    mean for the calendar month, and for normals against the group's.
    """
    site, month = pairs["site"].to_numpy(np.int64), pairs["month_index"].to_numpy() + 1
    observed, days = pairs["observed_mj"].to_numpy(), pairs["days"].to_numpy()
    error, spread = (
        pairs["predicted_mj"].to_numpy() - observed,
        pairs["standard_error_mj"].to_numpy(),
    )
    size = int(groups.max()) + 1

    def total(values: Array) -> Array:
        return np.bincount(groups, values, size)

    count, squares = np.bincount(groups), total(error**2)
    bright = observed >= LEAST_MJ_A_DAY * days
    season = 13 * (site if scale in ("day", "month") else groups) + month
    variation, anomaly = (total(_about_mean(observed, by) ** 2) for by in (groups, season))
    # Rounding leaves a trace of variation in values that have none.
    trace = 1e-20 * total(observed**2)
    covered = total(np.abs(error) <= INTERVAL_90 * spread)
    columns = {
        "stations": np.bincount(pd.unique(site * size + groups) % size, minlength=size),
        "n": count,
        "mre_pct": 100 * ratio(total(ratio(np.abs(error), observed * bright, 0)), total(bright)),
        "bias_mj": ratio(total(error), count),
        "rmse_mj": np.sqrt(ratio(squares, count)),
        "nse": 1 - ratio(squares, variation * (variation > trace)),
        "skill": 1 - ratio(squares, anomaly * (anomaly > trace)),
        "bias_pct": 100 * ratio(total(error), total(observed)),
        "coverage_90_pct": 100 * ratio(covered, total(~np.isnan(spread))),
        "n_too_dark_for_mre": total(~bright).astype(int),
    }
    occurring = np.flatnonzero(count)
    return pd.DataFrame({name: x[occurring] for name, x in columns.items()}, occurring)
