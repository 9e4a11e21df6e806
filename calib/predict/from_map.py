"""The map's estimate for the rows of stations, and its blend with their own estimates."""

import numpy as np
import pandas as pd

from calib.formulas import published_direct
from calib.models.clearness.blend import Blend, Rivals
from calib.predict.at_stations import Estimate
from calib.predict.climate import Climate
from calib.predict.open_ground import OpenGround
from calib.prepare.station_shade import likely_direct
from calib.spatial.neighbours import ratio
from calib.spatial.places import Places
from calib.stored import Array, Indices

_VALUES_AT_ONCE = 1_000_000


def from_map(
    climate: Climate, places: Places, rows: pd.DataFrame, period: Indices, place: Indices
) -> Estimate:
    """What the maps would show, under each station's horizon.

    ``period`` and ``place`` are each row's position among the climate's periods and the places.
    """
    found: dict[str, Array] = {}
    wanted = np.flatnonzero(np.bincount(period))
    width = max(len(places.elevation_m), len(climate.field.members))
    for some in np.array_split(wanted, 1 + len(wanted) * width // _VALUES_AT_ONCE):
        inside = np.flatnonzero((period >= some[0]) & (period <= some[-1]))
        where = some.searchsorted(period[inside]), place[inside]
        for name, values in _arrays(climate.part(some).at(places)).items():
            if values is not None:
                dtype = bool if name == "clipped" else rows["global_mj"].dtype
                found.setdefault(name, np.zeros(len(rows), dtype))[inside] = values[where]

    hidden_direct = None
    if "sunshine" in found:
        hidden_direct = likely_direct(found["clearness"], found["sunshine"], climate.scale == "day")
    errors = found.get("global_se"), found.get("diffuse_se")
    estimate = Estimate.of(rows, found["clearness"], found["direct"], errors, hidden_direct)
    top_mj = rows["extraterrestrial_mj"].to_numpy()
    period_se_mj = top_mj * found["period_se"] if "period_se" in found else None
    return estimate._replace(clipped=found["clipped"], period_se_mj=period_se_mj)


def _arrays(ground: OpenGround) -> dict[str, Array | None]:
    climate = ground.climate
    arrays = {"period_se": ground.period_error, **ground.shares._asdict()}
    model = climate.calibration.sunshine.get(climate.scale)
    if climate.calibration.sunshine and (model is None or model.direct_pair is None):
        arrays["sunshine"] = ground.sunshine
    if climate.scale == "month":
        arrays["global_se"], arrays["diffuse_se"] = ground.normal_errors
    return arrays


def rivals(rows: pd.DataFrame, own: Estimate, mapped: Estimate, daily: bool) -> Rivals:
    """A station's own estimate beside that of the map without the station."""
    assert mapped.period_se_mj is not None
    top_mj = rows["extraterrestrial_mj"].to_numpy()
    station_month = 12 * rows["site"].to_numpy(np.intp) + rows["month_index"].to_numpy()
    return Rivals(
        own=ratio(own.global_mj, top_mj),
        neighbours=ratio(mapped.global_mj, top_mj),
        neighbours_se=ratio(mapped.period_se_mj, top_mj),
        station_month=station_month,
        daily=daily,
    )


def blended(
    blend: Blend, rows: pd.DataFrame, own: Estimate, mapped: Estimate, daily: bool
) -> Estimate:
    """The best estimate at a station.

    A diffuse share from sunshine stays. A published one moves with the clearness, and keeps only
    what the station's horizon did to it.
    """
    both = rivals(rows, own, mapped, daily)
    clearness, standard_error = blend.weigh(both)
    top_mj = rows["extraterrestrial_mj"].to_numpy()
    global_mj = np.where(top_mj > 0, top_mj * clearness, own.global_mj)
    diffuse_share = ratio(own.diffuse_mj, own.global_mj, 1)
    if own.is_split_by_global:
        before, after = (ratio(published_direct(x, daily), x, 0) for x in (both.own, clearness))
        diffuse_share = np.clip(diffuse_share + before - after, 0, 1)
    diffuse_mj = global_mj * diffuse_share
    return Estimate(global_mj, diffuse_mj, own.clipped, period_se_mj=top_mj * standard_error)
