"""A cloudless winter's day on the steep slopes of the Sierra Nevada, by the way that they face."""

import data_samples
import heliocal

dem = data_samples.SIERRA_NEVADA_DEM
shape = heliocal.terrain(dem, layers=["slope", "aspect"], resolution=90)
winter = heliocal.base_maps(dem, "clear-sky", date="2001-12-21", albedo=0.6, resolution=90)

for name, azimuth_deg in {"north": 0, "east": 90, "south": 180, "west": 270}.items():
    facing = abs((shape["aspect"] - azimuth_deg + 180) % 360 - 180) < 45
    mean_mj = winter["global"].where(facing & (shape["slope"] > 20)).mean().item()
    print(f"{name:>5}: {mean_mj:4.1f} MJ/m2")
