import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.models.clearness.surroundings import Surroundings, roughness
from calib.spatial.places import Points
from calib.spatial.raster import Lattice, Raster
from calib.spatial.sites import Sites
from tests.calib.networks import raster_of

KM_PER_DEGREE = np.radians(6371.0088)


def test_the_relief_of_a_tilted_bowl():
    """A Gaussian of width w lifts x² + y² by 2 w², and leaves a plane as it is."""
    steps = {"latitude_step_deg": 0.02, "longitude_step_deg": 0.02}
    lattice = Lattice(south_deg=-1, west_deg=-1, **steps, rows=101, columns=101)
    north_km, east_km = KM_PER_DEGREE * np.mgrid[-1:1:101j, -1:1:101j]
    height_m = 2000 + 10 * north_km - 4 * east_km + 0.05 * (north_km**2 + east_km**2)
    relief = Raster.of(np.array([height_m, 50 + 0 * height_m, 0.25 + 0 * height_m]), lattice)
    surroundings = Surroundings(relief=relief)
    sites = Sites(np.zeros(3), np.array([0, 0, 5.0]), np.array([1500, 2500, 0.0]))
    values, cover = surroundings.covariates_at(Points(sites))
    assert_allclose(cover, np.tile([1, 1, 0], (len(cover), 1)))

    expected = {"roughness_10km": np.hypot(50, 10 * np.hypot(10, 4)) / 1000}
    for width_km in (1, 3, 10, 30):
        lift_km = 0.05 * 2 * width_km**2 / 1000
        of_width = {"height": 2 + lift_km, "sea": 0.25, "rise_north": 0.01, "rise_east": -0.004}
        of_width |= {"above": np.array([-0.5, 0.5]) - lift_km, "below": [0.5 + lift_km, 0]}
        expected |= {f"{name}_{width_km}km": value for name, value in of_width.items()}
    for name, found in zip(surroundings.covariate_names, values[:, :2], strict=True):
        assert_allclose(found, expected[name], rtol=0.02, atol=1e-5, err_msg=name)
    assert_allclose(surroundings.broad_slopes_at(sites).T[1:], [[0.01, -0.004], [0, 0]], rtol=0.02)


def test_noise_is_rough_and_a_plane_is_not():
    noise = raster_of(lambda places: np.random.default_rng(0).random(len(places)))
    assert roughness(noise) == pytest.approx(1, abs=0.05)
    assert roughness(raster_of(lambda places: places["latitude"])) == pytest.approx(1 / 64, 0.01)
