"""The snow model's constants, and its error at Swiss stations that are withheld in turn.

    python -m benchmarks.albedo

A withheld station takes no part in the constants, nor in the temperature and precipitation that
are carried to its place: this is the error of a map's cell.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

import heliocal
from benchmarks.networks import DATA, require_data
from calib.models.snow import SWISS_CONSTANTS, SnowConstants, ground_albedo
from calib.models.snow_weather import SnowWeather, monthly_weather
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from stations.network import Network
from sunsky import sun
from sunsky.atmosphere import GROUND_ALBEDO
from sunsky.periods import MONTHS, one_month

START = SnowConstants(0.7, 1, 2, 3, 1)
"""Textbook values, so that no search starts from what the withheld station helped to find."""


def measured_albedo(network: Network) -> pd.DataFrame:
    """A row for each month since the first January, and a column for each station that has any."""
    records = network.records
    albedo = records.assign(albedo=records["reflected_mj"] / records["global_mj"]).dropna(
        subset="albedo"
    )
    years = records["date"].dt.year
    months = pd.date_range(f"{years.min()}-01", f"{years.max()}-12", freq="MS")
    table = albedo.astype({"station": str}).pivot(index="date", columns="station", values="albedo")
    return table.reindex(months)


def fit_constants(network: Network, measured: pd.DataFrame) -> SnowConstants:
    """The constants that best turn some stations' own weather into their own albedo."""
    rows = pd.Index(network.stations["station"]).get_indexer(measured.columns)
    years, temperature_c, _, precipitation = monthly_weather(network)
    days = np.array([[len(month.days)] for month in MONTHS])
    top_mj = sun.period_totals(sun.extraterrestrial_mj, network.stations["latitude"].iloc[rows])
    weather = (
        temperature_c[rows].reshape(len(rows), -1).T,
        precipitation[rows].reshape(len(rows), -1).T,
        np.tile(top_mj / days, (len(years), 1)),
    )
    known = measured.notna().to_numpy()

    def errors(constants: np.ndarray) -> np.ndarray:
        return (ground_albedo(*weather, SnowConstants(*constants)) - measured.to_numpy())[known]

    bounds = [0.5, -5, 0.3, 0.1, 0], [0.9, 5, 6, 10, 10]
    return SnowConstants(
        *least_squares(errors, START, bounds=bounds, loss="soft_l1", f_scale=0.03).x
    )


def withheld_errors(network: Network, measured: pd.DataFrame, station: str) -> dict[str, float]:
    """Mean absolute errors of one station's months."""
    constants = fit_constants(network, measured.drop(columns=station))
    others = network.records[network.records["station"] != station]
    place = Points(Sites.of(network.stations[network.stations["station"] == station]))
    truth = measured[station].dropna()
    periods = [one_month(date.year, date.month) for date in truth.index]
    errors = {"months": len(truth), "constant 0.2": (truth - GROUND_ALBEDO).abs().mean()}
    for name, records in (
        ("snow", others),
        ("snow, no gauges", others.drop(columns="precipitation_mm")),
    ):
        snow = SnowWeather.fit(replace(network, records=records))
        albedo = snow.model_copy(update={"constants": constants}).albedo(place, periods)
        errors[name] = (truth - albedo[:, 0]).abs().mean()
    return {"elevation_m": place.elevation_m[0]} | errors


def print_precipitation_guess() -> None:
    """Fit `calib.models.snow.usual_precipitation_mm_a_day`."""
    _, *weather = monthly_weather(heliocal.check(DATA / "usa").network)
    temperature_c, range_k, precipitation = (np.ma.masked_invalid(x).mean(axis=1) for x in weather)
    cold = ((temperature_c < 5) & (precipitation > 0) & (range_k > 0)).filled(False)
    terms = np.column_stack([np.ones(cold.sum()), temperature_c[cold], range_k[cold] - 10])
    observed = np.log(precipitation[cold].data)
    slopes = np.linalg.lstsq(terms, observed)[0]
    factor = np.exp(np.std(observed - terms @ slopes))
    print(f"log(mm a day) on 1, T and range - 10: {slopes.round(3)}, to a factor of {factor:.1f}")


def main() -> None:
    require_data()
    network = heliocal.check(
        DATA / "switzerland/swissmetnet_monthly_1981-2025.csv.gz",
        DATA / "switzerland/swissmetnet_stations.csv",
        years="2004-2025",
    ).network
    measured = measured_albedo(network)
    table = pd.DataFrame({x: withheld_errors(network, measured, x) for x in measured}).T
    table = table.sort_values("elevation_m")
    is_low = table["elevation_m"] < 600
    for name, part in {"Low": table[is_low], "High": table[~is_low], "All": table.copy()}.items():
        pooled = part.iloc[:, 2:].apply(np.average, weights=part["months"])
        table.loc[name] = {"months": part["months"].sum(), **pooled}
    table.loc["Share of the constant's"] = pooled / pooled["constant 0.2"]
    print(table.round(3).to_string(na_rep=""))
    constants = pd.DataFrame([fit_constants(network, measured), SWISS_CONSTANTS])
    print(constants.set_axis(["fitted to all", "shipped"]).round(2).to_string())
    print_precipitation_guess()


if __name__ == "__main__":
    main()
