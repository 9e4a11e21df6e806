"""``heliocal report``."""

from typing import Unpack

import heliocal
from heliocal.cli.application import Folder, command
from heliocal.cli.terminal import output, showing
from heliocal.keywords import ReportSettings


@command("report", common="language boundaries")
def report(folder: Folder, **settings: Unpack[ReportSettings]) -> None:
    """Write the report and the figures of a result folder.

    Example:
      heliocal report result --language zh --boundaries counties.shp
    """
    with showing() as progress:
        path = heliocal.report(folder, progress=progress, **settings)
    output.print(f"Written: {path}", style="bold")
