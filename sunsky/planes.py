"""The exposure of planes at single points, by following the sun across the sky."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sunsky import sun
from sunsky.beam import beam_path
from sunsky.exposure import Exposure, sky_view_integrand
from sunsky.periods import Period
from sunsky.sun import Floats

_STEPS_A_DAY = 96
_DAYS_A_MONTH = 6
_OPEN_AZIMUTHS = 72
# Places within this much latitude, a kilometre, share the sun's paths.
_BELT_DEG = 0.01
_VALUES_AT_ONCE = 2**17


class _SunPaths(NamedTuple):
    """The sun at one latitude. Each period has some days, cut into steps from sunrise to sunset."""

    azimuth_turns: Floats
    """(periods, days, steps + 1), at the ends of the steps: from 0 to 1, clockwise from north."""
    sin_height: Floats
    """(periods, days, steps + 1), at the ends of the steps."""
    beam: Floats
    """(periods, 3, days * steps): east, north and up parts of a step's extraterrestrial beam."""
    path: Floats
    """(periods, 1, days * steps): `beam_path` in the middle of each step."""


def plane_exposure(
    latitude_deg: ArrayLike,
    periods: Sequence[Period],
    tilt_deg: ArrayLike = 0.0,
    azimuth_deg: ArrayLike = 180.0,
    horizon_deg: ArrayLike | None = None,
    beam_depth: ArrayLike = 0.0,
) -> Exposure:
    """The exposure of tilted planes behind horizons.

    Parameters
    ----------
    latitude_deg : array (places,)
    periods : sequence of Period
        Normal months, real months or days.
    tilt_deg, azimuth_deg : float, array (places,) or array (planes, places)
        The slope β from 0 to 90, and the aspect A clockwise from north. Several planes at each
        place, as in a search for the best, cost much less together than one by one.
    horizon_deg : array (places, azimuths), optional
        At even steps of azimuth, clockwise from north. None or NaN is an open horizon.
    beam_depth : float or array (periods, places)
        See `sunsky.beam.beam_depth`. With 0, Rb is that of the extraterrestrial beam.

    Returns
    -------
    Exposure
        With several planes, its arrays have an axis of planes before that of places.

    Examples
    --------
    >>> from sunsky.periods import MONTHS
    >>> roof = plane_exposure([45.0], MONTHS, tilt_deg=30, azimuth_deg=180)
    >>> roof.beam_ratio[[0, 6], 0].round(2)  # January and July
    array([2.31, 0.95])
    >>> roof.sky_view.round(3)
    array([0.933])
    """
    latitude = np.atleast_1d(np.asarray(latitude_deg, dtype=float))
    tilt, aspect, _ = np.broadcast_arrays(np.radians(tilt_deg), np.radians(azimuth_deg), latitude)
    normal = np.stack(
        [np.sin(tilt) * np.sin(aspect), np.sin(tilt) * np.cos(aspect), np.cos(tilt)], axis=-1
    ).reshape(-1, latitude.size, 3)  # (planes, places, 3): east, north, up

    if horizon_deg is None:
        horizon_deg = np.zeros(_OPEN_AZIMUTHS)
    horizon_rad = np.radians(np.fmax(horizon_deg, 0))
    horizon_rad = np.broadcast_to(horizon_rad, (latitude.size, horizon_rad.shape[-1]))
    depth = np.broadcast_to(beam_depth, (len(periods), latitude.size)).astype(np.float32)

    beam_ratio = np.empty((len(periods), *normal.shape[:2]))
    for paths, places in _groups(latitude, periods):
        beam_ratio[:, :, places] = _beam_ratio(
            paths, normal[:, places], horizon_rad[places], depth[:, places]
        )
    sky_view, openness = np.stack([_sky_shares(plane, horizon_rad) for plane in normal], axis=1)
    return Exposure(
        beam_ratio=beam_ratio.reshape(len(periods), *tilt.shape),
        sky_view=sky_view.reshape(tilt.shape),
        openness=openness.reshape(tilt.shape),
    )


