"""The limits of GB/T 31155-2014, each from both sides."""

import numpy as np
from numpy.testing import assert_array_equal

from gridding.grades import resource_grades

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])[:, np.newaxis]
AT_AND_BELOW_EACH_LIMIT = [1, 2, 2, 3, 3, 4]


def test_annual_total():
    months_mj = np.tile(np.array([6300, 6299, 5040, 5039, 3780, 3779, np.nan]) / 12, (12, 1))
    found = resource_grades(months_mj, months_mj / 2)["grades/grade_total"]
    assert_array_equal(found, [*AT_AND_BELOW_EACH_LIMIT, np.nan])


def test_stability_compares_daily_means_and_not_monthly_sums():
    daily_mj = np.full((12, 7), 100.0)
    daily_mj[1] = [47, 46.9, 36, 35.9, 28, 27.9, 0]  # the short February; last, a polar night
    found = resource_grades(daily_mj * DAYS, daily_mj)["grades/grade_stability"]
    assert_array_equal(found, [*AT_AND_BELOW_EACH_LIMIT, 4])


def test_direct_ratio_is_that_of_the_annual_sums():
    global_mj = np.zeros((12, 6))
    global_mj[:2] = [[900], [100]]
    diffuse_mj = np.zeros((12, 6))
    diffuse_mj[0] = [400, 401, 500, 501, 650, 651]
    found = resource_grades(global_mj, diffuse_mj)["grades/grade_direct_ratio"]
    assert_array_equal(found, AT_AND_BELOW_EACH_LIMIT)
