"""Invented stations for the tests. Their sun follows FAO-56, which shares no code with ours."""

import numpy as np
import pandas as pd


def sun(latitude, dates):
    """Extraterrestrial radiation (MJ m-2) and day length (h), FAO-56 equations 21 to 34."""
    angle = 2 * np.pi * pd.DatetimeIndex(dates).day_of_year.to_numpy() / 365
    phi, delta = np.radians(latitude), 0.409 * np.sin(angle - 1.39)
    sunset = np.arccos(np.clip(-np.tan(phi) * np.tan(delta), -1, 1))
    height = sunset * np.sin(phi) * np.sin(delta) + np.cos(phi) * np.cos(delta) * np.sin(sunset)
    return 24 * 60 / np.pi * 0.082 * (1 + 0.033 * np.cos(angle)) * height, 24 / np.pi * sunset


def days(station="A", latitude=40.0, longitude=116.0, start="2001-01-01", count=365, seed=0):
    """Sound daily records, with the position on every row."""
    random = np.random.default_rng(seed)
    dates = pd.date_range(start, periods=count)
    top, daylight = sun(latitude, dates)
    share = np.clip(random.normal(0.5, 0.35, count), 0, 0.92)
    total = top * (0.19 + 0.57 * share + 0.2 * share * (1 - share) + random.normal(0, 0.02, count))
    season = -np.sign(latitude) * np.cos(2 * np.pi * (dates.day_of_year.to_numpy() - 15) / 365)
    mean = 12 + 14 * season + random.normal(0, 2.5, count)
    return pd.DataFrame(
        {
            "station": station,
            "latitude": latitude,
            "longitude": longitude,
            "date": dates,
            "global_mj": total.round(2),
            "diffuse_mj": (total * (0.95 - 0.8 * share)).round(2),
            "sunshine_h": (daylight * share).round(1),
            "tmax_c": (mean + 2 + 5 * share).round(1),
            "tmin_c": (mean - 2 - 5 * share).round(1),
        }
    )


def months(**settings):
    """The same records as monthly totals and means."""
    daily = days(**settings)
    how = dict.fromkeys(["global_mj", "diffuse_mj", "sunshine_h"], "sum")
    how |= dict.fromkeys(["tmax_c", "tmin_c"], "mean")
    keys = ["station", "latitude", "longitude", daily["date"].dt.strftime("%Y-%m")]
    return daily.groupby(keys).agg(how).round(2).reset_index()


def listed(network, rule, variable=None):
    """The dates that qc.csv lists under a rule."""
    rows = network.qc[network.qc["rule"] == rule]
    return list(
        rows["date"] if variable is None else rows.loc[rows["variable"] == variable, "date"]
    )


def rows(network, *names):
    """The records as lists: station, date as text, then the named variables, None if missing."""
    table = network.records
    table = table.assign(date=np.datetime_as_string(table["date"].to_numpy(), "D"))
    table = table[["station", "date", *names]].astype(object)
    return table.where(table.notna(), None).to_numpy().tolist()
