"""``heliocal report``."""

from typing import Any

import heliocal
from heliocal.cli.application import Folder, app
from heliocal.cli.flags import with_settings
from heliocal.cli.terminal import output, showing
from heliocal.settings import ReportOptions


@app.command()
@with_settings(ReportOptions)
def report(folder: Folder, **settings: Any) -> None:
    """Write the report of a result folder."""
    with showing() as progress:
        path = heliocal.report(folder, progress=progress, **settings)
    output.print(f"Written: {path}", style="bold")
