"""Unbroken series, and the crop models' files read back by the rules of those models."""

import datetime

import numpy as np
import pandas as pd
import pytest

import heliocal
from tests.simulation import scattered, simulated_records

OWN = ["global_mj", "diffuse_mj", "sunshine_h"]
WEATHER = ["tmax_c", "tmin_c", "precipitation_mm"]


@pytest.fixture(scope="module")
def truth():
    stations = scattered(5, span=0.5, highest_m=600)
    records = simulated_records(stations, [2003, 2004], "day").round(2)
    return records.assign(precipitation_mm=(records["sunshine_h"] < 3) * 4.5)


@pytest.fixture(scope="module")
def results(truth):
    return heliocal.fit(truth[truth["station"] != "S000"])


@pytest.fixture
def own(truth):
    return truth[truth["station"] == "S000"].copy()


def test_each_gap_takes_the_best_source_left(results, own):
    given = own.drop(index=range(420, 440))  # with the leap day
    given.loc[100:199, OWN[:2]] = np.nan
    given.loc[150:199, "sunshine_h"] = np.nan
    given.loc[10, "global_mj"] = 45  # more than arrives above the atmosphere
    given.loc[730, "date"] = "2005-01-02"
    found = heliocal.estimate(results, given, fill=True)
    assert found["date"].tolist() == list(pd.date_range("2003", "2005-01-02").strftime("%Y-%m-%d"))
    expected = pd.Series("measured", found.index)
    expected[[10, *range(100, 150)]] = "sunshine"
    expected[150:200] = "temperature"
    expected[[*range(420, 440), 730]] = "neighbours"
    expected[731] = "normal"
    assert found["source"].tolist() == expected.tolist()
    measured = (expected == "measured") & (found.index < 730)
    assert found["global_mj"][measured].tolist() == own["global_mj"][measured].tolist()
    errors = (found["global_mj"] - own["global_mj"]).groupby(expected).std()
    assert errors[["sunshine", "temperature", "neighbours"]].max() < 1.5  # a normal is 4 off
    assert (found["standard_error_mj"] > 0).tolist() == (expected != "measured").tolist()


def test_a_monthly_calibration_shares_its_months_among_the_days(finished, own):
    given = own.drop(columns=OWN)
    months = heliocal.estimate(finished, given)
    days = heliocal.estimate(finished, given, fill=True)
    assert set(days["source"]) == {"temperature by month"}
    summed = days.groupby(days["date"].str[:7])["global_mj"].sum()
    np.testing.assert_allclose(summed, months["global_mj"], 0.001)
    july = days["date"].str.startswith("2003-07")
    assert days["global_mj"][july].corr(own["global_mj"][july]) > 0.9


def test_months_of_radiation_alone_are_filled(finished, records):
    whole = pd.read_csv(records).query("station == 'S000'")
    found = heliocal.estimate(finished, whole[["station", "date", "global_mj"]].drop(30), fill=True)
    assert found["source"].value_counts().to_dict() == {"measured": 71, "neighbours": 1}
    np.testing.assert_allclose(found["global_mj"], whole["global_mj"], 0.05)


def read_dssat(path):
    """As DSSAT does: a value lies in the columns up to the end of its name in the line with @."""
    tables = []
    for line in path.read_text("ascii").splitlines()[1:]:
        if line.startswith("@"):
            names = line[1:].split()
            ends = [line.index(name) + len(name) for name in names]
            tables.append([])
        elif line.strip() and not line.startswith("!"):
            starts = [0, *(end + 1 for end in ends)]
            cells = zip(names, starts, ends, strict=False)
            tables[-1].append({name: line[start:end].strip() for name, start, end in cells})
    days = pd.DataFrame(tables[1])
    pattern = "%Y%j" if path.read_text().startswith("$WEATHER") else "%y%j"
    dates = [datetime.datetime.strptime(date, pattern) for date in days.pop("DATE")]
    header = {name: x for name, x in tables[0][0].items() if name != "INSI"}
    constants = [float(header[name]) for name in ("LAT", "LONG", "TAV", "AMP")]
    return constants, days.astype(float).replace(-99, np.nan).set_axis(dates)


