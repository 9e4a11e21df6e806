"""From open, flat ground to a shaded slope.

This is bare arithmetic, so that one definition serves arrays at stations and compiled kernels.
"""

from typing import Any


def on_slope_mj(
    direct_mj: Any,
    diffuse_mj: Any,
    circumsolar_share: Any,
    beam_ratio: Any,
    sky_factor: Any,
    albedo: Any,
) -> tuple[Any, Any, Any]:
    """Direct, diffuse and reflected irradiation per square metre of slope.

    ``direct_mj`` and ``diffuse_mj`` are for open, flat ground. ``circumsolar_share`` is the part
    of the diffuse that follows the beam: direct/Q0 for an anisotropic sky, 0 for an even one.
    """
    diffuse_ratio = circumsolar_share * beam_ratio + sky_factor * (1 - circumsolar_share)
    reflected_mj = (direct_mj + diffuse_mj) * albedo * (1 - sky_factor)
    return direct_mj * beam_ratio, diffuse_mj * diffuse_ratio, reflected_mj
