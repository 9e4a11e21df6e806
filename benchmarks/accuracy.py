"""Errors at withheld stations of real networks, by default settings and by the papers' method."""

from functools import cache
from typing import NamedTuple

import pandas as pd

import heliocal
from benchmarks.networks import NETWORKS, require_data
from calib.validation.ledger import Validation


class Figure(NamedTuple):
    network: str
    model: str
    variable: str
    test: str
    scale: str
    score: str
    whole_years_only: bool = False
    """Only the stations that have a normal for all twelve months."""


FIGURES = [
    Figure("France 1991-2020", "sunshine", "global", "station_out", "normal", "mre_pct", True),
    Figure("France 1991-2020", "sunshine", "global", "station_out", "normal", "mre_pct"),
    Figure("France 1961-2022", "sunshine", "diffuse", "station_out", "normal", "mre_pct"),
    Figure("France 1991-2020", "sunshine", "diffuse", "station_out", "normal", "mre_pct"),
    Figure("Switzerland 12", "sunshine", "global", "station_out", "normal", "mre_pct"),
    Figure("Switzerland 29", "sunshine", "global", "station_out", "month", "mre_pct"),
    Figure("Switzerland 12", "temperature", "global", "station_out", "day", "rmse_mj"),
    Figure("Switzerland 29", "temperature", "global", "station_out", "day", "rmse_mj"),
    Figure("France 1991-2020", "temperature", "global", "station_out", "normal", "mre_pct"),
    Figure("France 1991-2020", "sunshine", "global", "site_out", "normal", "mre_pct", True),
    Figure("France 1991-2020", "sunshine", "global", "site_out", "normal", "mre_pct"),
    Figure("France 1991-2020", "map", "global", "site_out", "normal", "mre_pct"),
    Figure("Switzerland 12", "sunshine", "global", "site_out", "normal", "mre_pct"),
    Figure("Switzerland 29", "sunshine", "global", "site_out", "month", "mre_pct"),
    Figure("France 1991-2020", "sunshine", "global", "station_out", "normal", "coverage_90_pct"),
    Figure("France 1991-2020", "sunshine", "global", "site_out", "normal", "coverage_90_pct"),
    Figure("France 1961-2022", "sunshine", "diffuse", "station_out", "normal", "coverage_90_pct"),
    Figure("Mannheim", "sunshine", "diffuse", "year_out", "month", "bias_pct"),
]
_UNCALIBRATED = {"sunshine": "fao", "temperature": "hargreaves"}


@cache
def _validation(network: str) -> Validation:
    return heliocal.validate(heliocal.fit(**NETWORKS[network]))


def _score(figure: Figure, model: str) -> pd.Series | None:
    validation = _validation(figure.network)
    table = validation.scores_by_station if figure.whole_years_only else validation.scores
    wanted = [model, figure.variable, figure.test, figure.scale]
    rows = table[(table[["model", "variable", "test", "scale"]] == wanted).all(axis=1)]
    if figure.whole_years_only:
        rows = rows[rows["n"] == 12]
    if rows.empty:
        return None
    return pd.Series([rows[figure.score].mean(), rows["stations"].sum(), rows["n"].sum()])


def main() -> None:
    require_data()
    print("| Network | Figure | Stations | Values | Uncalibrated | Papers' method | heliocal |")
    print("|---|---|---|---|---|---|---|")
    for figure in FIGURES:
        models = _UNCALIBRATED.get(figure.model, ""), f"paper_{figure.model}", figure.model
        found = [_score(figure, model) for model in models]
        if figure.score == "coverage_90_pct":
            found[:2] = None, None
        assert found[2] is not None
        cells = [figure.network + ", whole years" * figure.whole_years_only, " ".join(figure[1:6])]
        cells += [f"{count:,.0f}" for count in found[2][1:]]
        cells += ["" if each is None else f"{each[0]:.2f}" for each in found]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
