import numpy as np
import pytest
from scipy import optimize, stats

from heliocal import InputError, fit_angstrom, fit_bristow_campbell, fit_direct

RANDOM = np.random.default_rng(0)
SUNSHINE, NOISE = RANDOM.random(200), RANDOM.normal(0, 0.02, 200)


def test_angstrom_equals_scipys_line_and_skips_gaps():
    share = 0.2 + 0.55 * SUNSHINE + NOISE
    line, fit = stats.linregress(SUNSHINE, share), fit_angstrom([*SUNSHINE, np.nan], [*share, 0.9])
    assert fit.coefficients == pytest.approx({"a": line.intercept, "b": line.slope})
    assert fit.standard_errors == pytest.approx({"a": line.intercept_stderr, "b": line.stderr})
    assert (fit.n, fit.nse) == pytest.approx((200, line.rvalue**2))


def test_direct_recovers_known_coefficients():
    fit = fit_direct(SUNSHINE, 0.3 * SUNSHINE + 0.4 * SUNSHINE**2)
    assert fit.coefficients == pytest.approx({"c": 0.3, "d": 0.4})


def test_bristow_campbell_equals_scipys_curve_fit():
    def formula(range_c, b, c):
        return 22 * (1 - np.exp(-b * range_c**c))

    range_c = 2 + 14 * SUNSHINE
    measured = formula(range_c, 0.03, 1.7) + 30 * NOISE
    expected, covariance = optimize.curve_fit(formula, range_c, measured, [0.03, 1.7])
    fit = fit_bristow_campbell(range_c, measured, 22)
    assert list(fit.coefficients.values()) == pytest.approx(expected, rel=1e-4)
    assert list(fit.standard_errors.values()) == pytest.approx(np.sqrt(np.diag(covariance)), 1e-3)


@pytest.mark.parametrize("sunshine", [[0.5, 0.5, 0.5], [0.1, np.nan, 0.3], [0.1, 0.2], "abc"])
def test_unusable_arrays_are_refused(sunshine):
    with pytest.raises(InputError):
        fit_angstrom(sunshine, [0.3, 0.4, 0.5])


def test_three_rows_are_enough_and_an_even_share_has_no_efficiency():
    fit = fit_angstrom([0.1, 0.2, 0.6], 0.5)
    assert fit.coefficients == pytest.approx({"a": 0.5, "b": 0})
    assert np.isnan(fit.nse)


def test_a_range_may_be_zero_but_not_below():
    assert fit_bristow_campbell([0, 5, 9, 14], [0, 9, 16, 21], 25).n == 4
    with pytest.raises(InputError, match="below zero"):
        fit_bristow_campbell([-0.1, 5, 9, 14], [0, 9, 16, 21], 25)
