"""Failing pyranometers are found in an invented network, and its odd climates are spared."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stations import ReadOptions, read_network
from tests.stations.invented import sun


def invented_network(latitude=15.0, years=6, stations=6, fog=()):
    """Stations 30 km apart that share most of their weather. In some months, S0 lies in fog."""
    random = np.random.default_rng(0)
    dates = pd.date_range("2001-01-01", f"{2000 + years}-12-31")
    top, daylight = sun(latitude, dates)
    regional = random.normal(0.55, 0.3, len(dates))
    tables = []
    for number in range(stations):
        share = np.clip(regional + random.normal(0, 0.15, len(dates)), 0, 0.92)
        if number == 0:
            share[dates.strftime("%Y-%m").isin(fog)] *= 0.1
        clearness = 0.18 + 0.57 * share + 0.25 * share * (1 - share)
        columns = {
            "station": f"S{number}",
            "latitude": latitude,
            "longitude": 100 + 0.3 * number,
            "date": dates,
            "global_mj": top * (clearness + random.normal(0, 0.02, len(dates))),
            "sunshine_h": daylight * share,
            "tmin_c": 10 + random.normal(0, 2, len(dates)),
        }
        columns["tmax_c"] = columns["tmin_c"] + 3.5 + 15 * share
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True).round({"global_mj": 2, "sunshine_h": 1})


def spoil(table, first, last, factor, name="global_mj"):
    table.loc[(table["station"] == "S0") & table["date"].between(first, last), name] *= factor
    return table


def by_month(table):
    how = {"global_mj": "sum", "sunshine_h": "sum", "tmax_c": "mean", "tmin_c": "mean"}
    keys = ["station", "latitude", "longitude", table["date"].dt.strftime("%Y-%m")]
    return table.groupby(keys).agg(how).round(2).reset_index()


def verdicts(table, **arguments):
    """The months that qc.csv lists, by station, rule and action."""
    qc = read_network(table, **arguments).qc
    months = qc["date"].str[:7].groupby([qc["station"], qc["rule"], qc["action"]])
    return {key: sorted(set(group)) for key, group in months}


def months(first, last):
    return list(pd.period_range(first, last, freq="M").astype(str))


FAILED = ("S0", "failing_sensor", "dropped")
SHIFTED = ("S0", "sensor_shift", "flagged")


@pytest.mark.parametrize(
    ("monthly", "lacking"),
    [
        (False, []),
        (False, ["sunshine_h", "tmax_c", "tmin_c"]),
        (True, ["tmax_c", "tmin_c"]),
        (True, ["sunshine_h"]),
    ],
)
def test_three_months_at_70_percent_are_dropped_given_two_witnesses(monthly, lacking):
    table = spoil(invented_network(), "2003-04-01", "2003-06-30", 0.7)
    table = by_month(table) if monthly else table
    assert verdicts(table.drop(columns=lacking)) == {FAILED: months("2003-04", "2003-06")}


def test_one_witness_only_flags():
    table = by_month(spoil(invented_network(), "2003-04-01", "2003-06-30", 0.7))
    table = table.drop(columns=["sunshine_h", "tmax_c", "tmin_c"])
    assert verdicts(table) == {SHIFTED: months("2003-04", "2003-06")}


def test_the_table_of_sensors_gives_the_planted_gain():
    table = spoil(invented_network(), "2003-01-01", "2003-12-31", 0.6)
    network = read_network(table)
    assert set(network.sensors["station"]) == {"S0"}
    ratios = ["gain", "ratio_to_neighbours", "ratio_to_clear_days", "ratio_to_sunshine"]
    means = network.sensors.groupby("rule")[ratios].mean()
    np.testing.assert_allclose(means.loc[["", "failing_sensor"]].T, [[1, 0.6]] * 4, atol=0.02)
    assert network.records["global_mj"].isna().sum() == 365


def test_a_drift_from_the_first_day_is_blamed_on_the_last_years():
    table = invented_network(years=8).drop(columns="sunshine_h")
    age_years = (table["date"] - table["date"][0]).dt.days / 365
    found = verdicts(spoil(table, "2001", "2009", 1 - 0.03 * age_years))
    assert list(found) == [SHIFTED]
    assert found[SHIFTED] == months(found[SHIFTED][0], "2008-12")
    assert "2003-07" < found[SHIFTED][0] < "2006-01"


def test_a_sensor_that_was_always_dim_is_dropped():
    table = spoil(invented_network(years=2), "2001", "2003", 0.55).drop(columns="sunshine_h")
    assert verdicts(table) == {FAILED: months("2001-01", "2002-12")}


@pytest.mark.parametrize("seasons", [np.ones((12, 1)), np.linspace(0.99, 1.01, 12)[:, np.newaxis]])
def test_a_background_exposes_a_lone_dim_station(seasons):
    sound = by_month(invented_network(years=2, stations=1)).drop(columns="sunshine_h")
    dim = sound.assign(global_mj=0.55 * sound["global_mj"])

    def background(stations):
        return seasons * np.full(len(stations), 0.52)

    assert verdicts(dim) == {}
    assert verdicts(dim, background=background) == {FAILED: months("2001-01", "2002-12")}
    assert verdicts(sound, background=background) == {}


@pytest.mark.parametrize("lacking", ["sunshine_h", "tmax_c"])
@pytest.mark.parametrize(
    "fog",
    [
        months("2003-06", "2003-08"),
        [f"{year}-0{month}" for year in range(2001, 2007) for month in "678"],
    ],
)
def test_fog_that_halves_the_light_is_no_fault(fog, lacking):
    assert verdicts(invented_network(fog=fog).drop(columns=lacking)) == {}


@pytest.mark.parametrize("years", [1, 6])
def test_a_valley_in_the_shade_of_mountains_every_winter_is_no_fault(years):
    table = invented_network(latitude=46, years=years).drop(columns="sunshine_h")
    left = table["date"].dt.month.map({11: 0.6, 12: 0.4, 1: 0.5, 2: 0.75}).fillna(1)
    assert verdicts(spoil(table, "2001", "2007", left)) == {}


def test_yearly_fog_is_only_flagged_where_nothing_else_shows_the_sky():
    fog = [f"{year}-0{month}" for year in range(2001, 2007) for month in "678"]
    table = invented_network(fog=fog).drop(columns=["sunshine_h", "tmax_c", "tmin_c"])
    assert verdicts(table) == {("S0", "sensor_level", "flagged"): fog}


def test_a_fault_in_a_shaded_winter_is_told_from_the_shade():
    table = invented_network(latitude=46).drop(columns="sunshine_h")
    spoil(table, "2001", "2007", table["date"].dt.month.map({12: 0.6, 1: 0.6}).fillna(1))
    found = verdicts(spoil(table, "2003-11-01", "2004-01-31", 0.65))
    assert found == {FAILED: months("2003-11", "2004-01")}


def test_a_decline_from_a_little_above_the_sound_level_to_a_little_below():
    table = spoil(invented_network(years=14), "2008-01-01", "2012-12-31", 1.05)
    found = verdicts(spoil(table, "2013-01-01", "2014-12-31", 0.95))
    assert found == {SHIFTED: months("2013-01", "2014-12")}


def test_a_new_sunshine_recorder_is_not_blamed_on_the_pyranometer():
    table = spoil(invented_network(), "2005-01-01", "2006-12-31", 0.7, "sunshine_h")
    assert verdicts(table) == {}


def test_suspect_values_stay_unless_asked():
    table = spoil(invented_network(), "2005-01-01", "2006-12-31", 0.87)
    assert verdicts(table) == {SHIFTED: months("2005-01", "2006-12")}
    assert read_network(table).records["global_mj"].notna().all()
    strict = read_network(table, options=ReadOptions(exclude_suspect=True))
    assert set(strict.qc["action"]) == {"dropped"}
    assert strict.records["global_mj"].isna().sum() == len(strict.qc) == 730


def test_a_monthly_mean_that_is_stuck():
    table = by_month(invented_network(stations=1))
    stuck = table["date"].between("2003-01", "2003-03")
    table.loc[stuck, "global_mj"] = 17.28 * np.array([31, 28, 31])
    assert verdicts(table) == {("S0", "stuck_value", "dropped"): months("2003-01", "2003-03")}


def test_stations_with_a_latitude_alone_have_no_neighbours():
    table = spoil(invented_network(years=3), "2002-04-01", "2002-06-30", 0.6)
    sensors = read_network(table.assign(longitude=np.nan)).sensors
    assert sensors["ratio_to_neighbours"].isna().all()
    assert list(sensors["date"][sensors["rule"] != ""]) == months("2002-04", "2002-06")


def test_the_note_on_scores_tells_fewer_records_from_better_estimates():
    notes = read_network(spoil(invented_network(), "2003-01-01", "2003-12-31", 0.5)).notes
    everything, before, after = map(float, re.findall(r"([\d.]+) %", notes[-1]))
    # One month in 36 reads half, so its neighbours' estimate is 100 % off.
    assert everything == pytest.approx(before * 35 / 36 + 100 / 36, abs=0.1)
    assert after == pytest.approx(before, abs=0.1)


DATA = Path(__file__).resolve().parents[4] / "shared" / "data"


@pytest.mark.skipif(not DATA.is_dir(), reason="needs the real records in ../shared/data")
def test_real_summits_and_valleys_are_spared_and_a_shaded_sensor_is_not():
    alps = DATA / "switzerland"
    swiss = read_network(alps / "nbcn_29stations_2023.csv", alps / "liste-download-nbcn-d.csv")
    assert swiss.sensors.empty
    brazil = read_network(DATA / "brazil", options=ReadOptions(years=(2021, 2021)))
    shaded = brazil.sensors.query("station == 'A037'").set_index("date")["rule"]
    assert (shaded["2021-05":"2021-07"] == "failing_sensor").all()
