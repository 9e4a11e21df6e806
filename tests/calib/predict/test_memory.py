"""What is finished is freed at once, not when the garbage collector next comes by."""

import gc
import weakref

from calib.predict.climate import Climate
from calib.spatial.places import Points
from calib.spatial.sites import Sites
from tests.calib.networks import calibration_of
from tests.simulation import scattered, simulated_records


def test_places_go_with_the_last_reference_to_them():
    stations = scattered(6)
    climate = Climate(calibration_of(simulated_records(stations, range(2001, 2004))))
    places = Points(Sites.of(stations))
    assert (climate.at(places).global_mj > 0).all()
    alive = weakref.ref(places)
    gc.disable()
    try:
        del places
        assert alive() is None
    finally:
        gc.enable()
