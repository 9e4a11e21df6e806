"""`heliocal site` against pyranometers on tilted planes.

    python -m benchmarks.planes

Each place is calibrated on its own horizontal records alone, and the planes take no part. A month
is the sum of the days on which both were measured. `heliocal.fit` and `heliocal.site` are what
the commands of those names call.
"""

import logging

import pandas as pd

import heliocal
from benchmarks.networks import DATA, require_data

PLANE = ["station", "tilt_deg", "azimuth_deg"]
ALBEDOS = {"snow": None, "0.2": 0.2}
PERHAPS_SHADED = {("Graz", "2017-01"), ("Graz", "2017-12")}
"""The provider's plane reads low under the lowest sun. These months stand outside the means."""
FEWEST_DAYS = 10


def monthly_errors_pct() -> pd.DataFrame:
    """A row for each plane and month. Columns are (step of the series, albedo)."""
    stations = pd.read_csv(DATA / "tilted/stations.csv")
    records = pd.read_csv(DATA / "tilted/records.csv")
    measured = pd.read_csv(DATA / "tilted/planes.csv")
    measured = measured.merge(records[["station", "date"]])
    measured["month"] = measured["date"].str[:7]
    places = []
    for station, days in measured.groupby("station"):
        results = heliocal.fit(records[records["station"] == station], stations)
        points = days[PLANE].drop_duplicates().merge(stations)
        span = {"start": days["month"].min(), "end": days["month"].max()}
        errors = {}
        for name, albedo in ALBEDOS.items():
            daily = heliocal.site(results, points, **span, step="day", albedo=albedo)
            paired = days.merge(daily).dropna(subset="global_mj").groupby([*PLANE, "month"])
            means = paired[["measured_mj", "global_mj"]].mean()[paired.size() >= FEWEST_DAYS]
            errors["day", name] = 100 * (means["global_mj"] / means["measured_mj"] - 1)

            monthly = heliocal.site(results, points, **span, step="month", albedo=albedo)
            length = pd.to_datetime(monthly["date"]).dt.days_in_month
            a_day_mj = (monthly["global_mj"] / length).set_axis(
                pd.MultiIndex.from_frame(monthly[[*PLANE, "date"]], names=[*PLANE, "month"])
            )
            errors["month", name] = 100 * (a_day_mj.reindex(means.index) / means["measured_mj"] - 1)
        places.append(pd.DataFrame(errors))
    return pd.concat(places)


def main() -> None:
    require_data()
    logging.getLogger("heliocal").setLevel(logging.ERROR)
    errors = monthly_errors_pct()
    print("Error of each month, %", errors.round(1).to_string(na_rep=""), sep="\n")

    station, tilt_deg, azimuth_deg, month = map(errors.index.get_level_values, range(4))
    is_counted = ~pd.MultiIndex.from_arrays([station, month]).isin(PERHAPS_SHADED)
    is_wall = tilt_deg == 90
    is_winter = month.str[5:].isin(["12", "01", "02"])
    groups = {
        "Slopes that face the equator": ~is_wall & is_counted,
        **{f"  {name}": ~is_wall & is_counted & (station == name) for name in station[~is_wall]},
        "Graz, December and January": ~is_counted,
        "Walls that face the equator": is_wall & (azimuth_deg == 180),
        "All walls in winter": is_wall & is_winter,
        "All walls in summer": is_wall & ~is_winter,
    }
    means = pd.DataFrame({name: errors[rows].abs().mean() for name, rows in groups.items()}).T
    means["months", ""] = [rows.sum() for rows in groups.values()]
    print("\nMean absolute error of months, %", means.round(2).to_string(na_rep=""), sep="\n")


if __name__ == "__main__":
    main()
