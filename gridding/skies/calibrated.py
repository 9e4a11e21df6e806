"""A calibration as the sky over a grid, with the layers that explain its maps."""

from collections.abc import Callable, Collection

import numpy as np

from calib.predict.climate import Climate
from calib.predict.open_ground import OpenGround
from calib.spatial.sites import Sites
from gridding.layers import RADIATION_UNIT, Layer, total_bands, with_year
from gridding.skies.cell_places import CellPlaces
from gridding.terrain.cells import Cells
from gridding.terrain.exposure import BEAM_SPACING_KM, BEAM_STEP_M
from sunsky.sun import Floats

_COEFFICIENTS = {
    "a": "Ångström a",
    "b": "Ångström b",
    "c": "Direct transmittance c",
    "d": "Direct transmittance d",
}
_EXTRAPOLATION = (
    "Extrapolation: 0 none, 1 beyond the stations' heights, 2 far from stations, 3 both"
)


class CalibratedSky:
    """The `gridding.jobs.radiation.Sky` of a climate."""

    def __init__(self, climate: Climate) -> None:
        calibration = climate.calibration
        self.climate = climate
        self.periods = climate.periods
        self.sky_factor = calibration.options.sky_factor
        self.extra_layers = tuple(_extras(climate))
        self.tags: dict[str, str] = {
            "model": calibration.mapped_by,
            "method": calibration.options.method,
            "base": calibration.base,
            "beam_weight": calibration.options.beam_weight,
        }
        if calibration.uncalibrated:
            self.tags["uncalibrated"] = " ".join(calibration.uncalibrated)
        if calibration.options.simulated:
            self.tags["records"] = "simulated"

    @property
    def fingerprint(self) -> str:
        return self.climate.fingerprint

    def beam_depth(self, cells: Cells) -> Floats:
        def depth(*place: Floats) -> Floats:
            return self.climate.calibration.beam_depth(Sites(*place), self.periods)

        return cells.smooth(depth, BEAM_SPACING_KM, BEAM_STEP_M)

    def over(
        self, cells: Cells, wanted: Collection[str], places: CellPlaces | None = None
    ) -> dict[str, Floats]:
        """The parts of a series give the same ``places``, which keep what the periods share."""
        flat = self.climate.at(places or CellPlaces(cells))
        extras = _extras(self.climate)
        if cells.options.albedo is None:
            wanted = {*wanted, "albedo"}
        return {
            "global_horizontal": flat.global_mj,
            "diffuse_horizontal": flat.diffuse_mj,
            "extraterrestrial": flat.extraterrestrial_mj,
        } | {layer.name: values(flat) for layer, values in extras.items() if layer.name in wanted}


def _extras(climate: Climate) -> dict[Layer, Callable[[OpenGround], Floats]]:
    """The further layers that this climate has, and how to get each."""
    months = tuple(period.name for period in climate.periods)
    totals = total_bands(climate.periods)
    found: dict[Layer, Callable[[OpenGround], Floats]] = {
        Layer("elevation", "m", "Elevation"): lambda flat: flat.places.elevation_m
    }

    def coefficient(name: str, text: str) -> Layer:
        return Layer(f"coefficients/{name}", "1", text, months)

    if climate.calibration.sunshine:
        model = climate.calibration.sunshine.get(climate.scale)
        for name in "abcd" if model and model.direct_pair else "ab":
            found[coefficient(name, _COEFFICIENTS[name])] = (
                lambda flat, name=name: getattr(flat.coefficients, name)  # type: ignore[misc]
            )
        found[coefficient("relative_sunshine", "Relative sunshine")] = lambda flat: flat.sunshine
    else:
        found[coefficient("clearness", "Global over extraterrestrial")] = lambda flat: (
            flat.shares.clearness
        )
    found[coefficient("diffuse_coefficient", "Diffuse over extraterrestrial")] = lambda flat: (
        flat.diffuse_coefficient
    )
    if snow := climate.calibration.snow:
        found[Layer("albedo", "1", "Albedo of open ground, with its snow", months)] = lambda flat: (
            snow.albedo(flat.places, climate.periods)
        )
    for index, name in enumerate(("global", "diffuse")):
        if climate.has_errors[index]:
            text = f"Standard error of {name} radiation on open, flat ground"
            # Much of a place's error persists through the year, so months add as they are.
            found[Layer(f"uncertainty/{name}_standard_error", RADIATION_UNIT, text, totals)] = (
                lambda flat, index=index: with_year(flat.standard_errors_mj[index])  # type: ignore[misc]
            )
    found[Layer("uncertainty/extrapolation", "1", _EXTRAPOLATION, unaveraged=True)] = lambda flat: (
        flat.extrapolation
    )
    found[
        Layer("uncertainty/clipped", "1", "Months clipped to physical limits", unaveraged=True)
    ] = lambda flat: np.sum(flat.shares.clipped, axis=0, keepdims=True)
    return found
