"""The sortable table of stations, and the numbers from which the page draws any one of them."""

from typing import Any

import pandas as pd

from reports.html.blocks import Cell
from reports.inputs.scores import Scores, tested_alike
from reports.inputs.words import Words, number

_MOST_PRINTED = 20


def station_table(words: Words, scores: Scores) -> dict[str, Any]:
    """What templates/stations.html shows. The stations come worst first."""
    total = scores.strictest["global"]
    shown = {name: x for name, x in scores.strictest.items() if tested_alike(x, total)}
    table = scores.by_station(total).sort_values("mre_pct", ascending=False, kind="stable")
    columns = {
        Cell(words("column.elevation"), "m"): (table["elevation_m"], ".0f"),
        Cell(words("column.mre_pct"), "%"): (table["mre_pct"], ".1f"),
        Cell(words("column.bias_mj"), "%"): (table["bias_pct"], "+.1f"),
        Cell(words("column.rmse_mj"), "MJ/m²"): (table["rmse_mj"], ".1f"),
    }
    if "diffuse" in shown:
        errors_pct = scores.by_station(shown["diffuse"])["mre_pct"].reindex(table.index)
        columns[Cell(words("column.diffuse_mre"), "%")] = errors_pct, ".1f"
    texts = [[number(x, spec) for x in values] for values, spec in columns.values()]
    basis = {"test": words(f"test.{total['test']}"), "scale": words(f"scale.{total['scale']}")}
    return {
        "caption": words("stations.caption", **basis),
        "header": [Cell(words("column.station")), *columns],
        "rows": list(zip(table.index, table["name"], zip(*texts, strict=True), strict=True)),
        "most_printed": _MOST_PRINTED,
        "data": {
            "unit": words("unit.day" if total["scale"] == "day" else "unit.month"),
            "series": {name: _by_month(scores.pairs(x), table.index) for name, x in shown.items()},
        },
    }


def _by_month(pairs: pd.DataFrame, stations: pd.Index) -> list[list[float | None] | None]:
    """For each station, twelve observed means and twelve predicted ones."""
    names = ["observed_mj", "predicted_mj"]
    means = pairs.groupby(["station", "month"], observed=True)[names].mean().unstack()
    means = means.reindex(stations, columns=pd.MultiIndex.from_product([names, range(1, 13)]))
    rows = means.astype(float).round(1).astype(object).where(means.notna(), None).to_numpy()
    return [row if any(x is not None for x in row) else None for row in rows.tolist()]
