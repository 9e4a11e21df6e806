import numpy as np
import pandas as pd
import pytest

import heliocal
from tests.simulation import scattered, simulated_network, simulated_records

RADIATION = ["global_mj", "diffuse_mj"]


@pytest.fixture(scope="module")
def days():
    stations = scattered(2, seed=7).assign(station=["new", "other"])
    return simulated_records(stations, [2012], "day", noise=0)


def test_sunshine_serves_first_and_temperature_fills_in(days):
    results = heliocal.fit(simulated_network(4, step="day", years=range(2001, 2003)))
    given = days.drop(columns=RADIATION)
    given.loc[::3, "sunshine_h"] = np.nan
    found = heliocal.estimate(results, given)
    assert found["date"].tolist() == days["date"].tolist()
    assert (
        found["model"].tolist()
        == np.where(given["sunshine_h"].isna(), "temperature", "sunshine").tolist()
    )
    by_sunshine = found["model"] == "sunshine"
    np.testing.assert_allclose(found[RADIATION][by_sunshine], days[RADIATION][by_sunshine], 0.06)
    assert found["global_mj"].mean() == pytest.approx(days["global_mj"].mean(), 0.02)
    np.testing.assert_allclose(found["direct_mj"] + found["diffuse_mj"], found["global_mj"])


def test_monthly_coefficients_of_a_curve_never_serve_days(finished, days, caplog):
    from_sunshine = heliocal.estimate(finished, days.drop(columns=RADIATION))
    assert set(from_sunshine["uncalibrated"]) == {"direct diffuse"}
    from_temperature = heliocal.estimate(finished, days.drop(columns=[*RADIATION, "sunshine_h"]))
    assert from_temperature["date"].tolist()[:2] == ["2012-01", "2012-02"]
    assert "give monthly estimates" in caplog.text
    assert "get no estimate" not in caplog.text
    assert "fitted with a DEM" in caplog.text


def test_the_command_writes_a_table_or_says_what_it_needs(command, finished, records):
    assert command("estimate", finished, records, "--out", "new.csv").status == 0
    assert list(pd.read_csv("new.csv"))[:6] == [
        "station",
        "date",
        "global_mj",
        "diffuse_mj",
        "direct_mj",
        "model",
    ]
    pd.read_csv(records).drop(columns=["sunshine_h", "tmin_c"]).to_csv("bare.csv", index=False)
    status, text = command("estimate", finished, "bare.csv", "--out", "new.csv")
    assert status == 2
    assert "bare.csv: no record has what this calibration needs" in text


def test_a_calibrated_station_needs_no_position_again(finished, records, caplog):
    bare = pd.read_csv(records)[["station", "date", "sunshine_h"]]
    assert heliocal.estimate(finished, bare).equals(heliocal.estimate(finished, records))
    assert "No position" not in caplog.text
