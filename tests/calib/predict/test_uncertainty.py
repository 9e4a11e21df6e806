"""The propagation of errors, against finite differences of the formulas themselves."""

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from calib.models.angstrom.model import Coefficients, SunshineModel
from calib.predict.uncertainty import standard_errors, sunshine_error

A, B, C, D, SUNSHINE, BASE_SHARE = 0.25, 0.7, 0.35, 0.45, 0.6, 0.8
COEFFICIENTS = Coefficients(*np.array([[A], [B], [C], [D]]))
ERRORS = np.array([0.02, 0.03, 0.05])
"""Of the level of global, of that of direct, and of sunshine."""


@pytest.mark.parametrize("with_gain", [False, True])
@pytest.mark.parametrize("measured_sunshine", [False, True])
def test_three_independent_errors_add_in_squares(with_gain, measured_sunshine):
    def gain(level):
        return (level * BASE_SHARE) ** 1.5 / BASE_SHARE if with_gain else 1

    def global_and_diffuse(misses):
        of_global, of_direct, of_sunshine = misses
        sunshine = SUNSHINE + of_sunshine
        level = A + B * SUNSHINE
        kriged = (C + D * sunshine) / gain(level) + of_direct
        total = A + of_global + B * sunshine
        return BASE_SHARE * np.array([total, total - gain(level + of_global) * kriged * sunshine])

    errors = ERRORS * [1, 1, not measured_sunshine]
    expected = np.linalg.norm(approx_fprime(np.zeros(3), global_and_diffuse) * errors, axis=1)
    model = SunshineModel(gain_sunshine=np.full(12, SUNSHINE) if with_gain else None)
    of_sunshine = None if measured_sunshine else ERRORS[2]
    found = standard_errors(model, COEFFICIENTS, SUNSHINE, BASE_SHARE, ERRORS[:2], of_sunshine)
    np.testing.assert_allclose(np.ravel(found), expected, rtol=1e-5)


def test_what_is_not_calibrated_has_no_error():
    def found(*levels):
        return standard_errors(SunshineModel(), COEFFICIENTS, SUNSHINE, 1, levels, None)

    assert found(None, 0.03) == (None, None)
    assert found(0.02, None) == (pytest.approx([0.02]), None)


def test_sunshine_takes_what_a_and_b_leave_of_the_error_but_at_least_half():
    found = sunshine_error(np.full(2, 0.05), np.array([0.03, 0.06]), np.full(2, 0.5))
    np.testing.assert_allclose(found, [0.04 / 0.5, 0.05 / np.sqrt(2) / 0.5])


def test_sunshine_takes_all_of_the_error_where_a_and_b_have_none_and_b_has_a_floor():
    found = sunshine_error(np.full(2, 0.05), None, np.array([0.5, -0.1]))
    np.testing.assert_allclose(found, [0.1, 0.25])