def read_apsim(path):
    """As APSIM does: constants, then names, then units in brackets, then rows. ! is a comment."""
    section, *lines = (line.split("!")[0] for line in path.read_text("ascii").splitlines())
    assert section == "[weather.met.weather]"
    header = {line.split()[0]: float(line.split()[2]) for line in lines if "=" in line}
    names, units, *rows = (line.split() for line in lines if line and "=" not in line)
    assert units == ["()", "()", "(MJ/m^2)", "(oC)", "(oC)", "(mm)"]
    days = pd.DataFrame(rows, columns=names)
    dates = pd.to_datetime(days["year"] + days["day"], format="%Y%j")
    days = days[["radn", "maxt", "mint", "rain"]].replace("?", np.nan).astype(float)
    return [header[name] for name in ("latitude", "longitude", "tav", "amp")], days.set_axis(dates)


@pytest.mark.parametrize(
    ("model", "name", "read", "years"),
    [
        ("dssat", "S0000302.WTH", read_dssat, "200"),
        ("dssat", "S0006302.WTH", read_dssat, "196"),
        ("apsim", "S000.met", read_apsim, "200"),
    ],
)
def test_crop_files(model, name, read, years, results, own, tmp_path, caplog):
    own["date"] = years + own["date"].str[3:]
    given = own.assign(name="Zürich\n北京 @DATE")
    given.loc[50, WEATHER] = np.nan
    given.loc[300:319, "precipitation_mm"] = np.nan
    heliocal.estimate(results, given, format=model, out=tmp_path)
    assert {path.name for path in tmp_path.iterdir()} == {name, "sources.csv"}
    constants, days = read(tmp_path / name)
    assert days.index.strftime("%Y-%m-%d").tolist() == own["date"].tolist()
    expected = given[["global_mj", *WEATHER]].copy()
    expected.loc[50, WEATHER] = [*own.loc[[49, 51], WEATHER[:2]].mean(), 0]
    np.testing.assert_allclose(days, expected, atol=0.0501)
    monthly_c = own[WEATHER[:2]].mean(axis=1).groupby(own["date"].str[5:7]).mean()
    place = own.loc[0, ["latitude", "longitude"]]
    np.testing.assert_allclose(constants, [*place, monthly_c.mean(), np.ptp(monthly_c)], atol=0.1)
    assert "1 assumed dry" in caplog.text
    assert "20 days in gaps of over 7 days" in caplog.text


def test_a_neighbour_fills_temperature_and_rain_at_the_stations_own_level(results, own):
    warmer = own.assign(station="B", latitude=own["latitude"] + 0.1)
    warmer[WEATHER] = warmer[WEATHER] * [1, 1, 2] + [3, 2, 0]
    given = pd.concat([own.drop(index=range(300, 340)), warmer])
    found = heliocal.estimate(results, given, format="apsim").query("station == 'S000'")
    np.testing.assert_allclose(found[WEATHER], own[WEATHER], rtol=0.02, atol=1e-6)
    assert (found["temperature_source"] == "neighbour").sum() == 40


def test_the_command_says_what_a_crop_model_needs(command, finished, truth):
    truth.drop(columns="precipitation_mm").to_csv("dry.csv", index=False)
    truth.to_csv("all.csv", index=False)
    for records, model, out, remedy in [
        ("dry.csv", "dssat", "out", "no station has all three"),
        ("all.csv", "apsim", "one.met", "Give --out a folder"),
        ("all.csv", "wofost", "out", "csv, dssat or apsim"),
    ]:
        status, text = command("estimate", finished, records, "--format", model, "--out", out)
        assert (status, remedy in " ".join(text.split())) == (2, True)
