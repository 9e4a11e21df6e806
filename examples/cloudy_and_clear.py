"""Draws the dullest and the brightest map of a series: cloudy_and_clear.py CUBE.nc [CREDIT]

Without a cube, it takes three summer months of the demo's simulated stations.
"""

import sys

import matplotlib.pyplot as plt
import xarray

import data_samples
import heliocal

if len(sys.argv) > 1:
    cube = xarray.open_dataset(sys.argv[1])
    credit = " ".join(sys.argv[2:])
else:
    results = heliocal.fit(data_samples.SIMULATED_RECORDS, data_samples.SIMULATED_STATIONS)
    dem = data_samples.SIERRA_NEVADA_DEM
    cube = heliocal.map_series(results, dem, "2010-06", "2010-08", "month", resolution=300)
    credit = "Simulated stations"

radiation = cube["global"].load()
means_mj = radiation.mean(["y", "x"])
figure, panels = plt.subplots(1, 2, figsize=(9, 3.4), layout="constrained")
for panel, time in zip(panels, (means_mj.idxmin(), means_mj.idxmax()), strict=True):
    title = f"{time.dt.strftime('%Y-%m-%d').item()}: mean {means_mj.sel(time=time):.1f} MJ/m²"
    image = panel.imshow(radiation.sel(time=time), cmap="inferno", vmin=0, vmax=radiation.max())
    panel.set_title(title)
    panel.set_axis_off()
    print(title)
figure.colorbar(image, ax=panels, shrink=0.8, label="Global radiation on the slope, MJ/m²")
figure.supxlabel(credit, fontsize="small")
figure.savefig("cloudy_and_clear.jpg", dpi=110)
