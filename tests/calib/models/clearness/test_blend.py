import numpy as np
import pytest
from numpy.testing import assert_allclose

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
