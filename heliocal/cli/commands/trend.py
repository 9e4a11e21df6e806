"""``heliocal trend``."""

from typing import Any

import heliocal
from heliocal.cli.application import DEM_READING, Dem, Folder, app
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing

_MAP_FILES = ("bounds", "polygon", "resolution", "layers", "output_unit", "output_format")


@app.command()
@with_settings(DEM_READING, _MAP_FILES, ["threads", "scheduler"])
def trend(folder: Folder, dem: Dem = None, **settings: Any) -> None:
    """Find yearly series and their trends, and with --dem map them."""
    from heliocal.cli.summaries import of_slopes

    with showing() as progress:
        found = heliocal.trend(folder, dem or None, progress=progress, **settings)
        output.print(of_slopes(found.slopes))
    for name in ["trend.csv", "maps/trend"] if dem else ["trend.csv"]:
        output.print(f"Written: {folder / name}", style="bold")
