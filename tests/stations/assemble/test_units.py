"""Units from headers and settings, and their check against physics."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from stations import ReadOptions, read_network
from stations.columns.vocabulary import meaning_of
from sunsky.errors import InputError
from tests.stations.invented import days, months, rows, sun

DAILY, MONTHLY = days(), months(count=730)
DAYLIGHT_H = sun(40, DAILY["date"])[1]
MONTH_DAYS = pd.to_datetime(MONTHLY["date"]).dt.days_in_month


def reread(table, name, header, values, **options):
    table = table.drop(columns=name).assign(**{header: values})
    return read_network(table, options=ReadOptions(**options))


@pytest.mark.parametrize(
    ("name", "header", "factor", "offset"),
    [
        ("global_mj", "总辐射曝辐量（0.01MJ/m²）", 100, 0),
        ("global_mj", "日总辐射(0.01兆焦耳/平方米)", 100, 0),
        ("global_mj", "GHI (kWh/m2/day)", 1 / 3.6, 0),
        ("global_mj", "global_j_cm2", 100, 0),
        ("global_mj", "Solar radiation [W m⁻²]", 1e6 / 86400, 0),
        ("global_mj", "Rs (kJ m-2 d-1)", 1000, 0),
        ("global_mj", "global (Wh/m^2)", 1000 / 3.6, 0),
        ("global_mj", "总辐射(卡/平方厘米)", 100 / 4.184, 0),
        ("global_mj", "总辐射/(MJ·m-2)", 1, 0),
        ("sunshine_h", "日照时数(0.1h)", 10, 0),
        ("sunshine_h", "sunshine_min", 60, 0),
        ("sunshine_h", "Sunshine (tenths of an hour)", 10, 0),
        ("tmax_c", "最高气温（0.1℃）", 10, 0),
        ("tmax_c", "Tmax (K)", 1, 273.15),
        ("tmax_c", "tmax_f", 1.8, 32),
    ],
)
def test_units_in_headers(name, header, factor, offset):
    network = reread(DAILY, name, header, DAILY[name] * factor + offset)
    assert_allclose(network.records[name], DAILY[name], atol=1e-4)


@pytest.mark.parametrize(
    "header", ["日照百分率", "Sunshine (%)", "sunshine_pct", "月日照百分率(1%)"]
)
def test_percent_of_possible_sunshine(header):
    network = reread(DAILY, "sunshine_h", header, 100 * DAILY["sunshine_h"] / DAYLIGHT_H)
    assert_allclose(network.records["sunshine_h"], DAILY["sunshine_h"], rtol=0.02)


def test_percent_needs_a_latitude_and_yields_to_hours(read):
    with pytest.raises(InputError, match=r"no latitude.*--stations"):
        read("站号,日期,日照百分率\nA,2001-06-01,50\n")
    assert (
        rows(read("站号,日期,日照百分率,日照时数\nA,2001-06-01,50,7.4\n"), "sunshine_h")[0][2]
        == 7.4
    )


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("global (MJ/m2/day)", {}),
        ("global_mj", {"monthly_values": "daily_means"}),
        ("global_mj", {}),
    ],
)
def test_monthly_means_become_totals(header, options):
    table = MONTHLY.drop(columns=["diffuse_mj", "sunshine_h"])
    network = reread(table, "global_mj", header, MONTHLY["global_mj"] / MONTH_DAYS, **options)
    assert_allclose(network.records["global_mj"], MONTHLY["global_mj"], atol=1e-4)
    assert "MJ/m2/day" in network.notes[0]


def test_monthly_watts_are_a_mean_over_all_hours():
    watts = MONTHLY["global_mj"] / MONTH_DAYS / 0.0864
    network = reread(MONTHLY, "global_mj", "global (W/m2)", watts)
    assert_allclose(network.records["global_mj"], MONTHLY["global_mj"], atol=1e-4)


def test_watts_as_a_daylight_mean_are_caught():
    watts = DAILY["global_mj"] * 1e6 / (DAYLIGHT_H * 3600)
    with pytest.raises(InputError, match="--daylight-mean"):
        reread(DAILY, "global_mj", "global (W/m2)", watts)
    network = reread(DAILY, "global_mj", "global (W/m2)", watts, daylight_mean=True)
    assert_allclose(network.records["global_mj"], DAILY["global_mj"], rtol=0.02)


@pytest.mark.parametrize(
    ("name", "header", "factor", "offset", "likely"),
    [
        ("global_mj", "global (W/m2)", 1000, 0, "kJ/m2"),
        ("global_mj", "global_mj", 100, 0, "0.01 MJ"),
        ("global_mj", "global_mj", 1 / 3.6, 0, "kWh/m2"),
        ("global_mj", "global (kWh/m2)", 1, 0, "MJ/m2"),
        ("global_mj", "global", 1 / 0.0864, 0, "W/m2"),
        ("sunshine_h", "sunshine_h", 10, 0, "0.1 h"),
        ("sunshine_h", "sunshine (min)", 1, 0, 'sunshine_h="h"'),
        ("tmax_c", "tmax (C)", 1, 273.15, "K"),
        ("tmax_c", "tmax_c", 1.8, 32, "°F"),
    ],
)
def test_a_unit_that_the_values_contradict_stops_the_run(name, header, factor, offset, likely):
    table = DAILY.drop(columns="tmin_c")
    with pytest.raises(InputError, match=f"likely unit is.*{likely}"):
        reread(table, name, header, DAILY[name] * factor + offset)


def test_the_setting_that_a_message_names_settles_it():
    network = reread(
        DAILY, "global_mj", "global_mj", DAILY["global_mj"] * 100, units={"global_mj": "J/cm2"}
    )
    assert_allclose(network.records["global_mj"], DAILY["global_mj"])


def test_unstated_tenths_are_taken_with_a_note():
    scales = {"global_mj": 100, "diffuse_mj": 100, "sunshine_h": 10, "tmax_c": 10, "tmin_c": 10}
    table = DAILY.assign(**{name: (DAILY[name] * scale).round() for name, scale in scales.items()})
    table = table.set_axis(
        [*DAILY.columns[:4], "总辐射", "散射辐射", "SSD", "Tmax", "Tmin"], axis=1
    )
    network = read_network(table.assign(降水量=np.arange(365) % 9 * 5))
    assert_allclose(network.records[list(scales)], DAILY[list(scales)])
    assert network.records["precipitation_mm"].max() == 4
    assert "taken to be in 0.1 h" in network.notes[0]


def test_the_other_variables(read):
    network = read(
        """
        站号,日期,本站气压(kPa),平均相对湿度(1%),平均水汽压(0.1hPa),能见度(m),可降水量(mm),臭氧,反照率(%),平均气温,20-20时降水量
        A,2001-06-01,99.5,55,152,12000,25,310,18,21.5,微量
        """
    )
    assert network.records.iloc[0, 9:].to_dict() == {
        "tmean_c": 21.5, "precipitation_mm": 0, "pressure_hpa": 995, "humidity_pct": 55,
        "vapour_pressure_hpa": 15.2, "visibility_km": 12, "precipitable_water_cm": 2.5,
        "ozone_du": 310, "albedo": 0.18,
    }  # fmt: skip


@pytest.mark.parametrize(
    "header",
    ["净辐射", "Radiation (tilted)", "Clear sky GHI",
     "SlrW_Max", "最高地表气温", "极端最高气温", "可照时数", "海平面气压",
     "net radiation", "soil temp", "temp10", "TG_max", "sunrise",
     "Climate region", "最小相对湿度", "longwave", "Pa_max"],
)  # fmt: skip
def test_headers_that_only_resemble_ours(header):
    assert meaning_of(header) is None


def test_monthly_percentages_do_not_pass_for_hours():
    with pytest.raises(InputError, match="likely unit is %"):
        reread(MONTHLY, "sunshine_h", "sunshine", np.linspace(70, 92, 24))
