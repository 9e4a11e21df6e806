"""The search for a covariance, against SciPy's normal density and a general optimiser."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from calib.spatial import likelihood
from calib.spatial.likelihood import Block, Hyperparameters, Prior, ground_axes, most_probable
from calib.spatial.process import Covariance
from calib.spatial.sites import Sites
from tests.calib.spatial.plain_covariance import UP_EAST_NORTH, pattern
from tests.simulation import scattered

TRUTH = Hyperparameters(
    1.0, 120.0, 60.0, np.array([0.15, 0.5]), np.array([0.4]), np.array([1.8, 0.7])
)
GUESS = Hyperparameters(
    0.5, 400.0, 150.0, np.array([0.3, 0.3]), np.array([0.2]), np.array([0.9, 1.2])
)
LOG_SD = Hyperparameters(0.8, 1.2, 1.0, np.array([0.7, 0.9]), np.array([0.6]), np.array([0.4, 0.4]))
AXES = UP_EAST_NORTH[1:]


def covariance(block, of):
    of_pattern = pattern(block.sites, block.sites, of.sd, of.range_km, of.vertical, of.elongation)
    of_slope = of.slope_sd[0] ** 2 * np.outer(block.covariates, block.covariates)
    return of_pattern + of_slope + 0.3**2 + np.diag(of.noise_sd**2 @ block.noise_terms)


def draw(stations, columns, seed=0):
    random = np.random.default_rng(seed)
    kinds = 1.0 * (np.arange(stations) % 2 == np.c_[:2])
    sites = Sites.of(scattered(stations, seed=seed))
    block = Block(
        sites, None, kinds, random.normal(size=(1, stations)), np.full((1, stations), 0.3)
    )
    root = np.linalg.cholesky(covariance(block, TRUTH))
    return block._replace(values=root @ random.normal(size=(stations, columns)))


def log_posterior(logs, blocks):
    """Without the constants of the normal densities."""
    total = -(((logs - np.log(GUESS.flat())) / LOG_SD.flat()) ** 2).sum() / 2
    for block in blocks:
        density = stats.multivariate_normal(cov=covariance(block, GUESS.like(np.exp(logs))))
        total += density.logpdf(block.values.T).sum() + block.values.size * np.log(2 * np.pi) / 2
    return total


def test_the_gradient_equals_finite_differences():
    block = draw(10, 3)
    squares_km2 = likelihood._Separations.of(block.sites, AXES)
    slope = likelihood._slope(block, squares_km2, GUESS, Prior(GUESS, LOG_SD))
    logs = np.log(GUESS.flat())  # where the prior is flat
    assert -slope.cost == pytest.approx(log_posterior(logs, [block]))
    expected = optimize.approx_fprime(logs, log_posterior, 1e-7, [block])
    assert_allclose(-slope.gradient, expected, atol=1e-4)


def test_the_information_is_that_of_gilmour_thompson_and_cullis():
    block = draw(10, 3)
    squares_km2 = likelihood._Separations.of(block.sites, AXES)
    slope = likelihood._slope(block, squares_km2, GUESS, Prior(GUESS, LOG_SD))
    system = covariance(block, GUESS)
    moved = [covariance(block, GUESS.like(GUESS.flat() * np.exp(x))) for x in 1e-6 * np.eye(8)]
    products = (moved - system) / 1e-6 @ np.linalg.solve(system, block.values)
    expected = np.einsum("isc,st,jtc->ij", products, np.linalg.inv(system), products) / 2
    assert_allclose(slope.information, expected, rtol=1e-3, atol=1e-4)


def test_the_search_ends_where_a_general_optimiser_does():
    blocks = [draw(12, 4), draw(9, 6, seed=1)]
    found = most_probable(blocks, Prior(GUESS, LOG_SD), AXES)
    logs = np.log(found.hyperparameters.flat())
    assert found.log_evidence == pytest.approx(log_posterior(logs, blocks), abs=1e-4)
    best = optimize.minimize(lambda x: -log_posterior(x, blocks), logs, tol=0.01)
    assert found.log_evidence > -best.fun - 0.3


def test_a_known_covariance_is_recovered():
    found = most_probable([draw(50, 2000)], Prior(GUESS, LOG_SD), AXES).hyperparameters
    assert_allclose(found.flat(), TRUTH.flat(), rtol=0.15)


def test_the_backgrounds_weights_are_integrated_out():
    """A normal prior of the weights is one more term of the covariance."""
    block = draw(10, 2)
    grids = np.random.default_rng(2).normal(size=(3, 10, 2))
    block = block._replace(values=block.values + grids[0], backgrounds=grids)
    mean, sd = np.array([[0.5, 0.2, 0.3], [0.4, 0.25, 0]])
    found = most_probable([block], Prior(GUESS, GUESS.like(np.full(8, 1e-4)), mean, sd), AXES)

    design = grids.reshape(3, -1)
    system = np.kron(covariance(block, GUESS), np.eye(2)) + design.T * sd**2 @ design
    density = stats.multivariate_normal(mean @ design, system).logpdf(block.values.ravel())
    assert found.log_evidence == pytest.approx(density + 10 * np.log(2 * np.pi), abs=1e-4)
    solved = np.linalg.solve(system, block.values.ravel() - mean @ design)
    assert_allclose(found.weights, mean + sd**2 * (design @ solved), atol=1e-6)


def test_the_process_gets_the_elongation_that_was_searched():
    around = Sites(np.array([46.0]), np.array([6.0]), np.zeros(1))
    assert_allclose(ground_axes(around), AXES, atol=1e-12)
    sizes = {"sd": 1, "range_km": 120, "vertical": 60, "level_sd": 0, "slope_sd_per_km": 0}
    stored = Covariance(**sizes, heights_m=(0, 2000), stretch=TRUTH.stretch(AXES))
    sites = Sites.of(scattered(6))
    assert_allclose(
        stored.between(sites, sites), pattern(sites, sites, *TRUTH[:3], TRUTH.elongation)
    )


@pytest.mark.parametrize("off_by", [1.0, 30.0, 1 / 30])
def test_the_search_settles_in_few_steps_even_from_afar(off_by, monkeypatch):
    blocks = [draw(25, 40)]
    start = GUESS.like(GUESS.flat() * off_by ** np.array([1, 1, 0, -1, 1, 0, 0, 0]))
    tried = []
    slope = likelihood._slope
    monkeypatch.setattr(likelihood, "_slope", lambda *x: tried.append(x[2].flat()) or slope(*x))
    found = most_probable(blocks, Prior(GUESS, LOG_SD), AXES, start)
    assert_allclose(tried[0], start.flat())
    assert len(tried) <= 14
    best = optimize.minimize(
        lambda x: -log_posterior(x, blocks), np.log(found.hyperparameters.flat()), tol=0.01
    )
    assert found.log_evidence > -best.fun - 0.15


def test_a_step_that_overshoots_is_shortened_and_one_that_gains_nothing_is_not_taken(monkeypatch):
    """The information is understated, so that a whole step lands beyond the valley."""
    slope = likelihood._slope

    def understated(*arguments):
        found = slope(*arguments)
        return found._replace(information=found.information / 6)

    blocks = [draw(25, 40)]
    best = most_probable(blocks, Prior(GUESS, LOG_SD), AXES)
    monkeypatch.setattr(likelihood, "_slope", understated)
    assert most_probable(blocks, Prior(GUESS, LOG_SD), AXES).log_evidence > best.log_evidence - 1
    again = most_probable(blocks, Prior(GUESS, LOG_SD), AXES, best.hyperparameters)
    assert again.log_evidence >= best.log_evidence - 1e-9


def test_stations_at_one_place_without_noise_have_a_likelihood():
    block = draw(6, 1)
    twice = [0, *range(6)]
    block = Block(block.sites.take(twice), block.values[twice], *(x[:, twice] for x in block[2:5]))
    block = block._replace(noise_terms=0 * block.noise_terms)
    assert np.isfinite(most_probable([block], Prior(GUESS, LOG_SD), AXES).log_evidence)


def test_by_default_the_pattern_is_round():
    assert_allclose(Hyperparameters(*TRUTH[:5]).stretch(AXES), np.eye(3), atol=1e-12)
