"""A column for each month, day, year or station; a row for each variable."""

import calendar

import pandas as pd
import pytest

from stations import read_network
from sunsky.errors import InputError
from tests.stations.invented import rows

HOURS = [150.5, 160, 190, 210, 250, 240, 200, 205, 210, 195, 160, 145]
CELLS = ",".join(map(str, HOURS))
YEAR = [["54999", f"2001-{month:02d}-01", hours] for month, hours in enumerate(HOURS, 1)]
CHINESE_MONTHS = ",".join(f"{month}月" for month in range(1, 13))


@pytest.mark.parametrize(
    "months",
    [
        CHINESE_MONTHS,
        ",".join(calendar.month_abbr[1:]),
        ",".join(map(str, range(1, 13))),
        ",".join(f"M{n:02d}" for n in range(1, 13)),
    ],
)
def test_a_column_for_each_month(read, months):
    text = f"站号,年份,{months},全年\n54999,2001,{CELLS},2315.5\n"
    assert rows(read(text, wide_variable="sunshine_h"), "sunshine_h") == YEAR
    assert rows(read(text, "各站日照时数.csv"), "sunshine_h") == YEAR
    with pytest.raises(InputError, match="--wide-variable"):
        read(text)


def test_the_title_gives_variable_unit_and_station(read):
    tenths = ",".join(str(round(hours * 10)) for hours in HOURS)
    text = (
        "逐月日照时数 单位：0.1小时\n"
        "区站号：54999 纬度：39°30′ 经度：116°15′ 海拔：31.3m\n"
        f"年,{CHINESE_MONTHS}\n2001,{tenths}\n平均,{tenths}\n"
    )
    network = read(text, encoded="gbk")
    assert rows(network, "sunshine_h") == YEAR
    assert network.stations.iloc[0, 2:5].tolist() == [39.5, 116.25, 31.3]


def test_normals_with_no_year(read):
    network = read(
        f"station,lat,lon,{CHINESE_MONTHS}\nA,40,116,{CELLS}\n", "sunshine_1991-2020.csv"
    )
    assert rows(network, "step", "sunshine_h")[1] == ["A", "0001-02-01", "normal", 160]


@pytest.mark.parametrize(
    "header",
    [
        "id,year,"
        + ",".join(f"{name}_{month}" for name in ("ssd", "tmax") for month in range(1, 13)),
        f"站号,年,日照时数(h){',' * 12}最高气温{',' * 11}\n,,{CHINESE_MONTHS},{CHINESE_MONTHS}",
    ],
)
def test_two_variables_side_by_side(read, header):
    network = read(f"{header}\n54999,2001,{CELLS},{','.join(map(str, range(12)))}\n")
    assert rows(network, "sunshine_h", "tmax_c") == [[*row, n] for n, row in enumerate(YEAR)]


def test_a_row_for_each_variable(read):
    text = (
        f"站号,年,要素,{CHINESE_MONTHS}\n54999,2001,日照时数,{CELLS}\n"
        f"54999,2001,风速,{CELLS}\n54999,2001,最高气温,{','.join(map(str, range(12)))}\n"
    )
    assert rows(read(text), "sunshine_h", "tmax_c") == [[*row, n] for n, row in enumerate(YEAR)]


def test_elements_and_values(read):
    network = read(
        """
        station,date,variable,value,unit
        A,2001-06-01,sunshine,450,min
        A,2001-06-01,Tmax,77,degF
        A,2001-06-01,wind,3,m/s
        """
    )
    assert rows(network, "sunshine_h", "tmax_c") == [["A", "2001-06-01", 7.5, 25]]


@pytest.mark.parametrize(("header", "start"), [("year,month", "2001,2"), ("date", "2001-02")])
def test_a_column_for_each_day(read, header, start):
    hours = [round(day * 0.3, 1) for day in range(1, 29)]
    text = (
        f"id,{header},{','.join(f'D{day}' for day in range(1, 32))}\n"
        f"A,{start},{','.join(map(str, hours))},32766,,-\n"
    )
    expected = [["A", f"2001-02-{day:02d}", value] for day, value in enumerate(hours, 1)]
    assert rows(read(text, wide_variable="sunshine_h"), "sunshine_h") == expected


def test_a_yearbook_has_days_down_and_a_sheet_for_each_year(tmp_path):
    with pd.ExcelWriter(tmp_path / "54999日照.xlsx") as book:
        for year in (2003, 2004):
            dates = pd.date_range(f"{year}-01-01", f"{year}-12-31")
            table = pd.DataFrame({"日": dates.day, "月": dates.month, "h": dates.day / 4})
            table.pivot(index="日", columns="月", values="h").to_excel(book, sheet_name=str(year))
    found = rows(read_network(tmp_path), "sunshine_h")
    assert len(found) == 731
    assert ["54999", "2004-02-29", 7.25] in found


def test_a_column_for_each_station(read):
    text = "date,ALT,54999\n2001-06-01,5.5,7\n2001-06-02,,8\n"
    assert rows(read(text, "sunshine.csv"), "sunshine_h") == [
        ["54999", "2001-06-01", 7],
        ["54999", "2001-06-02", 8],
        ["ALT", "2001-06-01", 5.5],
    ]
    with pytest.raises(InputError, match="--wide-variable"):
        read(text)


def test_a_column_for_each_year(read):
    text = "month,2001,2002\n" + "".join(f"{n},{hours},\n" for n, hours in enumerate(HOURS, 1))
    assert rows(read(text, "54999.csv", wide_variable="sunshine_h"), "sunshine_h") == YEAR
