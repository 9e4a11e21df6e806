import numpy as np
import pytest
from numpy.testing import assert_allclose

from calib.models.clearness.surroundings import Surroundings, roughness
from calib.spatial.background import Background
from calib.spatial.places import Points
from calib.spatial.raster import Covariate, Lattice, Raster
from calib.spatial.sites import Sites
from tests.calib.networks import raster_of
from tests.simulation import scattered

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


def test_each_covariate_of_a_rough_coast_is_a_gaussian_mean_of_the_known_cells():
    """Cells are about 1 km high and 2 km wide. Beyond the edge, the edge goes on."""
    random = np.random.default_rng(0)
    steps = {"latitude_step_deg": 0.01, "longitude_step_deg": 0.02}
    lattice = Lattice(south_deg=-0.2, west_deg=0, **steps, rows=41, columns=31)
    cell_km = KM_PER_DEGREE * np.array([0.01, 0.02])
    bands = random.random((3, 41, 31)) * np.reshape([2000, 400, 1], (3, 1, 1))
    bands[2, :, :16] = 0
    bands[:, 15:19, 8:14] = np.nan
    relief = Raster.of(bands, lattice)
    height_km, deviation_km, sea = relief.bands / np.reshape([1000, 1000, 1], (3, 1, 1))

    def mean(band, width_km, row=20, column=15):
        weights = []
        for centre, count, side_km in zip((row, column), band.shape, cell_km, strict=True):
            reach = round(3 * width_km / side_km)
            apart = np.arange(-reach, reach + 1)
            bell = np.exp(-((apart * side_km / width_km) ** 2) / 2)
            weights.append(np.bincount((centre + apart).clip(0, count - 1), bell, count))
        known = ~np.isnan(band)
        return np.average(band[known], weights=np.outer(*weights)[known])

    variance_km2 = mean(deviation_km**2 + (height_km - mean(height_km, 10)) ** 2, 10)
    expected = {"roughness_10km": np.sqrt(variance_km2)}
    for width in (1, 3, 10, 30):
        around_km = mean(height_km, width)
        north, south, east, west = (
            mean(height_km, width, *cell) for cell in ((21, 15), (19, 15), (20, 16), (20, 14))
        )
        of_width = {
            "height": around_km,
            "above": 0.3 - around_km,
            "below": around_km - 0.3,
            "sea": mean(sea, width),
            "rise_north": (north - south) / (2 * cell_km[0]),
            "rise_east": (east - west) / (2 * cell_km[1]),
        }
        expected |= {f"{name}_{width}km": value for name, value in of_width.items()}
    surroundings = Surroundings(relief=relief)
    beyond_deg = 0.6 + 0.02 + 25 / KM_PER_DEGREE
    sites = Sites(np.zeros(2), np.array([0.3, beyond_deg]), np.full(2, 300.0))
    values, cover = surroundings.covariates_at(Points(sites))
    for name, found in zip(surroundings.covariate_names, values[:, 0], strict=True):
        tolerance = 0.003 * abs(expected[name]) if "rise" in name else 2e-4
        assert found == pytest.approx(expected[name], abs=tolerance), name
    assert relief.cover(sites)[1] == pytest.approx(0.5)
    assert_allclose(cover[:, 1], 1 / 256, rtol=1e-5)


def test_roughness_looks_along_rows_and_columns_and_past_gaps():
    values = np.random.default_rng(0).random((2, 10, 12))
    values[0, 3, 4] = np.nan
    steps = {"latitude_step_deg": 1, "longitude_step_deg": 1}
    raster = Raster.of(values, Lattice(south_deg=0, west_deg=0, **steps, rows=10, columns=12))
    cells = {cell: values[:, *cell].mean() for cell in np.ndindex(10, 12)}

    def mean_square(lag):
        pairs = [((i, j), other) for i, j in cells for other in ((i + lag, j), (i, j + lag))]
        return np.nanmean([(cells[one] - cells.get(other, np.nan)) ** 2 for one, other in pairs])

    assert roughness(raster) == pytest.approx(mean_square(1) / mean_square(8), rel=1e-3)
    small = raster.lattice.model_copy(update={"rows": 4, "columns": 4})
    assert roughness(Raster.of(values[:, :4, :4], small)) == 0


def test_a_background_passes_into_its_kriged_values_at_the_stations_that_it_covers():
    """Its two bands are January and the summer. One station lies where its cover is fading."""
    raster = raster_of(lambda x: [x["longitude"] / 10, x["latitude"] / 100])
    band_of_month = 0, -1, -1, -1, -1, 1, 1, 1, -1, -1, -1, -1
    grid = Background(name="", quantity="global", clearness=raster, band_of_month=band_of_month)
    stations = Sites.of(scattered(3).assign(longitude=[5, 7, 9.4]))
    places = Sites(np.full(3, 46.0), np.array([6, 9.4, 40]), np.zeros(3))
    base_share = np.random.default_rng(0).uniform(0.7, 0.9, (12, 3))
    surroundings = Surroundings.of(stations, backgrounds=[grid])
    (found,) = surroundings.backgrounds_at(Points(places), base_share)

    stand_in = surroundings.stand_ins[0].at(places)
    assert_allclose(stand_in[:, 2], [0.6, stations.latitude_deg[:2].mean() / 100], atol=1e-4)
    cover = raster.cover(places)
    january, summer = cover * raster.at(places) + (1 - cover) * stand_in
    expected = np.full((12, 3), np.nan)
    expected[0], expected[5:8] = january / base_share[0], summer / base_share[5:8].mean(axis=0)
    assert_allclose(found, expected)
    (beyond,) = surroundings.backgrounds_at(Points(places.take([2])), base_share[:, 2:])
    assert_allclose(beyond, expected[:, 2:])
    elsewhere = Surroundings.of(places.take([2]), backgrounds=[grid])
    assert np.isnan(elsewhere.backgrounds_at(Points(places), base_share)).all()


def test_a_grid_is_tabulated_twice_in_each_cell():
    spacings_km = []

    class Tabulating(Points):
        def smooth(self, function, spacing_km):
            spacings_km.append(spacing_km)
            return function(self.sites)

    cloud = Covariate(name="cloud", raster=raster_of(lambda places: places["latitude"]))
    Surroundings(covariates=[cloud]).covariates_at(Tabulating(Sites.of(scattered(1))))
    assert spacings_km == pytest.approx([KM_PER_DEGREE / 20 * np.cos(np.radians(46)) ** 0.5])


def test_two_stations_at_one_place_can_stand_in_for_a_grid():
    raster = raster_of(lambda places: places["longitude"] / 10)
    grid = Background(name="", quantity="global", clearness=raster, band_of_month=[0] * 12)
    twins = Sites(np.full(2, 46.0), np.full(2, 5.0), np.zeros(2))
    (stand_in,) = Surroundings.of(twins, backgrounds=[grid]).stand_ins
    assert_allclose(stand_in.at(Sites.of(scattered(3))), 0.5, atol=1e-4)
