import numpy as np
from numpy.testing import assert_allclose

from calib.models.kriged_sky import Source, fit_sky
from calib.options import FitOptions
from calib.spatial.sites import Sites
from tests.calib.networks import RADIATION, calibration_of
from tests.simulation import scattered, simulated_network


def test_stations_without_sunshine_join_the_map_when_they_help():
    def patchy(rows):
        return 0.5 + 0.2 * np.sin(2 * rows["longitude"]) * np.cos(1.5 * rows["latitude"])

    def sources():
        return calibration_of(records, interpolation="kriging").sky.stations_by_source

    records = simulated_network(90, years=range(2001, 2006), sunshine=patchy)
    others = records["station"] >= "S015"
    records.loc[others, [*RADIATION, "sunshine_h"]] = np.nan
    assert sources() == {"sunshine": 15, "temperature": 75}
    records.loc[others, "tmax_c"] += 1.0 * (records["station"].str[1:].astype(int) * 7 % 11) + 8
    assert sources() == {"sunshine": 15}


def test_only_donors_fill_the_months_that_a_station_never_saw():
    """The donors are at 0.4 in one year and 0.6 in the other. The withheld station is opposite."""
    series = np.ones((5, 2, 12)) * [[0.4], [0.6]]
    series[0] = [[0.9], [0.1]]
    series[1, :, 2] = np.nan
    sources = [Source("sunshine", series)]
    sky = fit_sky("sunshine", sources, Sites.of(scattered(5)), FitOptions(), np.arange(5) > 0)
    assert_allclose(sky.series[1, :, 2], [0.4, 0.6], atol=1e-4)
    assert sky.reporting[0].tolist() == [4, 4, 3, *[4] * 9]
