"""What a user should know of a calibration, in words."""

import numpy as np

from calib.calibration import Calibration
from calib.models.angstrom.fit import FEWEST_SUNSHINE_ROWS
from calib.models.clearness.normals import KINDS, NormalField
from calib.models.clearness.surroundings import Surroundings
from calib.spatial.sites import MOST_KRIGED, TWIN_DISTANCE_KM
from stations.network import Network
from stations.notes import some_of

_NOTABLE_OFFSET = 0.005
_PRESETS = {"fao": "FAO's a = 0.25 and b = 0.50", "cao": "Cao and Zhu's regional B and C"}


def cautions(calibration: Calibration, network: Network) -> tuple[list[str], list[str]]:
    """Notes on what was chosen or assumed, and warnings on what limits the results."""
    options = calibration.options
    notes = []
    warnings = []
    if calibration.base_errors:
        notes.append(f"Cross-validation chose the {calibration.base} base.")
    if defaults := calibration.air.defaults(calibration.base):
        listed = "; ".join(f"{part.replace('_', ' ')}: {text}" for part, text in defaults.items())
        notes.append(f"Defaults of the {calibration.base} base. {listed}.")
    if field := calibration.spatial or calibration.sky:
        counts = field.stations_by_source.items()
        notes.append(f"Stations behind the maps: {', '.join(f'{n:,} by {x}' for x, n in counts)}.")
        if unused := len(calibration.stations) - len(field.members):
            notes.append(
                f"{unused:,} more stations are not behind the normals: {_why_unused(calibration)}."
            )
    if calibration.spatial is not None:
        notes += _effects(calibration.spatial, calibration.surroundings)
    elif calibration.surroundings.backgrounds:
        warnings.append(
            "A background has no say in a kriged sky: it is only scored. To use it, leave out "
            "--method paper and --interpolation kriging."
        )
    if twins := int((np.bincount(groups := calibration.sites.twin_groups())[groups] > 1).sum()):
        notes.append(
            f"{twins:,} stations lie within {TWIN_DISTANCE_KM:.0f} km of another. A validation "
            "withholds such neighbours together."
        )
    if options.simulated:
        warnings.append("The records are simulated: no score says anything of real accuracy.")
    if options.preset:
        warnings.append(f"All results are uncalibrated: they rest on {_PRESETS[options.preset]}.")
    elif calibration.uncalibrated:
        warnings.append(
            "Direct and diffuse are uncalibrated, from a published split of global: it takes "
            f"{FEWEST_SUNSHINE_ROWS} whole months of diffuse or direct, with global."
        )
    if not calibration.sunshine and network.records["sunshine_h"].notna().any():
        warnings.append("Sunshine is not used: no model was fitted that turns it into radiation.")
    horizons_deg = calibration.horizons_deg
    if horizons_deg is not None and (outside := np.isnan(horizons_deg[:, 0]).sum()):
        notes.append(
            f"Stations outside the DEM, and so taken to stand on open ground: {outside:,}."
        )
    derived = some_of(list(network.stations["station"][network.stations["sunshine_derived"]]))
    if derived and calibration.sunshine:
        warnings.append(f"The fit looks too good: any sunshine at {derived} comes from radiation.")
    if calibration.polygons and (strays := calibration.regions.count("")):
        notes.append(f"Stations in no polygon, and so given the network's B and C: {strays:,}.")
    return notes, warnings


def _why_unused(calibration: Calibration) -> str:
    if len(calibration.stations) > MOST_KRIGED:
        return f"a map rests on {MOST_KRIGED:,} at most, spread evenly"
    if calibration.spatial is not None:
        return "they have no whole month of radiation, sunshine or temperature"
    return "they lack whole months, or lack sunshine and did not help to predict that of the others"


def _effects(field: NormalField, surroundings: Surroundings) -> list[str]:
    effects = field.effects(surroundings)
    reference = KINDS[field.reference_kind]
    notes = [
        f"Stations with {kind} alone read {100 * offset:+.1f} % against the map, "
        f"which keeps to those with {reference}."
        for kind, offset in effects.offsets.items()
        if abs(offset) >= _NOTABLE_OFFSET and kind != KINDS[0]
    ]
    for grid, stand_in in zip(surroundings.backgrounds, surroundings.stand_ins, strict=True):
        if stand_in is None:
            notes.append(f"{grid.name} covers no station, so it is not used.")
        elif max(grid.band_of_month) >= 0:
            weight = effects.background_weights[grid.name]
            notes.append(f"The weight of {grid.name} in the annual mean is {weight:.2f}.")
    for covariate in surroundings.covariates:
        effect = 100 * effects.covariates[covariate.name]
        notes.append(f"A standard deviation of {covariate.name} adds {effect:+.1f} % to the map.")
    return notes


def dem_mismatch(calibration: Calibration, has_dem: bool) -> list[str]:
    """A warning if stations' shade would be counted twice, or not at all."""
    if not calibration.options.station_horizons or has_dem == (
        calibration.horizons_deg is not None
    ):
        return []
    if has_dem:
        return [
            "The calibration was fitted without a DEM, so it still holds the shade of valley "
            "stations, and this DEM adds shade again. In mountains, fit with --dem."
        ]
    return [
        "The calibration was fitted with a DEM and there is none now, so new stations are taken to "
        "stand on open ground. In mountains, give --dem."
    ]
