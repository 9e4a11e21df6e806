"""Days to months, and what each period could hold."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from stations import read_network
from stations.astronomy import possible
from stations.months import to_months
from tests.stations.invented import days, months, sun

NAMES = ["global_mj", "sunshine_h", "tmax_c"]


def monthly(table, together=()):
    network = read_network(table)
    return to_months(network.records, network.stations, together)


def test_whole_months_are_sums_and_means():
    assert_allclose(monthly(days())[NAMES], months()[NAMES], atol=0.006)


def test_three_missing_days_are_scaled_by_the_sun_and_four_lose_the_month():
    table = days(start="2001-03-01", count=61)[["station", "latitude", "longitude", "date"]]
    table["global_mj"] = 0.5 * sun(40, table["date"])[0]
    found = monthly(table.drop(index=[0, 1, 2, 40, 41, 42, 43]))
    assert found["global_mj"].tolist() == pytest.approx([table["global_mj"][:31].sum()], rel=1e-3)


def test_matched_variables_lose_the_same_days():
    table = days(count=59)
    table.loc[[1, 2], "global_mj"] = table.loc[[3, 4], "sunshine_h"] = np.nan
    assert monthly(table)[NAMES].notna().all(axis=None)
    assert monthly(table, NAMES[:2]).loc[0, NAMES].isna().tolist() == [True, True, False]


def test_a_given_month_stands_and_its_days_fill_its_gaps():
    given = months(count=31).assign(global_mj=300.0, tmax_c=np.nan)
    found = monthly([days(count=31), given])
    assert found[["global_mj", "tmax_c"]].to_numpy().tolist() == [
        [300, pytest.approx(days(count=31)["tmax_c"].mean())]
    ]


@pytest.mark.parametrize("latitude", [40, -35])
def test_possible_radiation_and_sunshine_agree_with_fao(latitude):
    table, network = days(latitude=latitude), read_network(months(latitude=latitude))
    for ours, theirs in zip(
        possible(network.records, network.stations), sun(latitude, table["date"]), strict=True
    ):
        assert_allclose(
            ours, np.bincount(table["date"].dt.month - 1, theirs), rtol=0.05
        )  # FAO's declination is a plain sine
