"""Dates, time steps, and hours summed to days."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stations import periods, read_network
from stations.parse.date_spellings import parse_date
from sunsky.errors import InputError
from tests.stations.invented import rows


def table(*dates):
    return "station;date;tmax_c\n" + "".join(f"A;{date};{n}\n" for n, date in enumerate(dates))


def dates_in(network):
    return [f"{date} {step}" for _, date, step in rows(network, "step")]


@given(st.dates(pd.Timestamp("1700-01-01").date(), pd.Timestamp("2100-01-01").date()))
def test_the_calendar_agrees_with_the_standard_library(date):
    days = np.array([np.datetime64(date, "D").astype(int)])
    assert periods.day_of_year(days)[0] == date.timetuple().tm_yday
    assert periods.month_length(days)[0] == pd.Period(date, "M").days_in_month
    for pattern in ("%d %B %Y", "%Y.%m.%d", "%d/%m/%Y", "%b %d, %Y"):
        assert parse_date(date.strftime(pattern), "dmy")[:3] == date.timetuple()[:3]


def test_ambiguous_dates_need_the_setting(read):
    text = table("03/04/2019", "04/04/2019")
    with pytest.raises(
        InputError, match=r"row 2.*'03/04/2019'.*--date-order dmy or --date-order mdy"
    ):
        read(text)
    assert dates_in(read(text, date_order="mdy"))[0] == "2019-03-04 day"
    assert dates_in(read(text, date_order="dmy"))[0] == "2019-04-03 day"


def test_first_days_of_months_are_as_ambiguous(read):
    with pytest.raises(InputError, match="--date-order"):
        read(table(*(f"01/{month:02d}/{year}" for year in (2018, 2019) for month in range(1, 13))))


@pytest.mark.parametrize("bad", ["2019-02-30", "2019-13-01", "soon", "", "2019", "20190200"])
def test_a_date_that_does_not_exist_is_pointed_at(read, bad):
    with pytest.raises(InputError, match=f"row 3, column 'date': '{bad}' is not a date"):
        read(table("2019-02-27", bad))


@pytest.mark.parametrize(
    "dates",
    [
        ("2019-01", "2019-02"), ("201901", "201902"), ("Jan-19", "Feb-19"), ("1/2019", "2/2019"),
        ("2019年1月", "2019年2月"), ("January 2019", "February 2019"), ("2019M01", "2019M02"),
        ("2019-01-01", "2019-02-01"), ("2019-01-31", "2019-02-28"), ("2019.01", "2019.02"),
    ],
)  # fmt: skip
def test_months(read, dates):
    assert dates_in(read(table(*dates))) == ["2019-01-01 month", "2019-02-01 month"]


def test_one_row_is_a_day_unless_the_setting_says_otherwise(read):
    assert dates_in(read(table("2019-01-01"))) == ["2019-01-01 day"]
    assert dates_in(read(table("2019-01-15"), time_step="month")) == ["2019-01-01 month"]


def test_normals_have_no_year_and_pass_any_choice_of_years(read):
    network = read("站名,月份,最高气温\n北京,一月,2\n北京,2月,5\n", years="1991-2020")
    assert rows(network, "step") == [
        ["北京", "0001-01-01", "normal"],
        ["北京", "0001-02-01", "normal"],
    ]


def test_years(read):
    text = table("1990-12-31", "1991-01-01") + "B;1980-01-01;3\n"
    network = read(text, years=1991)
    assert dates_in(network) == ["1991-01-01 day"]
    assert list(network.stations["station"]) == ["A"]
    with pytest.raises(InputError, match=r"from 1980 to 1991.*--years"):
        read(text, years="2000-2010")


def test_ten_day_and_yearly_rows_are_refused(read):
    with pytest.raises(InputError, match="every ten days"):
        read(table(*(f"2019-{month}-{day}" for month in (1, 2) for day in (1, 11, 21))))
    with pytest.raises(InputError, match="no month"):
        read("station,year,sunshine\nA,2019,2100\n")


def hours(minutes=60):
    """Three days with 12 hours of 500 W/m2, which is 21.6 MJ/m2."""
    times = pd.date_range("2001-06-01", "2001-06-04", freq=f"{minutes}min", inclusive="left")
    is_day = (times.hour >= 6) & (times.hour < 18)
    return pd.DataFrame(
        {
            "time": times,
            "GHI (W/m2)": np.where(is_day, 500, -2),
            "sunshine (min)": is_day * minutes / 2,
            "temp": times.hour,
        }
    )


@pytest.mark.parametrize("minutes", [10, 60])
def test_hours_are_summed_to_days(minutes):
    found = rows(
        read_network(hours(minutes)), "global_mj", "sunshine_h", "tmax_c", "tmin_c", "tmean_c"
    )
    assert found == [["station", f"2001-06-0{day}", 21.6, 6, 23, 0, 11.5] for day in (1, 2, 3)]


def test_hours_counted_from_one_end_the_day():
    table = hours()
    times = table.pop("time")
    network = read_network(table.assign(date=times.dt.date, hour=times.dt.hour + 1))
    assert network.records["tmean_c"].tolist() == [11.5] * 3


def test_a_day_may_lack_the_night_but_no_hour_of_daylight():
    network = read_network(hours().drop(index=[1, 2, 24 + 12]))
    assert [row[2] for row in rows(network, "global_mj")] == [21.6, None, 21.6]


def test_part_of_a_day_is_never_taken_for_all_of_it():
    table = hours()
    next_month = table[:3].assign(time=pd.date_range("2001-07-01", periods=3, freq="h"))
    assert len(read_network(pd.concat([table, next_month])).records) == 3
    with pytest.raises(InputError, match="hours"):
        read_network(table[table["time"].dt.hour.between(9, 14)])


def test_october_after_a_spreadsheet_has_dropped_its_zero(read):
    assert dates_in(read(table("2019.09", "2019.1", "2019.11")))[1] == "2019-10-01 month"


@pytest.mark.parametrize("date", ["9999999", "2019366", "2019000"])
def test_a_day_that_its_year_lacks_is_refused(read, date):
    with pytest.raises(InputError, match=f"'{date}' is not a date"):
        read(table("2019001", date))
