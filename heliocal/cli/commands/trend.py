"""``heliocal trend``."""

from typing import Unpack

import heliocal
from heliocal.cli.application import Dem, Folder, command
from heliocal.cli.terminal import output, showing
from heliocal.keywords import TrendSettings


@command("trend", common="years resolution")
def trend(folder: Folder, dem: Dem = None, **settings: Unpack[TrendSettings]) -> None:
    """Find yearly series and their trends; with --dem, map them.

    Example:
      heliocal trend result --years 1981-2020 --dem dem.tif
    """
    from heliocal.cli.summaries import of_slopes

    with showing() as progress:
        found = heliocal.trend(folder, dem or None, progress=progress, **settings)
        output.print(of_slopes(found.slopes))
    for name in ["trend.csv", "maps/trend"] if dem else ["trend.csv"]:
        output.print(f"Written: {folder / name}", style="bold")
