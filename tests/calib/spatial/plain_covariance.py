"""The pattern's covariance from its definition, written apart from the product."""

import numpy as np
from scipy.spatial.transform import Rotation

# Rows: up, east and north at 46° N, 6° E.
UP_EAST_NORTH = Rotation.from_euler("ZY", [6, -46], degrees=True).as_matrix().T


def pattern(first, second, sd, range_km, vertical, elongation=(1, 1)):
    def positions_km(sites):
        latitude, longitude = np.radians(sites[:2])
        around = np.cos(latitude) * np.exp(1j * longitude)
        return 6371.0088 * UP_EAST_NORTH @ [around.real, around.imag, np.sin(latitude)]

    up, east, north = positions_km(first)[:, :, None] - positions_km(second)[:, None, :]
    p, q = np.log(elongation)
    ground_km2 = np.sqrt(1 + p**2 + q**2) * (east**2 + north**2)
    ground_km2 += p * (east**2 - north**2) + 2 * q * east * north + up**2
    rise_km = (first.elevation_m[:, None] - second.elevation_m) / 1000
    return sd**2 / (1 + np.sqrt(ground_km2 + (vertical * rise_km) ** 2) / range_km / 2) ** 2
