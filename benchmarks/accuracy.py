"""Errors at withheld stations of real networks, by default settings, beside the best rival.

Name some networks after the command to run only those.
"""

import sys
from functools import cache
from typing import NamedTuple

import pandas as pd

import heliocal
from benchmarks.networks import DATA, NETWORKS, require_data
from calib.spatial.interpolation import INTERVAL_90

GRIDS = [
    DATA / "grids/world_gsa_ghi_annual_0.25deg.tif",
    DATA / "grids/world_gsa_dni_annual_0.25deg.tif",
    DATA / "grids/france_pvgis_2005-2020_quarters_0.05deg.nc",
]


class Figure(NamedTuple):
    network: str
    model: str
    test: str
    scale: str
    variable: str = "global"
    grids: int = 0
    """How many of `GRIDS` are backgrounds."""


FIGURES = [
    Figure("France 1991-2020", "map", "site_out", "normal"),
    Figure("France 1991-2020", "map", "site_out", "normal", grids=3),
    Figure("France 1991-2020", "sunshine", "site_out", "normal"),
    Figure("France 1991-2020", "sunshine", "site_out", "normal", grids=3),
    Figure("France 1991-2020", "map", "site_out", "annual", grids=3),
    Figure("France 1991-2020", "map", "site_out", "month"),
    Figure("France 1991-2020", "map", "site_out", "normal", "diffuse"),
    Figure("SwissMetNet", "map", "site_out", "normal"),
    Figure("SwissMetNet", "map", "site_out", "normal", grids=3),
    Figure("Switzerland 12", "map", "site_out", "normal"),
    Figure("Switzerland 29", "map", "site_out", "month"),
    Figure("Switzerland 29", "map", "site_out", "day"),
    Figure("Switzerland 12, 2011-2020", "map", "site_out", "day"),
    *(Figure(x, "map", "site_out", "normal") for x in ("United States", "Brazil")),
    *(Figure(x, "map", "site_out", "normal", grids=2) for x in ("United States", "Brazil")),
    *(Figure(x, "map", "site_out", "month") for x in ("United States", "Brazil")),
    *(Figure(x, "map", "site_out", "day") for x in ("United States", "Brazil")),
    Figure("France 1991-2020", "sunshine", "station_out", "normal"),
    Figure("France 1991-2020", "sunshine", "station_out", "normal", "diffuse"),
    Figure("France 1961-2022", "sunshine", "station_out", "normal", "diffuse"),
    Figure("Switzerland 12", "sunshine", "station_out", "normal"),
    Figure("Switzerland 29", "sunshine", "station_out", "month"),
    Figure("France 1991-2020", "temperature", "station_out", "normal"),
    Figure("Switzerland 12", "temperature", "station_out", "day"),
    Figure("Switzerland 29", "temperature", "station_out", "day"),
    *(Figure(x, "temperature", "station_out", "month") for x in ("United States", "Brazil")),
]
_PAPERS = ["paper_sunshine", "paper_shared", "paper_inverse_distance"]
_RIVALS = {
    "map": {
        "Uncalibrated": ["nearest", "inverse_distance", "background"],
        "Papers": [*_PAPERS, "paper_temperature"],
    },
    "sunshine": {"Uncalibrated": ["fao"], "Papers": _PAPERS},
    "temperature": {"Uncalibrated": ["hargreaves"], "Papers": ["paper_temperature"]},
}


@cache
def _validation(network: str, grids: int) -> tuple[pd.DataFrame, float]:
    """The pooled scores, and the cover of the normals' 90 % intervals above 1,000 m."""
    results = heliocal.fit(**NETWORKS[network], background=GRIDS[:grids])
    validation = heliocal.validate(results)
    normals = validation.predictions.query("model == 'map' & variable == 'global'")
    heights_m = results.network.stations.set_index("station")["elevation_m"]
    is_high = normals["station"].map(heights_m).astype(float) > 1000
    high = normals[is_high & (normals["scale"] == "normal")]
    miss_mj = (high["predicted_mj"] - high["observed_mj"]).abs()
    return validation.scores, 100 * (miss_mj <= INTERVAL_90 * high["standard_error_mj"]).mean()


def _row(figure: Figure) -> list[str]:
    scores, high_cover = _validation(figure.network, figure.grids)
    key = [figure.variable, figure.test, figure.scale]
    scores = scores[(scores[["variable", "test", "scale"]] == key).all(axis=1)].set_index("model")
    error = scores["rmse_mj" if figure.scale == "day" else "mre_pct"]
    ours = scores.loc[figure.model]
    cells = [figure.network, " ".join(figure[1:5]), str(figure.grids), f"{ours['stations']:,}"]
    for models in _RIVALS[figure.model].values():
        rivals = error[error.index.isin(models) & (scores["n"] <= 1.05 * ours["n"])]
        cells.append(f"{rivals.min():.2f} ({rivals.idxmin()})" if len(rivals) else "")
    blended = error.get(f"{figure.model}_and_neighbours")
    cells += [f"{error[figure.model]:.2f}", "" if blended is None else f"{blended:.2f}"]
    cover = "" if pd.isna(ours["coverage_90_pct"]) else f"{ours['coverage_90_pct']:.1f}"
    if (figure.model, figure.scale, figure.variable) == ("map", "normal", "global"):
        cover += f"; {high_cover:.1f} above 1,000 m"
    return [*cells, cover]


def main() -> None:
    require_data()
    print("Mean relative error in %; for days, RMSE in MJ m-2.\n")
    header = "Network", "Figure", "Grids", "Stations", "Uncalibrated", "Papers", "heliocal"
    print(f"| {' | '.join(header)} | With neighbours | 90 % cover |\n{'|---' * 9}|")
    for figure in FIGURES:
        if figure.network in (sys.argv[1:] or NETWORKS):
            print(f"| {' | '.join(_row(figure))} |", flush=True)


if __name__ == "__main__":
    main()
