"""An unbroken series of radiation at each station: measured where it can be, else estimated."""

import numpy as np
import pandas as pd

from calib import formulas
from calib.prepare.observations import NO_YEAR
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from calib.summaries.estimates import Climates
from stations.astronomy import possible
from stations.network import Network
from sunsky.periods import MONTHS, Period, one_day, one_month
from sunsky.work import blas_on_one_thread

_KEYS = ["station", "step", "date"]
_VALUES = ["global_mj", "diffuse_mj", "standard_error_mj", "uncalibrated", "source"]
_PRIOR_ROWS = 3
# How far a day's clearness lies from its share of the month, with and without its temperatures:
# standard deviations in the Swiss and United States networks.
_DAY_SCATTER = {True: 0.13, False: 0.18}
_SUNSHINE_DAY_SCATTER = 0.066  # the same from sunshine, where the calibration knows no days


@blas_on_one_thread()
def fill(network: Network, estimates: pd.DataFrame, climates: Climates) -> pd.DataFrame:
    """Every day or month from each station's first record to its last.

    Parameters
    ----------
    network : Network
        The stations, all with a position, and their records after quality control.
    estimates : DataFrame
        What their own sunshine or temperature gives, by ``station``, ``step`` and ``date``.
    climates : callable
        For the periods that are then left.

    Returns
    -------
    DataFrame
        The same keys; ``global_mj``, ``diffuse_mj`` and ``standard_error_mj`` in MJ m-2;
        ``uncalibrated``; and ``source``, which is "missing" where nothing is known.
    """
    rows = _unbroken_rows(network)
    rows = _with_estimates(rows, estimates)
    by_monthly_line = (rows["step"] == "day") & (rows["source"] == "sunshine")
    assumed_mj = _SUNSHINE_DAY_SCATTER * rows["top_mj"].where(by_monthly_line)
    rows["standard_error_mj"] = rows["standard_error_mj"].fillna(assumed_mj)
    rows = _with_measurements(rows)
    rows = _with_map(rows, network.stations, climates)
    if (rows["global_mj"].isna() & (rows["step"] == "day")).any():
        months = _empty_rows(rows[rows["step"] == "day"], network.stations)
        months = _with_map(_with_estimates(months, estimates), network.stations, climates)
        rows = _with_shares_of_months(rows, months)
    return rows[_KEYS + _VALUES].fillna({"source": "missing", "uncalibrated": ""})


def _unbroken_rows(network: Network) -> pd.DataFrame:
    """The records, with empty rows in their gaps. Where a station has days, they replace months."""
    records = network.records.astype({"station": "str", "step": "str"})
    spans = records.groupby(["station", "step"])["date"].agg(["min", "max"])
    runs = []
    for (station, step), span in spans.iterrows():
        first, last = span.to_numpy("datetime64[D]" if step == "day" else "datetime64[M]")
        dates = np.arange(first, last + 1)
        if step == "normal":
            dates = np.datetime64("0001-01") + np.arange(12)
        elif step == "month" and (station, "day") in spans.index:
            first_day, last_day = spans.loc[station, "day"].to_numpy("datetime64[M]")
            dates = dates[(dates < first_day) | (dates > last_day)]
        runs.append(pd.DataFrame({"station": station, "step": step, "date": dates.astype("M8[s]")}))
    rows = pd.concat(runs).sort_values(["station", "date"]).merge(records, "left", _KEYS)
    global_mj = rows["global_mj"].fillna(rows["direct_mj"] + rows["diffuse_mj"])
    return rows[_KEYS].assign(
        top_mj=possible(rows, network.stations)[0],
        measured_mj=global_mj,
        measured_diffuse_mj=rows["diffuse_mj"].fillna(global_mj - rows["direct_mj"]),
        range_c=rows["tmax_c"] - rows["tmin_c"],
    )


