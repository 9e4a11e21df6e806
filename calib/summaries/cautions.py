"""What a user should know of a calibration, in words."""

import numpy as np

from calib.calibration import Calibration
from calib.models.angstrom.fit import FEWEST_SUNSHINE_ROWS
from stations.network import Network
from stations.notes import some_of

_PRESETS = {"fao": "FAO's a = 0.25 and b = 0.50", "cao": "Cao and Zhu's regional B and C"}


def cautions(calibration: Calibration, network: Network) -> tuple[list[str], list[str]]:
    """Notes on what was chosen or assumed, and warnings on what limits the results."""
    notes, warnings, options = [], [], calibration.options
    if calibration.base_errors:
        notes.append(f"Cross-validation chose the {calibration.base} base.")
    if defaults := calibration.air.defaults(calibration.base):
        listed = "; ".join(f"{part.replace('_', ' ')}: {text}" for part, text in defaults.items())
        notes.append(f"Defaults of the {calibration.base} base. {listed}.")
    if calibration.sky:
        counts = calibration.sky.stations_by_source.items()
        notes.append(f"Stations behind the maps: {', '.join(f'{n:,} by {x}' for x, n in counts)}.")
        if unused := len(calibration.stations) - len(calibration.sky.members):
            notes.append(
                f"{unused:,} more stations are not behind the maps: they lack whole months, or "
                "lack sunshine and did not help to predict that of the others."
            )
    if options.simulated:
        warnings.append("The records are simulated: no score says anything of real accuracy.")
    if options.preset:
        warnings.append(f"All results are uncalibrated: they rest on {_PRESETS[options.preset]}.")
    elif calibration.uncalibrated:
        warnings.append(
            "Direct and diffuse are uncalibrated, from a published split of global: it takes "
            f"{FEWEST_SUNSHINE_ROWS} whole months of diffuse or direct, with global and sunshine."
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
