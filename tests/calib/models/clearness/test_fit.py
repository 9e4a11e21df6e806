"""The fit of the normals, against Bayes' rule worked with dense matrices and SciPy's optimiser."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from calib.models.clearness.fit import StationNormals, fit_normals, seasonal_shapes
from calib.models.clearness.surroundings import Surroundings, roughness
from calib.spatial.background import Background
from calib.spatial.places import Points
from calib.spatial.raster import Covariate
from calib.spatial.sites import Sites
from tests.calib.networks import background_of, raster_of
from tests.calib.spatial.plain_covariance import pattern
from tests.calib.spatial.plain_process import (
    conditional,
    most_probable_sizes,
    search_to_the_end,
    signal,
)
from tests.simulation import scattered

ANGLES = np.outer(np.arange(1, 6), np.arange(12)) * np.pi / 6
WAVES = np.sqrt(2) * np.stack([np.cos(ANGLES), np.sin(ANGLES)], axis=1).reshape(10, 12)
FOURIER = np.ones((1, 12)), WAVES[:2], np.vstack([WAVES[2:], (-1) ** np.arange(12)])
"""The mean, the first harmonic and the rest."""
CLOUD = Covariate(name="cloud", raster=raster_of(lambda x: np.sin(x["longitude"] * x["latitude"])))


def normals_of(sites, clearness, kinds=0, years=10.0, months=range(12)):
    every = np.ones(sites.size, int)
    members = np.arange(sites.size)
    return StationNormals(members, sites, kinds * every, years * every, clearness, np.array(months))


def field_of(sites, clearness, surroundings, **stations):
    normals = normals_of(sites, clearness, **stations)
    return fit_normals(normals, np.ones((12, sites.size)), surroundings, np.ones(sites.size, bool))


class World:
    """Eleven donors of all kinds, three withheld stations, and four places without a station."""

    def __init__(self, surroundings, highest_m, months):
        random = np.random.default_rng(0)
        places = scattered(18, highest_m=highest_m, seed=2)
        places.loc[16:, "elevation_m"] = -500, 5000
        self.sites = Sites.of(places)
        self.donors = np.arange(11)
        self.kinds = np.array([1, 0, 1, 2, 3, 1, 2, 0, 1, 3, 1, 0, 2, 0])
        self.years = np.array([9, 2, 20, 30, 1, 5, 30, 12, 0.02, 8, 3, 30, 1, 30])
        covariates = surroundings.covariates_at(Points(self.sites)).values.astype(float)
        self.covariates = np.array([self.standardised(each) for each in covariates])

        root = np.linalg.cholesky(pattern(self.sites, self.sites, 0.02, 100, 30, (2, 0.6)))
        over_base = 0.6 + (root @ random.normal(size=(18, 12))).T + 0.01 * self.covariates[-1]
        over_base += 0.1 * FOURIER[1][0, :, None] + self.sites.elevation_m / 3e4
        over_base = over_base[:, :14] + random.normal(0, 0.005, 14)
        over_base[:, [5, 12]] -= 0.1 + 0.03 * FOURIER[1][1, :, None]  # two failing sensors
        self.mean = over_base[:, self.donors].mean(axis=1)
        self.unit = self.mean[months].mean()
        self.departures = over_base.T - self.mean

        share = random.uniform(0.7, 0.8, (12, 14))
        sites = self.sites.take(slice(14))
        normals = normals_of(sites, share * over_base, self.kinds, self.years, months)
        self.field = fit_normals(normals, share, surroundings, np.arange(14) < 11)

    def bounded(self, values):
        seen = values[self.donors]
        return values.clip(seen.min() - np.ptp(seen) / 10, seen.max() + np.ptp(seen) / 10)

    def standardised(self, values):
        seen = values[self.donors]
        return (self.bounded(values) - seen.mean()) / seen.std()

    def part(self, values, sizes, slope_priors, rounds):
        """The amplitudes at every place, and each station's noise.

        A round of Student's t is a search, and then a new weight for each station.
        """
        of_signal, of_noise, of_offsets = self.unit * np.array(sizes)
        sites = self.sites._replace(elevation_m=self.bounded(self.sites.elevation_m))
        seen_m = sites.elevation_m[self.donors]
        height = (sites.elevation_m - (seen_m.min() + seen_m.max()) / 2) / max(seen_m.std(), 100)
        covariates = np.vstack([height, self.covariates])
        # Radiation alone has the most years among the donors that measure it.
        offsets = (0.03 * of_offsets) ** 2 * (np.c_[self.kinds] == self.kinds) * (self.kinds != 1)
        weight = np.ones(14)

        def usual_noise(noise_sd, **_):
            return noise_sd[self.kinds] ** 2 + noise_sd[4] ** 2 / self.years.clip(0.05)

        def at_stations(**sizes):
            return signal(sites, 0.5, covariates, **sizes)[:14, :14] + offsets

        for _ in range(max(rounds, 1)):
            found = most_probable_sizes(
                values[:11],
                lambda **x: (at_stations(**x) + np.diag(usual_noise(**x) / weight))[:11, :11],
                sd=(0.055 * of_signal, 0.75),
                range_km=(400, 1.2),
                vertical=(100, 1),
                elongation=([1, 1], 0.3),
                noise_sd=(of_noise * np.array([0.011, 0.022, 0.018, 0.035, 0.045]), 0.75),
                slope_sd=(of_signal * slope_priors[0], slope_priors[1]),
            )
            usual = usual_noise(**found)
            if rounds:
                weight[:] = self.student_weights(at_stations(**found), usual, weight, values)
        everywhere = signal(sites, 0.5, covariates, **found)
        everywhere[:14, :14] += offsets
        noise = usual / weight
        means = [conditional(everywhere, noise, values, self.donors, x)[0] for x in range(14, 18)]
        return np.array(means), noise, found

    def student_weights(self, covariance, usual, weights, values):
        """Three steps of Lange, Little and Taylor (1989), with four degrees of freedom."""
        for_each = []
        for station, weight in enumerate(weights):
            others = self.donors[self.donors != station]
            mean, variance = conditional(covariance, usual / weights, values, others, station)
            for _ in range(3):
                error_variance = 1 / (weight / usual[station] + 1 / variance)
                error = error_variance * (values[station] - mean) / variance
                weight = (4 + len(error)) / (4 + np.sum(error**2 + error_variance) / usual[station])
            for_each.append(weight)
        return for_each


def assert_same_sizes(part, noise, sizes):
    covariance = part.covariance
    found = covariance.sd, covariance.range_km, covariance.vertical, *part.slope_sd
    expected = np.r_[sizes["sd"], sizes["range_km"], sizes["vertical"], sizes["slope_sd"][1:]]
    assert_allclose(found, expected, rtol=0.01)
    assert_allclose(part.noise, noise, rtol=0.015)


def test_each_part_is_the_most_probable_process_of_the_donors(monkeypatch):
    search_to_the_end(monkeypatch)
    surroundings = Surroundings(covariates=[CLOUD])
    world = World(surroundings, 1500, np.arange(12))
    expected = np.tile(world.mean, (4, 1))
    slope_priors = np.array([[0.02, 0.02], [0.75, 0.75]])
    slope_priors[:, 0] = 0.0055, 0.5  # height is a covariate of the relief
    sizes = (1, 1, 1), (0.7, 0.5, 0.3), (0.2, 0.25, 0.1)
    for part, shapes, size, rounds in zip(
        world.field.parts, FOURIER, sizes, (2, 2, 0), strict=True
    ):
        values = world.departures @ shapes.T / 12
        amplitudes, noise, found = world.part(values, size, slope_priors, rounds)
        assert_same_sizes(part, noise, found)
        expected += amplitudes @ shapes

    withheld = [
        x.model_copy(update={"noise": x.noise + 1e6 * (np.arange(14) > 10)})
        for x in world.field.parts
    ]
    field = world.field.model_copy(update={"parts": tuple(withheld)})
    places = Points(world.sites.take(slice(14, 18)))
    assert_allclose(field.at(places, surroundings, np.ones((12, 4))).T, expected, atol=1e-4)
    mean_noise = world.field.parts[0].noise
    assert field.sensor_variance == np.median(mean_noise[[0, 2, 5, 8, 10]])


def test_a_lowlands_relief_has_less_say_than_the_users_covariate(monkeypatch):
    """With one month recorded, the mean is the only part."""

    def relief(places):
        wave = np.sin(5 * places["longitude"]) * np.sin(4 * places["latitude"])
        return [150 + 140 * wave, 30 + 20 * wave, 0.5 + 0.4 * np.cos(3 * places["longitude"])]

    search_to_the_end(monkeypatch)
    world = World(Surroundings(relief=raster_of(relief), covariates=[CLOUD]), 200, [3])
    slope_priors = np.transpose([(0.0055, 0.5)] * 20 + [(0.02, 0.75)])
    _, noise, found = world.part(world.departures[:, [3]], (1, 1, 1), slope_priors, 2)
    (part,) = world.field.parts
    assert_same_sizes(part, noise, found)


def test_the_second_part_is_the_first_harmonic():
    for found, expected in zip(seasonal_shapes(np.arange(12)), FOURIER, strict=True):
        assert_allclose(found.T @ found, expected.T @ expected, atol=1e-9)


@pytest.mark.parametrize(("covered", "is_used"), [(7, False), (8, True)])
def test_a_covariate_needs_eight_stations_on_its_grid_and_must_vary(covered, is_used):
    """The grid ends at 9° E, and half of its weight is gone some 36 km further."""
    stations = scattered(10).assign(longitude=[*np.linspace(4, 8, 7), 9.4, 9.55, 20])
    stations.loc[7, "longitude"] += 3 * (covered == 7)
    sites = Sites.of(stations)
    even = Covariate(name="even", raster=raster_of(lambda x: 7 + 1e-6 * x["latitude"]))
    field = field_of(
        sites, np.full((12, 10), 0.5), Surroundings(covariates=[CLOUD, even]), months=[0]
    )
    expected = 1 / CLOUD.raster.at(sites)[0, :8].std() if is_used else 0
    assert_allclose(field.scaling.per_sd, [expected, 0], rtol=1e-5)
    assert not field.covariates[1].any()


def grid_of(band_of_month, quantity="global"):
    bands = max(band_of_month) + 1
    clearness = raster_of(lambda x: [x["latitude"] / 100] * max(bands, 1))
    return Background(name="", quantity=quantity, clearness=clearness, band_of_month=band_of_month)


def weights_at_one_station(*grids):
    """A lone station cannot judge a grid, so its weights are those that are believed beforehand."""
    site = Sites.of(scattered(1))
    field = field_of(site, np.full((12, 1), 0.5), Surroundings.of(site, backgrounds=grids))
    return np.array([part.background_weights for part in field.parts]).T


@pytest.mark.parametrize(
    ("band_of_month", "expected"),
    [
        ([0] * 12, [1, 0, 0]),
        ([0] * 6 + [1] * 6, [1, 1, 0]),
        ([0, *range(11)], [1, 1, 0]),
        (list(range(12)), [1, 1, 1]),
        ([0] + [-1] * 11, [1, 1, 1]),
        ([-1] * 12, [0, 0, 0]),
    ],
)
def test_a_grid_has_a_say_in_the_parts_that_it_resolves(band_of_month, expected):
    assert_allclose(weights_at_one_station(grid_of(band_of_month)), [expected])


def test_grids_of_global_share_their_weight_and_one_of_diffuse_starts_from_none():
    grids = grid_of([0] * 12), grid_of(list(range(12))), grid_of(list(range(12)), "diffuse")
    assert_allclose(weights_at_one_station(*grids), [[0.5, 0, 0], [0.5, 1, 1], [0, 0, 0]])


@pytest.mark.parametrize(("noise_sd", "rough", "weight"), [(0.0083, 0.7, 1), (0.009, 0.73, 0)])
def test_a_grid_nearly_as_rough_as_noise_is_not_believed_unseen(noise_sd, rough, weight):
    noise = np.random.default_rng(0).normal(0, noise_sd, 61 * 61)
    grid = background_of(lambda x: x["latitude"] / 70 + noise)
    assert roughness(grid.clearness) == pytest.approx(rough, abs=0.01)
    assert weights_at_one_station(grid)[0, 0] == weight


@pytest.mark.parametrize(("count", "prior_sd"), [(60, 0.25), (61, 0.5)])
def test_a_grids_weight_is_that_of_generalised_least_squares(count, prior_sd):
    """It is checked in the last part, where no station's noise changes after the search."""
    random = np.random.default_rng(0)
    sites = Sites.of(scattered(count))
    by_month = random.normal(0, 0.02, (12, 1))
    raster = raster_of(lambda x: 0.5 + (0.04 + by_month) * np.sin(x["longitude"].to_numpy()))
    grid = Background(name="", quantity="global", clearness=raster, band_of_month=range(12))
    shown = raster.at(sites)
    clearness = shown.mean(axis=0) + 0.4 * (shown - shown.mean(axis=0))
    clearness += random.normal(0, 0.01, shown.shape)
    rest = field_of(sites, clearness, Surroundings.of(sites, backgrounds=[grid])).parts[2]

    x, y = ((each.T - each.mean(axis=1)) @ FOURIER[2].T / 12 for each in (shown, clearness))
    solved = np.linalg.solve(rest.covariance.between(sites, sites) + np.diag(rest.noise), x)
    expected = (np.vdot(solved, y) + prior_sd**-2) / (np.vdot(solved, x) + prior_sd**-2)
    assert rest.background_weights == pytest.approx([expected], rel=1e-4)


