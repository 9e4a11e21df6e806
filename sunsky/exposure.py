"""What a tilt and a horizon do to the sky: for a map's cell, a station's instrument or a panel."""

from typing import Any, Literal, NamedTuple

import numpy as np

from sunsky.sun import Floats

SkyFactor = Literal["sky_view", "openness"]
DiffuseSky = Literal["anisotropic", "isotropic"]


class SlopeRadiation(NamedTuple):
    """Irradiation per square metre of a tilted, shaded surface, in MJ m-2."""

    direct_mj: Floats
    diffuse_mj: Floats
    reflected_mj: Floats

    @property
    def global_mj(self) -> Floats:
        """The sum of the three parts."""
        return self.direct_mj + self.diffuse_mj + self.reflected_mj


class Exposure(NamedTuple):
    """What surfaces receive, as ratios to what open, level ground receives.

    `sunsky.planes.plane_exposure` finds it for points, and `gridding.terrain.exposure.Relief`
    for the cells of an elevation model.
    """

    beam_ratio: Floats
    """Rb, (periods, places): the beam on the surface over the beam on open, level ground."""
    sky_view: Floats
    """(places,): the share of an even sky's irradiance (Dozier and Frew 1990)."""
    openness: Floats
    """(places,): the share of the sky's solid angle."""

    def irradiation(
        self,
        global_mj: Floats,
        diffuse_mj: Floats,
        extraterrestrial_mj: Floats,
        albedo: Floats | float,
        sky_factor: SkyFactor = "sky_view",
        diffuse_sky: DiffuseSky = "anisotropic",
    ) -> SlopeRadiation:
        """Carry radiation from open, level ground onto the surfaces.

        Parameters
        ----------
        global_mj, diffuse_mj, extraterrestrial_mj : array (periods, places)
            Q, D and Q0 on open, level ground, in MJ m-2.
        albedo : float or array (periods, places)
            Of the surrounding ground, from 0 to 1.
        sky_factor : {"sky_view", "openness"}
            The measure V of how much sky a surface sees. The papers take openness.
        diffuse_sky : {"anisotropic", "isotropic"}
            Whether the share kb = (Q - D)/Q0 of the diffuse follows the beam, or none does.

        Returns
        -------
        SlopeRadiation
            Direct, diffuse and reflected irradiation (periods, places), in MJ m-2.

        References
        ----------
        Hay (1979), Calculation of monthly mean solar radiation for horizontal and inclined
        surfaces, Solar Energy 23, 301-307.

        Examples
        --------
        A wall that gets twice the beam of level ground, and sees half of the sky:

        >>> wall = Exposure(beam_ratio=2.0, sky_view=0.5, openness=0.5)
        >>> found = wall.irradiation(10.0, diffuse_mj=5.0, extraterrestrial_mj=20.0, albedo=0.2)
        >>> [float(part) for part in found]
        [10.0, 4.375, 1.0]
        """
        view = self.sky_view if sky_factor == "sky_view" else self.openness  # V
        direct_mj = global_mj - diffuse_mj
        diffuse_ratio: Any = view
        if diffuse_sky == "anisotropic":
            # In polar night there is no beam either, and the floor makes kb 0.
            circumsolar_share = direct_mj / np.maximum(extraterrestrial_mj, 1e-9)  # kb
            diffuse_ratio = view + circumsolar_share * (self.beam_ratio - view)
        return SlopeRadiation(
            direct_mj=direct_mj * self.beam_ratio,
            diffuse_mj=diffuse_mj * diffuse_ratio,
            reflected_mj=global_mj * (albedo * (1 - view)),
        )


def sky_view_integrand(
    sin_horizon: Any, cos_horizon: Any, horizon_rad: Any, lean: Any, up: Any
) -> Any:
    """Dozier and Frew's sky view toward one azimuth φ. Its mean over all azimuths is the sky view.

    This is bare arithmetic, so that it serves arrays and compiled kernels alike.

    Parameters
    ----------
    sin_horizon, cos_horizon, horizon_rad
        The horizon h, which lies no lower than the level or the surface's own plane.
    lean
        sin β cos(φ - A), for the slope β and the aspect A.
    up
        cos β.

    Examples
    --------
    Level ground under a horizon of 30°:

    >>> h = np.radians(30)
    >>> round(float(sky_view_integrand(np.sin(h), np.cos(h), h, lean=0, up=1)), 2)
    0.75
    """
    level_part = cos_horizon * cos_horizon
    upright_part = np.pi / 2 - horizon_rad - sin_horizon * cos_horizon
    return up * level_part + lean * upright_part
