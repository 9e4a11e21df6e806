"""A base radiation for each row of a table of places."""

import datetime
from pathlib import Path
from typing import Unpack

import numpy as np
import pandas as pd

from calib.models.air import parts_set, parts_used
from calib.options import atmosphere_with
from calib.prepare.rows import first_known, water_cm
from calib.stored import Array
from gridding.options import GridOptions
from heliocal.inputs.elevation import periods_of
from heliocal.inputs.place_table import PlaceTable
from heliocal.keywords import BaseTableSettings, spell_out_settings
from heliocal.messages import tell, warn
from heliocal.settings import Settings, flag, settle
from heliocal.store.safe_files import replacing
from stations.storage import write_table
from sunsky import air
from sunsky.atmosphere import DEFAULTS, SCATTERING_ALBEDO, Atmosphere
from sunsky.bases import Base, base_day_mj, base_month_mj, known_base
from sunsky.errors import InputError


@spell_out_settings
def base_table(
    table: str | Path | pd.DataFrame,
    kind: str,
    *,
    date: str | datetime.date | None = None,
    out: str | Path | None = None,
    **settings: Unpack[BaseTableSettings],
) -> pd.DataFrame:
    """Compute a base radiation on open, level ground for each row of a table.

    Parameters
    ----------
    table : path or DataFrame
        A row needs a ``latitude`` in degrees, and stands for its ``month`` or ``date``; with
        neither it becomes twelve rows. Further columns may describe its air.
    kind : str
        The base, such as "extraterrestrial" or "wet-clean".
    date : str or date, optional
        One day for all rows.
    out : path, optional
        A CSV file to write.
    **settings
        How to read the table, and parts of the atmosphere for all rows.

    Returns
    -------
    DataFrame
        The table with ``global_mj``, ``direct_mj`` and ``diffuse_mj`` in MJ m-2 over the row's
        period, and the ``defaults`` that were used.

    Examples
    --------
    >>> places = pd.DataFrame({"latitude": [-20], "date": ["2015-09-03"]})
    >>> round(base_table(places, "extraterrestrial")["global_mj"].item())  # FAO-56, example 8
    32
    """
    chosen = settle(settings)
    base = known_base(kind)
    places = PlaceTable(table, chosen)
    if date is not None:
        places.set_date(periods_of(date)[0].name)
    elif not {"date", "month"} & set(places.headers):
        places.repeat_for_every_month()
    if places.unused:
        tell([f"{places.name}: not used, and passed through: {', '.join(places.unused)}."])
    if for_maps := sorted(map(flag, chosen.changed(GridOptions).keys() - {"albedo"})):
        warn([f"{', '.join(for_maps)}: not applied to a table, which is in MJ m-2 on flat ground."])
    atmosphere, defaults = _atmosphere(places, base, chosen)
    direct_mj, diffuse_mj = _radiation_mj(places, base, atmosphere).round(4)
    tell(
        f"Default {part.replace('_', ' ')} in {defaults[part].sum():,} rows: {DEFAULTS[part]}."
        for part in defaults
        if defaults[part].any()
    )
    found = places.as_given().assign(
        global_mj=(direct_mj + diffuse_mj).round(4),
        direct_mj=direct_mj,
        diffuse_mj=diffuse_mj,
        defaults=[" ".join(defaults.columns[row]) for row in defaults.to_numpy(bool)],
    )
    if out is not None:
        with replacing(
            Path(out), [] if isinstance(table, pd.DataFrame) else [Path(table)]
        ) as draft:
            write_table(found, draft)
    return found


def _atmosphere(
    places: PlaceTable, base: Base, settings: Settings
) -> tuple[Atmosphere, pd.DataFrame]:
    """Each row's air, and which of its parts are defaults."""
    numbers = places.numbers
    pressure_hpa = numbers["pressure_hpa"].to_numpy()
    elevation_m = first_known(numbers["elevation_m"].to_numpy(), air.elevation_m(pressure_hpa))
    aerosol = places.choices("aerosol", SCATTERING_ALBEDO)
    albedo = numbers["albedo"].to_numpy()
    if settings.albedo is not None:
        if not isinstance(settings.albedo, float):
            raise InputError("--albedo: a table takes one number, or a column named albedo.")
        albedo = np.full(len(numbers), settings.albedo)
    given = {
        "pressure": pressure_hpa,
        "water": water_cm(numbers),
        "aerosol_depth": first_known(
            numbers["aerosol_depth"].to_numpy(),
            air.aerosol_depth(numbers["visibility_km"].to_numpy()),
        ),
        "ozone": numbers["ozone_du"].to_numpy() / 1000,
        "aerosol": aerosol.map(SCATTERING_ALBEDO).to_numpy(float),
        "albedo": albedo,
    }
    standard = Atmosphere.standard(np.nan_to_num(elevation_m))
    filled = Atmosphere(*map(first_known, given.values(), map(np.asarray, standard)))
    used = [*parts_used(base), *["albedo"] * (base != "extraterrestrial")]
    defaults = {part: np.isnan(given[part]) for part in used if part not in parts_set(settings)}
    if defaults:
        defaults["elevation"] = np.isnan(elevation_m)
    return atmosphere_with(settings, filled), pd.DataFrame(defaults, index=numbers.index)


def _radiation_mj(places: PlaceTable, base: Base, atmosphere: Atmosphere) -> Array:
    """Direct and diffuse, shaped (2, rows)."""
    latitude_deg = places.numbers["latitude"].to_numpy()
    months, days = places.when()
    found = np.empty((2, len(latitude_deg)))
    for month in np.unique(whole_months := months * (days == 0)):
        rows = whole_months == month
        part = Atmosphere(*(np.broadcast_to(each, rows.shape)[rows] for each in atmosphere))
        if month:
            found[:, rows] = base_month_mj(base, latitude_deg[rows], month, part)
        else:
            found[:, rows] = base_day_mj(base, latitude_deg[rows], days[rows], part)
    return found