@pytest.mark.parametrize(
    ("quantity", "is_rough", "weight", "pattern_sd"),
    [("global", False, 1, 0.025), ("global", True, 1, 0.025), ("direct", True, 0, 0.055)],
)
def test_a_grid_is_used_where_it_more_probably_shows_the_pattern_than_not(
    quantity, is_rough, weight, pattern_sd, monkeypatch
):
    """Beforehand, nine smooth grids in ten do, and one in a hundred that are as rough as noise."""
    search_to_the_end(monkeypatch)
    random = np.random.default_rng(0)
    sites = Sites.of(scattered(12).assign(elevation_m=0))
    speckle = random.normal(0, 0.1, 61 * 61)
    grid = background_of(lambda x: 0.5 + (speckle if is_rough else np.sin(2 * x["longitude"]) / 20))
    surroundings = Surroundings.of(
        sites, backgrounds=[grid.model_copy(update={"quantity": quantity})]
    )
    shown, own = (x - x.mean() for x in (grid.clearness.at(sites)[0], random.normal(0, 0.01, 12)))

    def deviance(values, pattern_sd, of_grid):
        return most_probable_sizes(
            values[:, None],
            lambda **x: (
                signal(sites, 0.5, np.zeros((1, 12)), **x, slope_sd=0)
                + of_grid
                + np.eye(12) * (x["noise_sd"] ** 2 @ [1, 0.1])
            ),
            sd=(0.5 * pattern_sd, 0.75),
            range_km=(400, 1.2),
            vertical=(100, 1),
            elongation=([1, 1], 0.3),
            noise_sd=(0.5 * np.array([0.011, 0.045]), 0.75),
        )["deviance"]

    def log_odds(share):
        values = own + share * shown
        with_grid = deviance(values - weight * shown, pattern_sd, 0.25**2 * np.outer(shown, shown))
        return (deviance(values, 0.055, 0) - with_grid) / 2 + np.log(1 / 99 if is_rough else 9)

    even = optimize.brentq(log_odds, 0, 1, xtol=1e-3)
    for share in (0.96 * even, 1.04 * even):
        clearness = np.tile(0.5 + own + share * shown, (12, 1))
        (part,) = field_of(sites, clearness, surroundings, months=[0]).parts
        assert part.background_weights.any() == (share > even)


@pytest.mark.parametrize(("count", "is_screened"), [(60, True), (61, False)])
def test_a_smooth_grid_that_misleads_is_dropped_or_else_outweighed_by_many(count, is_screened):
    sites = Sites.of(scattered(count))
    grid = background_of(lambda x: 0.5 + np.sin(4 * x["longitude"]) / 10)
    clearness = np.random.default_rng(0).normal(0.5, 0.005, (12, count))
    field = field_of(sites, clearness, Surroundings.of(sites, backgrounds=[grid]), months=[0])
    (weight,) = field.parts[0].background_weights
    assert (weight == 0) == is_screened
    assert abs(weight) < 0.05