def _empty_rows(days: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    """A row for each month that some days lie in."""
    months = days[["station"]].assign(step="month", date=_month_of(days)).drop_duplicates()
    return months.assign(top_mj=possible(months, stations)[0])


def _month_of(rows: pd.DataFrame) -> np.ndarray:
    return rows["date"].to_numpy("datetime64[M]").astype("datetime64[s]")


def _with_estimates(rows: pd.DataFrame, estimates: pd.DataFrame) -> pd.DataFrame:
    estimates = estimates.rename(columns={"model": "source"}).reindex(columns=_KEYS + _VALUES)
    normal = estimates["date"].dt.year == NO_YEAR
    estimates["step"] = estimates["step"].astype("str").mask(normal, "normal")
    return rows.merge(estimates, "left", _KEYS).astype({"source": object, "uncalibrated": object})


def _with_measurements(rows: pd.DataFrame) -> pd.DataFrame:
    """Diffuse is measured too, or the calibrated share of sunshine's estimate, or published."""
    measured_mj = rows["measured_mj"]
    calibrated_share = (rows["diffuse_mj"] / rows["global_mj"]).where(rows["uncalibrated"] == "")
    diffuse_mj = rows["measured_diffuse_mj"].fillna(calibrated_share * measured_mj)
    measured = rows.assign(
        global_mj=measured_mj,
        diffuse_mj=diffuse_mj.fillna(_published_diffuse_mj(rows, measured_mj)).clip(0, measured_mj),
        standard_error_mj=np.nan,
        uncalibrated=np.where(diffuse_mj.isna(), "direct diffuse", ""),
        source="measured",
    )
    return _replace(rows, measured[measured_mj.notna()])


def _published_diffuse_mj(rows: pd.DataFrame, global_mj: pd.Series) -> pd.Series:
    clearness = (global_mj / rows["top_mj"]).where(rows["top_mj"] > 0, 0).to_numpy()
    daily, monthly = (formulas.published_direct(clearness, daily) for daily in (True, False))
    return global_mj - np.where(rows["step"] == "day", daily, monthly) * rows["top_mj"]


def _replace(rows: pd.DataFrame, better: pd.DataFrame) -> pd.DataFrame:
    rows = rows.copy()
    for name in _VALUES:
        rows.loc[better.index, name] = better[name]
    return rows


def _with_map(rows: pd.DataFrame, stations: pd.DataFrame, climates: Climates) -> pd.DataFrame:
    """Fill gaps from the map at the station, scaled to what the station has in that calendar month.

    The map is of open ground, and the scale gives it the station's own shade.
    """
    has_gaps = rows["global_mj"].isna().groupby([rows["station"], rows["step"]]).transform("any")
    for step, part in rows[has_gaps].groupby("step"):
        when, dates = pd.factorize(part["date"], sort=True)
        where, names = pd.factorize(part["station"])
        climate = climates([_period(str(step), date) for date in dates])
        if climate is None:
            continue
        ground = climate.at(Points(Sites.of(stations.set_index("station").loc[names])))
        mapped_mj = pd.Series(ground.global_mj[when, where], part.index)
        known = climate.known[when]
        common = part["global_mj"].notna() & known
        same_month = [part["station"], part["date"].dt.month]
        prior_mj = _PRIOR_ROWS * mapped_mj.groupby(same_month).transform("mean") + 1e-9
        own_mj = part["global_mj"].where(common).groupby(same_month).transform("sum")
        map_mj = mapped_mj.where(common).groupby(same_month).transform("sum")
        scale = (own_mj + prior_mj) / (map_mj + prior_mj)
        errors_mj = ground.standard_errors_mj[0]
        global_mj = (scale * mapped_mj).clip(upper=part["top_mj"])
        mapped = part.assign(
            global_mj=global_mj,
            diffuse_mj=np.minimum(ground.diffuse_mj[when, where], global_mj),
            standard_error_mj=np.nan if errors_mj is None else errors_mj[when, where],
            uncalibrated=" ".join(climate.calibration.uncalibrated),
            source=np.where(known, "neighbours", "normal"),
        )
        rows = _replace(rows, mapped[part["global_mj"].isna() & mapped_mj.notna()])
    return rows


def _period(step: str, date: pd.Timestamp) -> Period:
    if step == "day":
        return one_day(date.date())
    return one_month(date.year, date.month) if step == "month" else MONTHS[date.month - 1]


def _with_shares_of_months(rows: pd.DataFrame, months: pd.DataFrame) -> pd.DataFrame:
    """Days that only a monthly model can serve share their month's value.

    Each is weighted by the root of its range of temperature (Hargreaves), where that is known.
    """
    days = rows[rows["step"] == "day"]
    same_month = [days["station"], _month_of(days)]
    month = months.set_index(["station", "date"]).reindex(same_month).set_axis(days.index)
    has_range = days["range_c"].notna()
    root = np.sqrt(days["range_c"].clip(lower=0))
    weighted_mj = (root * days["top_mj"]).groupby(same_month).transform("sum")
    mean_root = weighted_mj / days["top_mj"].where(has_range).groupby(same_month).transform("sum")
    share = (days["top_mj"] / month["top_mj"]).fillna(0)
    global_mj = (month["global_mj"] * share * (root / mean_root).fillna(1)).clip(0, days["top_mj"])
    scatter_mj = days["top_mj"] * has_range.map(_DAY_SCATTER)
    shared = days.assign(
        global_mj=global_mj,
        diffuse_mj=_published_diffuse_mj(days, global_mj),
        standard_error_mj=np.hypot(scatter_mj, month["standard_error_mj"].fillna(0) * share),
        uncalibrated="global direct diffuse",
        source=month["source"].map("{} by month".format),
    )
    return _replace(rows, shared[days["global_mj"].isna() & global_mj.notna()])
