import numpy as np
from numpy.testing import assert_allclose

from calib.models.air import AirFields
from calib.options import AirOptions
from sunsky import Atmosphere, air
from sunsky.periods import MONTHS
from tests.calib.networks import calibrator_of
from tests.simulation import simulated_network


def test_the_air_is_the_donors_and_settings_win():
    records = simulated_network(5, years=[2001, 2002])
    standard = Atmosphere.standard(records["elevation_m"].to_numpy())
    month = records["date"].str[5:].astype(int)
    wrong = np.where(records["station"] == "S000", 1.7, 1)
    records = records.assign(
        precipitable_water_cm=wrong * month / 6 * standard.water_cm,
        visibility_km=wrong * 20,
        ozone_du=wrong * (300 + month),
    )
    observations = calibrator_of(records).observations
    withheld = observations.sites.take(slice(1))
    donors = np.arange(5) > 0
    fields = AirFields.fit(observations, AirOptions(), donors)
    found = fields.at(withheld, MONTHS)
    months = np.c_[1:13]
    assert_allclose(found.water_cm, months / 6 * standard.water_cm[0])
    assert_allclose(found.ozone_cm, (300 + months) / 1000)
    assert_allclose(fields.water.surfaces[0].noise, 1 + 4 / 2)  # that of a record of two years
    at_a_donor = fields.at(observations.sites.take(slice(1, 2)), MONTHS)
    assert_allclose(at_a_donor.aerosol_depth, air.aerosol_depth(20), rtol=0.1)
    assert set(fields.defaults("clear-sky")) == {"pressure", "aerosol"}

    given = AirFields.fit(observations, AirOptions(precipitable_water_cm=3), donors)
    assert given.at(withheld, MONTHS).water_cm == 3
