"""The few scores that say how wrong a result is."""

import pandas as pd

from calib.calibration import Calibration

# Over all its years a station's own fit has no error left, so its normals come last.
_STRICTEST_FIRST = (
    *((("site_out", "station_out"), scale) for scale in ("normal", "month", "day")),
    *(((test,), scale) for test in ("year_out", "fitted") for scale in ("month", "day", "normal")),
)


def headline(scores: pd.DataFrame, calibration: Calibration) -> pd.DataFrame:
    """For global and diffuse, the mapping model's strictest tests, on normals if it has any."""
    if scores.empty:
        return scores
    ours = scores[(scores["model"] == calibration.mapped_by) & scores["mre_pct"].notna()]
    chosen = []
    for variable in ("global", "diffuse"):
        candidates = (
            ours.index[
                (ours["variable"] == variable) & ours["test"].isin(tests) & (ours["scale"] == scale)
            ]
            for tests, scale in _STRICTEST_FIRST
        )
        chosen += next((list(rows) for rows in candidates if len(rows)), [])
    return scores.loc[chosen]


def at_every_station(scores: pd.DataFrame, score: pd.Series) -> pd.Series | None:
    """A headline's like at every station that measures radiation, if those are more."""
    key = ["variable", "test", "scale"]
    wider = scores[(scores["model"] == "map") & (scores[key] == score[key]).all(axis=1)]
    return wider.iloc[0] if (wider["stations"] > score["stations"]).any() else None
