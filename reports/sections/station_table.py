"""The sortable table of stations, and the numbers from which the page draws any one of them."""

from typing import Any

import pandas as pd

from calib.validation.validate import KEY, Validation
from reports.blocks import Cell
from reports.subject import Subject, tested_alike, where
from reports.words import number

_MOST_PRINTED = 20


def with_stations(subject: Subject, scores: pd.DataFrame) -> pd.DataFrame:
    """Scores by station, with names and the heights that the calibration used."""
    calibration = subject.findings.calibration
    assert calibration is not None
    names = subject.findings.network.stations.set_index("station")["name"].fillna("")
    heights = pd.Series(calibration.sites.elevation_m, calibration.stations)
    ids = scores["station"]
    return scores.assign(name=ids.map(names), elevation_m=ids.map(heights))


def station_table(
    subject: Subject, validation: Validation, shown: dict[str, pd.Series]
) -> dict[str, Any]:
    """The stations come worst first."""
    words, first = subject.words, shown["global"]

    def scores(score: pd.Series) -> pd.DataFrame:
        return where(validation.scores_by_station, **score[KEY])

    table = with_stations(subject, scores(first)).set_index("station")
    table = table.sort_values("mre_pct", ascending=False, kind="stable")
    columns = {
        Cell(words("column.elevation"), "m"): (table["elevation_m"], ".0f"),
        Cell(words("column.mre_pct"), "%"): (table["mre_pct"], ".1f"),
        Cell(words("column.bias_mj"), "%"): (table["bias_pct"], "+.1f"),
        Cell(words("column.rmse_mj"), "MJ/m²"): (table["rmse_mj"], ".1f"),
    }
    diffuse = shown.get("diffuse")
    if diffuse is not None and tested_alike(diffuse, first):
        errors = scores(diffuse).set_index("station")["mre_pct"].reindex(table.index)
        columns[Cell(words("column.diffuse_mre"), "%")] = errors, ".1f"
    else:
        shown = {"global": first}
    texts = [[number(x, spec) for x in values] for values, spec in columns.values()]
    basis = {"test": words(f"test.{first['test']}"), "scale": words(f"scale.{first['scale']}")}
    return {
        "caption": words("stations.caption", **basis),
        "header": [Cell(words("column.station")), *columns],
        "rows": list(zip(table.index, table["name"], zip(*texts, strict=True), strict=True)),
        "most_printed": _MOST_PRINTED,
        "data": {
            "unit": words("unit.day" if first["scale"] == "day" else "unit.month"),
            "series": {
                variable: _by_month(where(validation.predictions, **score[KEY]), table.index)
                for variable, score in shown.items()
            },
        },
    }


def _by_month(pairs: pd.DataFrame, stations: pd.Index) -> list[list[float | None] | None]:
    """For each station, twelve observed means and twelve predicted ones."""
    names = ["observed_mj", "predicted_mj"]
    means = pairs.groupby(["station", "month"])[names].mean().unstack()
    means = means.reindex(stations, columns=pd.MultiIndex.from_product([names, range(1, 13)]))
    rows = means.round(1).astype(object).where(means.notna(), None).to_numpy().tolist()
    return [row if any(x is not None for x in row) else None for row in rows]
