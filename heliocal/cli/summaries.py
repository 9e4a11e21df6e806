"""The closing lines of each command."""

import pandas as pd

from calib.calibration import Calibration
from calib.validation.headline import headline
from stations.network import Network

_TESTS = {
    "site_out": "where there is no station (site_out)",
    "station_out": "at a withheld station, from its {model} (station_out)",
    "year_out": "in a withheld year; no station could be withheld (year_out)",
    "fitted": "as fitted; nothing could be withheld, so this flatters (fitted)",
}
_SCALES = {"normal": "monthly normals", "month": "single months", "day": "days"}


def of_network(network: Network) -> str:
    actions = network.qc["action"].value_counts()
    listed = ", ".join(f"{count:,} {action}" for action, count in actions.items())
    quality = f"{listed} (see qc.csv)" if listed else "nothing to report"
    if "flagged" in actions and len(network.sensors):
        quality += "; --exclude-suspect drops the flagged too"
    return (
        f"Stations: {len(network.stations):,}. Records: {len(network.records):,}. "
        f"Quality control: {quality}."
    )


def of_scores(scores: pd.DataFrame, calibration: Calibration) -> str:
    rows = headline(scores, calibration)
    if rows.empty:
        return "No error can be given: there is no measured radiation to compare with."
    simulated = ", on simulated records" if calibration.options.simulated else ""
    lines = [f"Mean relative error{simulated}:"]
    for _, score in rows.iterrows():
        lines.append(_line(score, _TESTS[score["test"]].format(model=score["model"])))
    for _, score in scores.query(
        "model == 'map' and variable == 'global' and scale == 'day'"
    ).iterrows():
        lines.append(
            f"Days where there is no station have an RMSE of {score['rmse_mj']:.2f} MJ/m²."
        )
    return "\n".join(lines)


def _line(score: pd.Series, test: str) -> str:
    stations = f"{score['stations']} station{'s' * int(score['stations'] > 1)}"
    error = f"{score['variable']:<8}{score['mre_pct']:5.2f} %"
    return f"  {error}  {test}: {_SCALES[score['scale']]}, {stations}"


def of_slopes(slopes: pd.DataFrame) -> str:
    return "\n".join(
        f"{row.region}, {row.source}, {row.first_year}-{row.last_year}: "
        f"{row.slope_mj_per_decade:+.1f} MJ/m² a decade (95 %: {row.low_95_mj_per_decade:+.1f} to "
        f"{row.high_95_mj_per_decade:+.1f}; Mann-Kendall p = {row.mann_kendall_p:.2g})"
        for row in slopes.itertuples()
    )