def _sky_shares(normal: Floats, horizon_rad: Floats) -> Floats:
    """Sky view and openness (2, places) of one plane at each place."""
    azimuth_rad = np.linspace(0, 2 * np.pi, horizon_rad.shape[1], endpoint=False)
    lean = normal[:, :2] @ [np.sin(azimuth_rad), np.cos(azimuth_rad)]  # sin β cos(φ - A)
    up = normal[:, 2:]  # cos β
    own_plane_rad = np.arctan2(-lean, up)
    height_rad = np.maximum(horizon_rad, own_plane_rad)  # h, (places, azimuths)
    sine = np.sin(height_rad)
    view = sky_view_integrand(sine, np.cos(height_rad), height_rad, lean, up)
    return np.stack([view.mean(axis=1).clip(0, 1), 1 - sine.mean(axis=1)])


def _groups(
    latitude_deg: Floats, periods: Sequence[Period]
) -> Iterator[tuple[_SunPaths, NDArray[np.intp]]]:
    """The places of each belt of latitude with its paths, as many as fit the processor's cache."""
    days_each = min(max(len(period.days) for period in periods), _DAYS_A_MONTH)
    middles = (np.arange(days_each) + 0.5) / days_each
    days = np.array([period.days[0] - 0.5 + middles * len(period.days) for period in periods])
    places_at_once = max(_VALUES_AT_ONCE // (days.size * _STEPS_A_DAY), 1)
    belts = np.rint(latitude_deg / _BELT_DEG)
    for belt in np.unique(belts):
        paths = _sun_paths(belt * _BELT_DEG, days)
        places = np.flatnonzero(belts == belt)
        for start in range(0, places.size, places_at_once):
            yield paths, places[start : start + places_at_once]


def _sun_paths(latitude_deg: float, days: Floats) -> _SunPaths:
    """The paths on days of the year (periods, days)."""
    day = days[:, :, np.newaxis]
    sunset_rad = sun.sunset_angle_rad(latitude_deg, day)
    # The ends and the middles of the steps, in turn.
    hour_angle_rad = sunset_rad * np.linspace(-1, 1, 2 * _STEPS_A_DAY + 1)
    toward_sun = np.array(sun.sun_vector(latitude_deg, day, hour_angle_rad), np.float32)
    east, north, up = toward_sun[..., ::2]
    middles = toward_sun[..., 1::2]  # (3, periods, days, steps)
    energy = (sun.normal_irradiance_w_m2(day) * sunset_rad).astype(np.float32)
    return _SunPaths(
        azimuth_turns=np.arctan2(-east, -north) / (2 * np.pi) + 0.5,
        sin_height=up,
        beam=(middles * energy).reshape(3, len(days), -1).swapaxes(0, 1),
        path=beam_path(middles[2]).reshape(len(days), 1, -1),
    )


def _beam_ratio(paths: _SunPaths, normal: Floats, horizon_rad: Floats, depth: Floats) -> Floats:
    """Rb (periods, planes, places). It is 1 where the sun never rises."""
    strength = np.exp(-depth[:, :, np.newaxis] * paths.path)  # (periods, places, moments)
    on_open_ground = (strength @ paths.beam[:, 2, :, np.newaxis])[:, :, 0]  # (periods, places)
    if horizon_rad.any():
        strength *= _sunlit_share(paths, horizon_rad)

    beam_ratio = np.ones((len(depth), *normal.shape[:2]))
    for index, plane in enumerate(normal.astype(np.float32)):
        incident = np.maximum(plane @ paths.beam, 0)  # 0 with the sun behind the plane
        on_plane = np.vecdot(incident, strength)
        np.divide(on_plane, on_open_ground, out=beam_ratio[:, index], where=on_open_ground > 0)
    return beam_ratio


def _sunlit_share(paths: _SunPaths, horizon_rad: Floats) -> Floats:
    """The share of each step with the sun above the horizon: (periods, places, moments)."""
    places, azimuths = horizon_rad.shape
    sin_horizon = np.sin(horizon_rad).astype(np.float32)
    position = paths.azimuth_turns * azimuths
    ray = np.floor(position)
    before = sin_horizon.take(ray.astype(int), axis=1, mode="wrap")
    after = sin_horizon.take(ray.astype(int) + 1, axis=1, mode="wrap")
    # (places, periods, days, steps + 1): positive while the sun is seen
    clearance = paths.sin_height - before - (after - before) * (position - ray)

    # Within a step the clearance is taken to change evenly.
    above = np.maximum(clearance, 0)
    distance = np.abs(clearance) + 1e-12
    share = (above[..., :-1] + above[..., 1:]) / (distance[..., :-1] + distance[..., 1:])
    return share.reshape(places, len(position), -1).swapaxes(0, 1)
