"""Weak guesses meet physics, and what may have been missed is said."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stations import read_network
from sunsky.errors import InputError
from tests.stations.invented import days, rows

YEAR = days(latitude=48.0, start="2001-01-01")
PLACED = YEAR[["latitude", "longitude", "date"]]


def dated(first, count=30):
    return "date,tmax\n" + "".join(f"{first + n},{20 + n % 7}\n" for n in range(count))


def first_date(network):
    return rows(network)[0][1]


def test_five_digits_are_the_reading_that_is_not_in_the_future(read):
    assert first_date(read(dated(82152))) == "1982-06-01"
    assert first_date(read(dated(43101))) == "2018-01-01"
    with pytest.raises(InputError, match="lies in the future"):
        read(dated(82352))


def test_five_digits_that_can_be_either_need_the_setting(read):
    with pytest.raises(InputError, match="--date-order serial or --date-order yyddd"):
        read(dated(13152))
    assert first_date(read(dated(13152), date_order="yyddd")) == "2013-06-01"
    assert first_date(read(dated(13152), date_order="serial")) == "1936-01-03"
    assert first_date(read(dated(13352))) == "1936-07-21"  # no year has a day 381


def test_dates_written_out_in_the_future_are_warned_of(read):
    (warning,) = read("date,tmax\n2150-06-01,20\n").warnings
    assert "future, up to 2150-06-01" in warning


def test_guessed_dates_must_follow_the_sun():
    table = YEAR[["longitude", "global_mj"]].assign(latitude=-48.0, date=np.arange(36892, 37257))
    with pytest.raises(InputError, match="highest when the sun is lowest"):
        read_network(table)


def test_a_month_of_kilowatt_hours_does_not_pass_for_dull_days():
    june = PLACED.assign(GHI=(YEAR["global_mj"] / 3.6).round(2))[151:181]
    assert_allclose(read_network(june).records["global_mj"], YEAR["global_mj"][151:181], atol=0.02)
    (warning,) = read_network(june[:8]).warnings
    assert 'global_mj="kWh/m2"' in warning
    with pytest.raises(InputError, match="kWh/m2"):
        read_network(YEAR[["date"]].assign(GHI=(YEAR["global_mj"] / 3.6).round(2)))


def test_a_winter_in_fahrenheit_does_not_pass_for_a_summer():
    january = PLACED.assign(Tmax=YEAR["tmax_c"] * 1.8 + 32)[:31]
    assert_allclose(read_network(january).records["tmax_c"], YEAR["tmax_c"][:31])


def subtropical_january(**columns):
    dates = pd.date_range("2001-01-01", periods=31)
    return pd.DataFrame({"latitude": 30.5, "longitude": 114.0, "date": dates, **columns})


def test_a_few_cool_days_of_spring_do_not_make_a_winter_in_fahrenheit_a_summer():
    tmax_c = np.r_[np.resize([1.0, 6.0, 3.0, 8.0], 25), np.zeros(6)]
    network = read_network(subtropical_january(Tmax=tmax_c * 1.8 + 32))
    assert_allclose(network.records["tmax_c"], tmax_c, atol=1e-4)


@pytest.mark.parametrize(("usual", "is_doubted"), [(22.0, True), (15.0, False)])
def test_winter_nights_warmer_than_bermudas_are_doubted(usual, is_doubted):
    network = read_network(subtropical_january(Tmin=usual + np.resize([-4, 0.5, 4, -1], 31)))
    assert any("Tmin" in warning for warning in network.warnings) == is_doubted


def test_points_that_may_part_thousands_are_asked_about(read):
    text = "date;pressure (0.1 hPa)\n2001-06-01;10.026\n2001-06-02;9.987\n"
    with pytest.raises(InputError, match="--decimal-mark"):
        read(text)
    assert read(text, decimal_mark=",").records["pressure_hpa"].tolist() == [1002.6, 998.7]


def test_a_column_that_changes_daily_is_no_station():
    table = YEAR[["date", "tmax_c"]][:40]
    codes = np.where(np.arange(40) < 30, "222", "223")
    assert len(read_network(table.assign(code=codes)).stations) == 1
    assert len(read_network(table.assign(station=codes)).stations) == 2
    with pytest.raises(InputError, match="--columns station= to ignore"):
        read_network(table.assign(station=np.arange(40) % 3))


@pytest.mark.parametrize(
    ("names", "station"),
    [
        (("daily_max_temp", "solar_exposure"), "station"),
        (("Oslo_max_temp", "global_radiation_Oslo"), "Oslo"),
        (("export_a", "export_b"), "export"),
    ],
)
def test_a_lone_file_for_each_variable_is_one_station(write, tmp_path, names, station):
    for name, variable in zip(names, ("tmax_c", "global_mj"), strict=True):
        write(YEAR[["date", variable]][:9].to_csv(index=False), f"{name}.csv")
    assert list(read_network(tmp_path).stations["station"]) == [station]


def test_downloads_for_two_points_stay_two_stations(write, tmp_path):
    for folder, latitude in (("a", 40), ("b", 41)):
        write(
            f"Latitude: {latitude} Longitude: 8\ndate,tmax\n2001-06-01,20\n", f"{folder}/data.csv"
        )
    assert read_network(tmp_path).stations["latitude"].tolist() == [40, 41]


@pytest.mark.parametrize(
    ("header", "title", "sign"),
    [
        ("Pyrano_roof", "", "its name"),
        ("K1 (MJ/m2)", "", "its unit"),
        ("K1", "K1: solar radiation by the old dome\n", "the legend"),
        ("K1", "", "its season"),
    ],
)
def test_an_unused_column_that_may_be_radiation_gets_its_own_warning(read, header, title, sign):
    others = {f"x{n}": YEAR["tmin_c"] + 30 for n in range(9)}
    table = YEAR[["date", "tmax_c", "sunshine_h"]].assign(**others, **{header: YEAR["global_mj"]})
    text = title + table.to_csv(index=False)
    (warning,) = read(text).warnings
    assert f"{header!r} is not used, but may be global radiation, by {sign}" in warning
    choice = warning.rpartition("--columns global_mj=")[2].rstrip(".")
    followed = read(text, columns={"global_mj": choice})
    assert followed.records["global_mj"].tolist() == YEAR["global_mj"].tolist()
    assert not followed.warnings


def hours(start):
    times = pd.date_range(start, periods=48, freq="h")
    return pd.DataFrame({"time": times, "rain (mm)": np.where(times.hour == 0, 5.0, 0.0)})


def test_hours_from_one_to_midnight_end_their_periods():
    network = read_network(hours("2001-06-01 01:00"))
    assert rows(network, "precipitation_mm") == [["station", f"2001-06-0{n}", 5] for n in (1, 2)]
    assert "taken as the end of its period" in network.notes[0]
    assert "taken as the start of its period" in read_network(hours("2001-06-01")).notes[0]


def test_the_setting_says_what_stamps_cannot(read):
    text = "time,tmax\n2001-06-02 00:00,20\n2001-06-03 00:00,21\n"
    assert "--stamps end" in read(text).notes[0]
    assert first_date(read(text, stamps="end")) == "2001-06-01"


def test_a_marked_value_is_never_called_missing(read):
    with pytest.raises(InputError, match="not a plain number") as refusal:
        read("date,sunshine_h\n2001-06-01,7.5 ok\n")
    assert "--missing" not in str(refusal.value)
    assert rows(read("date,sunshine_h\n2001-06-01,7.5¹\n"), "sunshine_h")[0][2] == 7.5


def test_a_variable_that_no_file_has_can_still_be_written_to():
    records = read_network(YEAR[["date", "tmax_c"]]).records
    records.loc[0, "global_mj"] = 5
    records.loc[1, "direct_mj"] = 6
    assert records[["global_mj", "diffuse_mj", "direct_mj"]].sum().tolist() == [5, 0, 6]


def test_rows_that_share_their_dates_need_a_column_to_tell_them_apart():
    table = pd.concat([YEAR[["date", "tmax_c"]][:9].assign(plot=plot) for plot in "abcd"])
    with pytest.raises(InputError, match="several rows for each date"):
        read_network(table)


def test_columns_of_variables_are_not_taken_for_stations(read):
    text = "Sunshine\ndate,Lake Sunshine Duration,Lake Wind\n2001-06-01,5,3\n2001-06-02,6,4\n"
    with pytest.raises(InputError, match="--columns sunshine_h=2"):
        read(text)


def test_a_file_for_each_month_has_it_in_its_name(read):
    network = read("日,最高气温\n1,20\n2,21\n", "Lake-2013-05.csv")
    assert rows(network)[0] == ["Lake", "2013-05-01"]
