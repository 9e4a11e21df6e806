import itertools
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from calib.validation.headline import headline
from calib.validation.ledger import KEY

TESTS = "fitted", "year_out", "station_out", "site_out"
TRIALS = [*(("sunshine", test) for test in TESTS), ("map", "site_out"), ("fao", "station_out")]
SCORES = pd.DataFrame(
    [
        (model, variable, test, scale)
        for (model, test), variable, scale in itertools.product(
            TRIALS, ("direct", "global"), ("annual", "day", "month", "normal")
        )
    ],
    columns=KEY,
)


@pytest.mark.parametrize(
    ("scored", "expected"),
    [
        ("test != ''", ["map site_out normal", "sunshine station_out normal"]),
        ("scale != 'normal'", ["map site_out month", "sunshine station_out month"]),
        ("model != 'map'", ["sunshine station_out normal", "sunshine site_out normal"]),
        ("test in ('fitted', 'year_out')", ["sunshine year_out month"]),
        ("test == 'fitted' and scale != 'month'", ["sunshine fitted day"]),
    ],
)
def test_the_headline_is_the_strictest_test_that_has_a_score(scored, expected):
    scores = SCORES.assign(mre_pct=np.where(SCORES.eval(scored), 5, np.nan))
    found = headline(scores, SimpleNamespace(mapped_by="sunshine"))
    assert set(found["variable"]) == {"global"}
    assert [" ".join(row) for row in found[["model", "test", "scale"]].values] == expected
