"""Numbers, missing codes, and the cells of any table."""

import numpy as np
import pytest

from stations import read_network
from stations.columns.text_tables import read_cells, read_numbers
from sunsky.errors import InputError
from tests.stations.invented import days, rows


def column(header, *cells):
    return f"date;{header}\n" + "".join(
        f"2001-06-{n:02d};{cell}\n" for n, cell in enumerate(cells, 1)
    )


def values(network, name):
    return [row[2] for row in rows(network, name)]


@pytest.mark.parametrize(
    "code",
    [
        "",
        "NA",
        "n/a",
        "-",
        "/",
        "缺测",
        "#N/A",
        -99,
        -99.9,
        -999,
        -9999,
        999.9,
        9999,
        32766,
        32744,
        999999,
    ],
)
def test_usual_missing_codes(read, code):
    network = read(column("sunshine_h", 5.5, code, 7))
    assert values(network, "sunshine_h") == [5.5, 7]
    assert network.qc.empty


def test_a_code_among_values_like_it_is_a_value(read):
    assert values(read(column("pressure_hpa", 1001.2, 999.9, 998)), "pressure_hpa")[1] == 999.9
    assert values(read(column("Tmin (0.1 C)", -85, -99, -120)), "tmin_c")[1] == -9.9


def test_unless_it_is_far_too_frequent(read):
    network = read(column("pressure_hpa", 1001.2, *[999.9] * 8, 998))
    assert values(network, "pressure_hpa") == [1001.2, 998]
    assert "999.9 read as missing" in network.notes[0]


def test_the_users_own_codes(read):
    text = column("tmax_c", 20, "broken", 55)
    with pytest.raises(InputError, match=r"row 3, column 'tmax_c': 'broken'.*--missing"):
        read(text)
    assert values(read(text, missing=("Broken", "55")), "tmax_c") == [20]


def test_a_column_of_nothing_but_codes_is_named():
    network = read_network(days(count=30).assign(global_mj=-999))
    assert network.records["global_mj"].isna().all()
    assert "'global_mj' has no values" in network.notes[0]


def test_codes_for_traces_and_snow(read):
    network = read(column("降水量(0.1mm)", 32700, 31012, 30005, 32001, "T", 999990, 250))
    assert values(network, "precipitation_mm") == [0, 1.2, 0.5, 0, 0, 0, 25]


@pytest.mark.parametrize(
    "cells",
    [
        ("1,234.0", "987.5"),
        ("1.234,0", "987,5"),
        ("1 234", "987,5"),
        ("１２３４", "9.875e2"),
        ("1'234", "987.5"),
    ],
)
def test_grouped_digits(read, cells):
    assert values(read(column("global (J/cm2)", *cells)), "global_mj") == [12.34, 9.875]


def test_a_comma_before_three_digits_is_ambiguous(read):
    text = column("global (J/cm2)", "1,234", "2,100")
    with pytest.raises(InputError, match="--decimal-mark"):
        read(text)
    assert values(read(text, decimal_mark="."), "global_mj") == [12.34, 21]


def test_points_among_hundreds_group_thousands(read):
    assert values(read(column("global (J/cm2)", "1.234", "870")), "global_mj") == [12.34, 8.7]


def test_sunshine_as_a_clock_or_with_its_unit(read):
    assert values(read(column("sunshine (h)", "7:30", "6.5 h")), "sunshine_h") == [7.5, 6.5]


def test_unquoted_decimal_commas_between_commas_are_refused(read):
    with pytest.raises(InputError, match=r"row 2.*beyond the header"):
        read("date,sunshine_h,tmax_c\n2001-06-01,7,5,21,3\n")


def test_a_gap_between_spaces_is_refused(read):
    with pytest.raises(InputError, match="row 3, has 2 cells"):
        read("date sunshine_h tmax_c\n2001-06-01 7.5 21\n2001-06-02     12\n")


def test_any_table_as_cells_and_numbers(write):
    path = write("某表\n\n地方;甲;乙\n东;1,5;x7\n\n西;;2\n", "any.csv", "gbk")
    cells = read_cells(path)
    assert cells.to_dict("list") == {"地方": ["东", "西"], "甲": ["1,5", ""], "乙": ["x7", "2"]}
    np.testing.assert_equal(read_numbers(cells, "甲"), [1.5, np.nan])
    with pytest.raises(InputError, match=r"any\.csv, row 4, column '乙': 'x7'"):
        read_numbers(cells, "乙")
    with pytest.raises(InputError, match="0 columns named '丙'"):
        read_numbers(cells, "丙")


def test_points_that_are_used_in_both_ways_are_refused(read):
    text = column("global (J/cm2)", "433.5", "870.5", "640.2", "925.1", "1.105")
    with pytest.raises(InputError, match=r"row 6.*between thousands"):
        read(text)
