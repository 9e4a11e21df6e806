"""Whether monthly sums of direct normal radiation, brought to the horizontal, help the fit.

    python -m benchmarks.direct_normal

A sum on a plane that follows the sun is multiplied by the sine of the sun's height, averaged over
the month's middle day with a clear sky's beam as the weight. Global less the result is diffuse.
"""

import numpy as np
import pandas as pd

import heliocal
from benchmarks.networks import NETWORKS, require_data
from stations import Network, read_network
from sunsky.sun import sin_sun_height, sunset_angle_rad

_BEAM_TRANSMITTANCE = 0.7
"""For one air mass. Of 0.7, 0.75 and 0.8 it gives the least bias at these stations."""
_LEAST_MONTHS = 60


def with_implied_diffuse(network: Network) -> pd.DataFrame:
    """The records with their positions, and the diffuse radiation that direct normal implies."""
    normal = network.qc.query("rule == 'direct_normal'")
    normal = normal.assign(date=pd.to_datetime(normal["date"]), normal_mj=normal["value"])
    records = network.records.astype({"station": str}).merge(network.stations)
    records = records.merge(normal[["station", "date", "normal_mj"]], how="left")

    # Shaped (records, hour angles from noon to sunset).
    latitude_deg = records[["latitude"]].to_numpy()
    day = records["date"].dt.day_of_year.to_numpy()[:, np.newaxis] + 15
    hour_angle_rad = sunset_angle_rad(latitude_deg, day) * (np.arange(48) + 0.5) / 48
    sin_height = sin_sun_height(latitude_deg, day, hour_angle_rad)
    beam = _BEAM_TRANSMITTANCE ** (1 / sin_height)
    direct_mj = records["normal_mj"] * (beam * sin_height).sum(axis=1) / beam.sum(axis=1)
    return records.assign(implied_mj=records["global_mj"] - direct_mj)


def _error_pct(rows: pd.DataFrame) -> float:
    return 100 * (rows["implied_mj"] / rows["diffuse_mj"] - 1).abs().mean()


def _withheld_errors_pct(records: pd.DataFrame) -> pd.Series:
    """By station, the error of its diffuse normals when its radiation is withheld."""
    results = heliocal.fit(records.drop(columns=["normal_mj", "implied_mj"]))
    scores = heliocal.validate(results).scores_by_station.query(
        "model == 'sunshine' and variable == 'diffuse' "
        "and test == 'station_out' and scale == 'normal'"
    )
    return scores.set_index("station")["mre_pct"]


def main() -> None:
    """Print the error of the conversion, then that of the fit with and without it."""
    require_data()
    records = with_implied_diffuse(read_network(NETWORKS["France 1961-2022"]["records"]))
    counts = records.groupby("station")[["diffuse_mj", "implied_mj"]].transform("count")
    has_diffuse = counts["diffuse_mj"] >= _LEAST_MONTHS
    has_only_normal = ~has_diffuse & (counts["implied_mj"] >= _LEAST_MONTHS)
    records = records[has_diffuse | has_only_normal]
    without = _withheld_errors_pct(records)
    converted_mj = records["diffuse_mj"].mask(has_only_normal, records["implied_mj"])
    with_them = _withheld_errors_pct(records.assign(diffuse_mj=converted_mj))

    print("Diffuse MRE, %   months  implied: months  normals   from sunshine, withheld: normals")
    for (station, name), rows in records.dropna(subset=["diffuse_mj", "implied_mj"]).groupby(
        ["station", "name"]
    ):
        if len(rows) >= _LEAST_MONTHS:
            normals = rows.groupby(rows["date"].dt.month)[["diffuse_mj", "implied_mj"]].mean()
            errors = _error_pct(rows), _error_pct(normals), without[station]
            print(f"{name:16} {len(rows):6}", *(f"{error:14.1f}" for error in errors))
    added = records.loc[has_only_normal, "station"].nunique()
    print(
        f"At {len(without)} withheld stations that measure diffuse: {without.mean():.2f} % without "
        f"and {with_them[without.index].mean():.2f} % with {added} converted stations."
    )


if __name__ == "__main__":
    main()
