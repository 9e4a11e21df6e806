"""The few scores that say how wrong a result is."""

import pandas as pd

from calib.calibration import Calibration

# Over all its years a station's own fit has no error left, so its normals come last.
_STRICTEST_FIRST = (
    *((("site_out", "station_out"), scale) for scale in ("normal", "month", "day")),
    *(((test,), scale) for test in ("year_out", "fitted") for scale in ("month", "day", "normal")),
)


def headline(scores: pd.DataFrame, calibration: Calibration) -> pd.DataFrame:
    """For global and diffuse, the strictest tests, on normals if there are any.

    The map's error at all stations comes first, then that of the model behind it.
    """
    if scores.empty:
        return scores
    scores = scores[scores["mre_pct"].notna()]
    of_the_map = scores["model"] == "map"
    of_the_model = scores["model"] == calibration.mapped_by
    if of_the_map.any():
        of_the_model &= scores["test"] != "site_out"
    ours = pd.concat([scores[of_the_map], scores[of_the_model]])
    chosen = []
    for variable in ("global", "diffuse"):
        for tests, scale in _STRICTEST_FIRST:
            wanted = (ours["variable"] == variable) & ours["test"].isin(tests)
            if len(rows := ours.index[wanted & (ours["scale"] == scale)]):
                chosen += list(rows)
                break
    return scores.loc[chosen]
