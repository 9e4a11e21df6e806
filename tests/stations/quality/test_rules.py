"""Each rule finds its fault, and leaves real weather alone."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from stations import read_network
from tests.stations.invented import days, listed, months, sun


def span(table, first, last):
    return table["date"].between(first, last)


def dates(table, rows):
    return list(table.loc[rows, "date"].astype(str))


@pytest.mark.parametrize("latitude", [0.5, 40, -35, 69, 79, -78])
@pytest.mark.parametrize("make", [days, months])
def test_sound_records_pass_from_pole_to_pole(make, latitude):
    table = make(latitude=latitude, count=1461)
    network = read_network(table)
    assert network.qc.empty
    assert len(network.records) == len(table)


def test_overcast_snow_bright_and_bitter_days_are_not_errors():
    table = days(latitude=50)
    top, daylight = sun(50, table["date"])
    table.loc[150:164, ["sunshine_h", "diffuse_mj"]] = 0, np.nan
    table.loc[150:164, "global_mj"] = (top * np.linspace(0, 0.1, 365))[150:165]
    table.loc[70, ["global_mj", "sunshine_h"]] = 0.92 * top[70], daylight[70]
    table.loc[71, ["global_mj", "sunshine_h"]] = 0.5 * top[71], 0
    table.loc[10, ["tmax_c", "tmin_c"]] = -38, -52
    assert read_network(table).qc.empty


def test_radiation_alone_shows_the_wrong_hemisphere():
    table = days(latitude=-35).drop(columns=["sunshine_h", "diffuse_mj"])
    assert "wrong_hemisphere" not in set(read_network(table).qc["rule"])
    assert "wrong_hemisphere" in set(read_network(table.assign(latitude=35.0)).qc["rule"])


def test_the_wrong_hemisphere_does_not_pass():
    network = read_network(
        days(latitude=-42).assign(latitude=42.0).drop(columns=["global_mj", "diffuse_mj"])
    )
    assert any("hemisphere" in note for note in network.notes)


@pytest.mark.parametrize(
    ("changes", "rule", "variables", "action"),
    [
        ({"global_mj": 45}, "above_extraterrestrial", ["global_mj"], "dropped"),
        ({"global_mj": -3}, "physical_limits", ["global_mj"], "dropped"),
        ({"tmax_c": 75}, "physical_limits", ["tmax_c"], "dropped"),
        ({"sunshine_h": 16}, "above_day_length", ["sunshine_h"], "dropped"),
        ({"tmax_c": 15, "tmin_c": 21}, "tmin_above_tmax", ["tmax_c", "tmin_c"], "dropped"),
        ({"tmax_c": 0, "tmin_c": 0}, "zero_for_missing", ["tmax_c", "tmin_c"], "dropped"),
        ({"global_mj": 0}, "zero_for_missing", ["global_mj"], "dropped"),
        (
            {"global_mj": 9, "diffuse_mj": 12, "sunshine_h": 0},
            "above_global",
            ["diffuse_mj"],
            "dropped",
        ),
        (
            {"global_mj": 9, "diffuse_mj": 9.1, "sunshine_h": 0},
            "slightly_above_global",
            ["diffuse_mj"],
            "flagged",
        ),
        (
            {"global_mj": 6, "diffuse_mj": 3, "sunshine_h": 13},
            "at_odds_with_sunshine",
            ["global_mj"],
            "flagged",
        ),
    ],
)
def test_one_bad_day(changes, rule, variables, action):
    table = days()
    table.loc[170, list(changes)] = list(changes.values())
    network = read_network(table)
    assert network.qc.to_numpy().tolist() == [
        ["A", "2001-06-20", name, changes[name], rule, action] for name in variables
    ]
    assert network.records.loc[170, variables].isna().all() == (action == "dropped")
    assert network.records.drop(index=170)[list(changes)].notna().all(axis=None)


def test_closure():
    table = days()
    table["direct_mj"] = table["global_mj"] - table["diffuse_mj"]
    table.loc[170, ["global_mj", "diffuse_mj", "direct_mj", "sunshine_h"]] = 25, 8, 9, 9
    assert read_network(table).qc[["date", "rule"]].drop_duplicates().to_numpy().tolist() == [
        ["2001-06-20", "closure"]
    ]


@pytest.mark.parametrize("header", ["direct_mj", "DNI (MJ/m2)"])
def test_direct_that_faces_the_sun(header):
    table = days()
    network = read_network(
        table.assign(**{header: 1.9 * (table["global_mj"] - table["diffuse_mj"])})
    )
    assert network.records["direct_mj"].isna().all()
    assert set(network.qc["rule"]) == {"direct_normal"}


@pytest.mark.parametrize(
    ("name", "value"), [("global_mj", 19.0), ("sunshine_h", 6.3), ("tmin_c", -5.0)]
)
def test_a_stuck_month(name, value):
    table = days().drop(columns="diffuse_mj")
    table.loc[stuck := span(table, "2001-06-01", "2001-06-30"), name] = value
    assert listed(read_network(table), "stuck_value", name) == dates(table, stuck)


def test_whole_degrees_in_the_tropics_are_not_stuck():
    tmax = np.random.default_rng(0).choice([30, 31, 32], 3000, p=[0.1, 0.8, 0.1])
    assert read_network(days(latitude=2, count=3000).assign(tmax_c=tmax, tmin_c=tmax - 7)).qc.empty


def test_gaps_filled_with_a_constant():
    table = days().drop(columns="diffuse_mj")
    table.loc[gaps := table.index % 9 == 0, "global_mj"] = 11.11
    assert listed(read_network(table), "filled_constant") == dates(table, gaps)


def test_a_summer_of_zeros_for_sunshine():
    table = days()[["station", "latitude", "longitude", "date", "sunshine_h"]]
    table.loc[dead := span(table, "2001-05-01", "2001-07-31"), "sunshine_h"] = 0
    assert set(dates(table, dead)) <= set(listed(read_network(table), "zero_for_missing"))


def test_a_dead_sensor_that_reads_a_little_above_zero():
    table = days().drop(columns=["diffuse_mj", "sunshine_h"])
    table.loc[[150, 170, 171, 172], "global_mj"] = 0.4, 0.31, 0.35, 0.33
    assert listed(read_network(table), "zero_for_missing") == dates(table, [170, 171, 172])


def test_duplicates_that_disagree_go_and_those_that_agree_stay():
    table = days(count=3)
    network = read_network([table, table[1:2].assign(tmax_c=30.0)])
    assert sorted(network.qc["value"]) == [table["tmax_c"][1], 30]
    assert set(network.qc["rule"]) == {"duplicates_disagree"}
    assert network.records["tmax_c"].isna().tolist() == [False, True, False]
    assert network.records["global_mj"].tolist() == table["global_mj"].tolist()


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("global_mj", 10),
        ("global_mj", 3.6),
        ("global_mj", 1 / 3.6),
        ("sunshine_h", 10),
        ("sunshine_h", 0.1),
        ("tmax_c", 10),
    ],
)
@pytest.mark.parametrize("make", [days, months])
def test_a_year_in_another_unit(make, name, factor):
    table = make(count=2191).drop(columns="diffuse_mj")
    table.loc[slipped := table["date"].astype(str).str.startswith("2003"), name] *= factor
    qc = read_network(table).qc
    assert qc["date"].tolist() == dates(table, slipped)
    assert set(qc["variable"] + " " + qc["action"]) == {f"{name} dropped"}


@pytest.mark.parametrize("factor", [1.15, 0.85])
@pytest.mark.parametrize("make", [days, months])
def test_a_sensor_step(make, factor):
    table = make(count=3652).drop(columns="diffuse_mj")
    table.loc[after := table["date"] >= "2007-04", "global_mj"] *= factor
    network = read_network(table)
    assert listed(network, "sensor_shift") == dates(table, after)
    assert network.records["global_mj"].notna().all()


def test_a_drifting_sensor():
    table = days(count=3652).drop(columns="diffuse_mj")
    table["global_mj"] *= np.minimum(1, np.linspace(1.2, 0.8, 3652))
    flagged = listed(read_network(table), "sensor_shift")
    assert "2007" < flagged[0] < "2009"
    assert flagged[-1] == "2010-12-31"


@pytest.mark.parametrize("factor", [0, 0.5, 1.6])
def test_radiation_never_bears_on_other_variables_or_stations(factor):
    sound = pd.concat([days("A", count=800), days("B", count=800, seed=1)], ignore_index=True)
    spoiled = sound.copy()
    spoiled.loc[spoiled["station"] == "A", ["global_mj", "diffuse_mj"]] *= factor
    before, after = read_network(sound).records, read_network(spoiled).records
    assert_frame_equal(before[800:], after[800:])
    assert_frame_equal(before.iloc[:, 6:], after.iloc[:, 6:])


def test_losing_most_of_a_variable_is_said_aloud():
    network = read_network(days().rename(columns={"tmax_c": "tmin_c", "tmin_c": "tmax_c"}))
    assert "Most values of tmax_c were dropped as tmin_above_tmax: see qc.csv." in network.notes


def test_a_slip_in_half_the_record_is_not_blamed_on_the_column():
    table = days(count=730).drop(columns="diffuse_mj")
    table.loc[365:, "global_mj"] /= 0.0864
    assert listed(read_network(table), "unit_slip") == dates(table, table.index >= 365)
