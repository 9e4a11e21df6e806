"""A calibration's coefficients, as the tables that people read."""

import numpy as np
import pandas as pd

from calib.calibration import Calibration
from calib.models.angstrom.model import Pair, SunshineModel
from calib.models.bristow_campbell.fit import fitting_rows
from calib.models.bristow_campbell.model import TemperatureModel
from calib.predict.at_stations import Estimate
from calib.prepare.observations import SCALES, Observations, Scale
from calib.prepare.regions import WHOLE_NETWORK
from calib.validation.scores import Pairs, Tally

_PAIR_COLUMNS = ("{0}", "{1}", "{0}_se", "{1}_se", "n{2}", "years{2}", "pooled{2}", "time_scale{2}")


def _pair_table(pair: Pair | None, ids: tuple[str, ...], *names: str) -> pd.DataFrame:
    columns = [name.format(*names) for name in _PAIR_COLUMNS]
    if pair is None:
        return pd.DataFrame(columns=["station", "month", *columns]).astype({"month": int})
    *estimates, rows, years, pooled, from_days = (each.ravel() for each in pair.fits)
    values = [each.round(6) for each in estimates] + [pd.array(x, "Int64") for x in (rows, years)]
    values += [pd.array(pooled > 0, "boolean"), np.where(from_days, "day", "month")]
    keys = {
        "station": np.repeat(np.array(ids, object)[pair.members], 12),
        "month": np.tile(np.arange(1, 13), len(pair.members)),
    }
    table = pd.DataFrame(keys | dict(zip(columns, values, strict=True)))
    return table[rows > 0]


def coefficients(calibration: Calibration, scale: Scale = "month") -> pd.DataFrame:
    """a, b, c and d for each station and calendar month that has records to fit."""
    model = calibration.sunshine.get(scale, SunshineModel())
    total = _pair_table(model.global_pair, calibration.stations, "a", "b", "")
    direct = _pair_table(model.direct_pair, calibration.stations, "c", "d", "_direct")
    table = total.merge(direct, how="left", on=["station", "month"]).assign(base=calibration.base)
    share = calibration.air.base_share(calibration.base, calibration.sites)
    share = share[table["month"] - 1, pd.Index(calibration.stations).get_indexer(table["station"])]
    for name in "ab":  # the form that other work quotes, whichever base was chosen
        table[f"{name}_extraterrestrial"] = (table[name].astype(float) * share).round(6)
    first = ["station", "month", "a", "b", "c", "d", "a_se", "b_se", "c_se", "d_se"]
    return table[first + [name for name in table if name not in first]]


def _fit_scores(model: TemperatureModel, rows: pd.DataFrame, scale: Scale) -> dict[int, pd.Series]:
    """Scores for the whole year (0) and for each month."""
    if rows.empty:
        return {}
    estimate = Estimate.split(rows, model.clearness(rows), scale)
    site, month_index, days, observed_mj = (
        rows[x].to_numpy() for x in (*Pairs._fields[:3], "global_mj")
    )
    tally = Tally.of(
        Pairs(site, month_index, days, observed_mj, estimate.global_mj), site.max() + 1
    )
    tables = [pd.DataFrame(tally.scores(scale, by)) for by in (np.zeros(1, int), np.arange(1, 13))]
    return dict(pd.concat(tables).set_index("group").iterrows())


def _curve_table(calibration: Calibration, scale: Scale, rows: pd.DataFrame) -> pd.DataFrame:
    model = calibration.temperature[scale]
    was_fitted = fitting_rows(rows)
    lines = []
    for region in sorted({name or WHOLE_NETWORK for name in calibration.regions}):
        curve = model.curve(region, with_rain=True)
        assert curve is not None
        fitted = _fit_scores(model, rows[was_fitted & (rows["region"] == region)], scale)
        for month in range(1 if curve.clear is None else 13):
            score = fitted.get(month, {})
            line = {
                "region": region,
                "month": month or None,
                "B": curve.b[month],
                "C": curve.c[month],
            }
            line |= {
                "nse": score.get("nse"),
                "stations": score.get("stations", 0),
                "n": score.get("n", 0),
            }
            line |= {"pooled": region not in model.curves, "time_scale": scale}
            if curve.clear is not None:
                line |= {"A_sea_level": curve.clear[0], "A_per_km": curve.clear[1]}
            lines.append(line)
    table = pd.DataFrame(lines).astype({"month": "Int64", "nse": float, "stations": int, "n": int})
    return table.round(6)


def bristow_campbell(
    calibration: Calibration, observations: Observations
) -> dict[Scale, pd.DataFrame]:
    """B and C by region for each time scale, the finest first, with Nash-Sutcliffe as fitted."""
    scales = [scale for scale in SCALES if scale in calibration.temperature]
    return {
        scale: _curve_table(calibration, scale, observations.measured(scale)) for scale in scales
    }
