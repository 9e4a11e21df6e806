import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from calib.models.clearness.blend import Blend, Rivals


def test_each_part_is_weighted_by_inverse_variance():
    """Two months differ by 0.1 and 0.3: half of their mean lasts. The third has no neighbours."""
    blend = Blend(lasting_sd=0.06, passing_sd=0.01, standard_error=0.02, own_standard_error=0.05)
    neighbours = np.array([0.4, 0.4, np.nan])
    rivals = Rivals(
        np.array([0.5, 0.7, 0.6]), neighbours, np.full(3, 0.03), np.zeros(3, int), False
    )
    clearness, standard_error = blend.weigh(rivals)
    assert_allclose(clearness, [0.4 + 0.2 * 0.1, 0.4 + 0.2 * 0.1 + 0.9 * 0.2, 0.6])
    assert_allclose(standard_error, [0.02, 0.02, 0.05])


def test_the_blend_comes_near_the_best_possible():
    """The station's model has a bias of its own, and the neighbours a passing error of 0.03."""
    random = np.random.default_rng(0)
    station = np.repeat(np.arange(40), 150)
    truth = random.uniform(0.3, 0.7, len(station))
    own = truth + random.normal(0, 0.04, 40)[station] + random.normal(0, 0.02, len(station))
    neighbours = truth + random.normal(0, 0.03, len(station))
    rivals = Rivals(own, neighbours, np.full(len(station), 0.03), 12 * station, True)
    blend = Blend.fit(rivals, truth)
    error_sd = (blend.weigh(rivals)[0] - truth).std()
    assert error_sd < 1.15 * (0.02**-2 + 0.03**-2) ** -0.5
    assert blend.standard_error == pytest.approx(error_sd, rel=0.1)
    assert blend.own_standard_error == pytest.approx((own - truth).std(), rel=0.1)
    assert Blend.fit(rivals, np.nan * truth) is None


@pytest.mark.parametrize(
    ("daily", "lasting_sd", "passing_sd"), [(False, 0.04, 0.01), (True, 0, 0.02), (False, 1, 0)]
)
def test_the_fit_is_the_best_pair_of_a_plain_search(daily, lasting_sd, passing_sd):
    """Five stations, in two months each. The first row was not measured."""
    random = np.random.default_rng(0)
    station_month = np.repeat([0, 11, 12, 23, 24, 35, 36, 47, 156, 167], 20)
    truth = random.uniform(0.3, 0.7, 200)
    own = (
        truth + random.normal(0, lasting_sd, 168)[station_month] + random.normal(0, passing_sd, 200)
    )
    se = random.uniform(0.01, 0.05, 200)
    neighbours = truth + random.normal(0, se)
    observed = np.r_[np.nan, truth[1:]]
    blend = Blend.fit(Rivals(own, neighbours, se, station_month, daily), observed)

    lasting = np.repeat((own - neighbours).reshape(10, 20).sum(axis=1), 20) / (50 if daily else 22)

    def misses(pair):
        of_lasting, of_passing = (sd**-2 / (sd**-2 + se**-2) for sd in pair)
        shift = of_lasting * lasting + of_passing * (own - neighbours - lasting)
        return np.abs(neighbours + shift - truth)[1:]

    tried = np.median(se[1:]) * np.geomspace(1 / 50, 8, 14)
    best = min(itertools.product(tried, tried), key=lambda pair: misses(pair).sum())
    assert (blend.lasting_sd, blend.passing_sd) == pytest.approx((best[0] * 5 / 20, best[1]))
    for found, errors in (
        (blend.standard_error, misses(best)),
        (blend.own_standard_error, np.abs(own - truth)[1:]),
    ):
        assert stats.halfnorm(scale=found).ppf(0.9) == pytest.approx(np.quantile(errors, 0.9))


def test_a_blend_stays_between_darkness_and_the_extraterrestrial():
    blend = Blend(lasting_sd=0, passing_sd=0, standard_error=1, own_standard_error=1)
    rivals = Rivals(np.array([-0.2, 1.3]), np.full(2, 0.5), np.ones(2), np.arange(2), False)
    assert blend.weigh(rivals)[0].tolist() == [0, 1]
