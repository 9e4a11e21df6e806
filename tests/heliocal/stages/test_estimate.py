import numpy as np
import pandas as pd
import pytest

import heliocal
from sunsky import extraterrestrial_mj
from tests.simulation import B, scattered, simulated_network, simulated_records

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


def test_neighbours_correct_a_poor_estimate_only_where_and_when_they_reported(tmp_path, caplog):
    """All stations share their weather, and their temperatures tell it badly."""
    records = simulated_records(scattered(6, span=0.5), [2001, 2002], "day")
    records["tmax_c"] += np.random.default_rng(0).uniform(0, 8, len(records))
    is_new = records["station"] == "S000"
    later = records["date"] >= "2002-07"
    results = heliocal.fit(records[~is_new & ~later], out=tmp_path)
    truth = records[is_new]
    given = truth.drop(columns=[*RADIATION, "sunshine_h"])

    def rmse_mj(found):
        return np.sqrt(((found["global_mj"] - truth["global_mj"]) ** 2).groupby(later).mean())

    found = heliocal.estimate(results, given)
    (tmp_path / "records.csv").unlink()
    alone = heliocal.estimate(tmp_path, given)
    assert "cannot inform these days" in caplog.text
    # The best that five neighbours can do, given each station's own scatter of sunshine.
    top_mj = extraterrestrial_mj(truth["latitude"], pd.to_datetime(truth["date"]).dt.day_of_year)
    least_mj = B * 0.25 / 4 * np.sqrt((1 + 1 / 5) * np.mean(top_mj[~later[is_new]] ** 2))
    assert rmse_mj(found)[False] == pytest.approx(least_mj, 0.1)
    assert rmse_mj(alone)[False] > 2 * least_mj
    assert rmse_mj(found)[True] == pytest.approx(rmse_mj(alone)[True], 1e-4)
    stated_mj = np.sqrt((found["standard_error_mj"] ** 2).groupby(later).mean())
    np.testing.assert_allclose(stated_mj, rmse_mj(found), 0.25)
    far = given.assign(longitude=40.0)
    np.testing.assert_allclose(
        *(heliocal.estimate(x, far)["global_mj"] for x in (results, tmp_path)), 1e-4
    )


def test_a_published_split_is_that_of_the_global_that_is_given_beside_it():
    """The neighbours pull a poor estimate far, and Collares-Pereira and Rabl must follow."""
    records = simulated_records(scattered(6, span=0.5), [2001, 2002], "day")
    records["tmax_c"] += np.random.default_rng(0).uniform(0, 8, len(records))
    is_new = records["station"] == "S000"
    results = heliocal.fit(records[~is_new])
    given = records[is_new].drop(columns=[*RADIATION, "sunshine_h"])
    found = heliocal.estimate(results, given)
    day = pd.to_datetime(found["date"]).dt.day_of_year.to_numpy()
    k = found["global_mj"] / extraterrestrial_mj(given["latitude"].iloc[0], day)
    published = np.polyval([14.648, -21.865, 9.473, -2.272, 1.188], k.clip(0.17, 0.75))
    np.testing.assert_allclose(found["diffuse_mj"] / found["global_mj"], published, atol=2e-3)


def test_a_station_above_all_others_is_warned_of_and_one_of_no_height_takes_a_neighbours(caplog):
    stations = scattered(5, highest_m=600)
    records = simulated_records(stations, [2001, 2002])
    results = heliocal.fit(records)
    farm = records.query("station == 'S003'").drop(columns=RADIATION).assign(station="farm")
    at_its_height = heliocal.estimate(results, farm)
    assert heliocal.estimate(results, farm.drop(columns="elevation_m")).equals(at_its_height)
    assert "Beyond the heights" not in caplog.text
    heliocal.estimate(results, farm.assign(elevation_m=2400))
    assert "where the errors do not hold: farm (2,400 m)" in caplog.text
